// Teaching which part each work order's text is about, beside the plan by part that follows.

import { canWrite } from "../access.js";
import { get } from "../api.js";
import { fill, focusOn, h, stylesheet } from "../dom.js";
import { filterBar } from "../filters.js";
import { counted, number } from "../format.js";
import { questions } from "../naming/questions.js";
import { givenAnswers, renewingActions } from "../naming/settings.js";
import { firstStep } from "../plan/frame.js";
import { partName, policy } from "../plan/row.js";
import { untypedNote } from "../records/machines.js";
import { address, change } from "../routes.js";
import {
  card,
  empty,
  field,
  heading,
  importLink,
  lead,
  linkButton,
  live,
  more,
  select,
  table,
  tabs,
  tiles,
  warnings,
} from "../widgets.js";

await stylesheet(import.meta.url);

const TITLE = "Name the parts";

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const [nothingYet, { items }] = await Promise.all([firstStep(TITLE), get("text/types")]);
  if (nothingYet) return nothingYet;
  const typed = items.filter(({ type }) => type);
  const top = [
    heading(TITLE),
    lead(
      "Say which part a few work orders are about, and the rest are worked out from their text.",
    ),
    typed.length < items.length && untypedNote(),
  ];
  if (!items.length) {
    const advice =
      "Import work orders with their descriptions, and the parts can be read from those.";
    return [top, empty("No work order has a text", advice, importLink("Import a file"))];
  }
  if (!typed.length) return top;

  const { type } = typed.find((one) => one.type === query.type) ?? typed[0];
  const options = typed.map((one) => [one.type, `${one.type} (${counted(one.orders, "order")})`]);
  const subject = { type, component: query.component, audit: !!query.audit };
  const found = live(() => findings(type, query, changed), "Planning by part");
  const answers = h("div");
  const answersList = more("The answers so far", answers);
  const showAnswers = async () =>
    answersList.open && fill(answers, await givenAnswers(type, changed));
  answersList.addEventListener("toggle", showAnswers);
  async function changed() {
    await Promise.all([found.reload(), showAnswers()]);
  }

  const asking = h("div");
  const ask = async () => fill(asking, await questions(subject, askMore));
  const askMore = async () => {
    await ask();
    focusOn(asking, "input");
    changed();
  };
  if (canWrite()) (await ask()).querySelector("input")?.setAttribute("autofocus", "");
  return [
    top,
    filterBar(field("Type", select("type", options, type)), (chosen) =>
      change({ ...chosen, component: null }),
    ),
    h(
      "div",
      { class: canWrite() && "naming" },
      canWrite() && card(null, modes(subject), asking),
      card("The plan by part", found),
    ),
    answersList,
  ];
}

function modes({ type, component, audit }) {
  /** @type {[string, string, boolean][]} */
  const views = [
    ["Teach", address("parts", { type }), !component && !audit],
    ["Measure the guesses", address("parts", { type, audit: true }), audit],
  ];
  if (component) views.push([`Confirm ${component}`, address("parts", { type, component }), true]);
  return tabs("Questions", views);
}

/** @type {(type: string, query: import("../routes.js").Query, changed: () => Promise<void>) => Promise<any>} */
async function findings(type, { as_of, under }, changed) {
  const summary = await get("text/summary", { type });
  const { components } = summary;
  const named = components.filter(({ component }) => component);
  if (!named.length) return commonestItems(type);
  const plan = await get("plan/populations", { type, as_of, under });
  const advice = ({ component }) => {
    const typical = plan.items.find((one) => one.component === component)?.typical;
    return typical && policy(typical);
  };
  const unsure = ({ component, unsure: count }) => {
    const href = address("parts", { type, component });
    const link = { href, "aria-label": `Confirm ${counted(count, "order")} of ${component}` };
    return count && component && canWrite() ? h("a", link, number(count)) : number(count);
  };
  const columns = [
    [
      "Part",
      (row) => [row.component ? partName(row) : "No part found", h("small", {}, advice(row))],
      "wide",
    ],
    ["Orders", (row) => number(row.orders), "number"],
    ["Unsure", unsure, "number"],
  ];
  const sum = (name) => components.reduce((total, row) => total + row[name], 0);
  return [
    tiles([
      ["Answers", number(summary.answers)],
      ["Parts", number(named.length)],
      ["Unsure", `${Math.round((100 * sum("unsure")) / sum("orders"))}%`],
    ]),
    warnings(summary.warnings, { shown: 1 }),
    more("Say which actions renew a part", renewingActions(type, summary, changed)),
    h(
      "div",
      { class: "found", tabindex: 0, role: "group", "aria-label": "Parts found" },
      table(columns, components),
    ),
    linkButton("See the plan", address("plan", { type })),
  ];
}

async function commonestItems(type) {
  const { items } = await get("text/items", { type, limit: 10 });
  const columns = [
    ["Often named", (row) => row.item],
    ["Orders", (row) => number(row.orders), "number"],
  ];
  return [
    lead("These machines are planned as a whole until the first answers are saved."),
    items.length && table(columns, items),
  ];
}
