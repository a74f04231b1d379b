// Planned against corrective work over time, and a Pareto that narrows down to the orders.

import { get } from "../api.js";
import { h } from "../dom.js";
import { filterBar } from "../filters.js";
import { number } from "../format.js";
import { scopeOf } from "../plan/frame.js";
import { currentRoute, pick, refresh, remember } from "../routes.js";
import {
  COLOURS,
  actions,
  button,
  card,
  chart,
  dateInput,
  field,
  lead,
  live,
  section,
  select,
} from "../widgets.js";
import { ordersBehind } from "./orders.js";

const MEASURES = { cost: "Cost", downtime_hours: "Downtime, hours", orders: "Orders" };
const PERIODS = { 1: "month", 3: "quarter", 12: "year" };
const WORK = [
  ["", "All"],
  ["corrective", "Corrective"],
  ["planned", "Planned"],
];

/** What a click on a name sets in the address, and what one on the nameless rest does. */
const RANKINGS = [
  { of: "types", title: "By type", name: "of_type", rest: "untyped", restTitle: "No type" },
  { of: "machines", title: "By machine", name: "equipment", rest: "", restTitle: "" },
  {
    of: "items",
    title: "By item",
    name: "component",
    rest: "unclassified",
    restTitle: "Unclassified",
  },
];

export function spendCard() {
  const narrow = (changes) => (remember(changes), view.reload());
  const view = live(async () => {
    const { query } = currentRoute();
    const own = ["equipment", "component", "unclassified", "untyped", "since", "work", "measure"];
    const asked = { ...scopeOf(query), ...pick(query, ...own), type: query.of_type ?? query.type };
    const spend = await get("spend", asked);
    const rankings = RANKINGS.filter(({ name, rest }) => !query[name] && !query[rest]);
    return [
      filters(spend, query, narrow),
      narrowings(query, narrow),
      spend.periods.length > 1 && overTime(spend),
      h(
        "div",
        { class: "side-by-side" },
        rankings.map((one) => ranking(one, spend, narrow)),
      ),
      section("The orders, heaviest first", ordersBehind("spend/orders", asked, refresh)),
    ];
  }, "Adding up the orders");
  return card("Where it goes", lead("Press a name to narrow everything here to it."), view);
}

function filters({ measure, totals }, query, narrow) {
  const isKnown = (name) =>
    name === measure || (totals.corrective[name] ?? totals.planned[name]) != null;
  const fields = [
    field(
      "Measure",
      select(
        "measure",
        Object.entries(MEASURES).filter(([name]) => isKnown(name)),
        measure,
      ),
    ),
    field("Work", select("work", WORK, query.work)),
    field("From", dateInput("since", query.since)),
  ];
  return filterBar(fields, narrow);
}

function narrowings(query, narrow) {
  const lift = ({ name, rest, restTitle }) => {
    const text = query[name] ?? (query[rest] && restTitle);
    const widen = () => narrow({ [name]: null, [rest]: null });
    return text && button(`${text} ×`, widen, "small", { name, "aria-label": `Not only ${text}` });
  };
  return actions(RANKINGS.map(lift));
}

function overTime({ periods, measure, months_a_period: months }) {
  const bars = (work, name, color) => ({
    type: "bar",
    name,
    x: periods.map(({ start }) => start),
    y: periods.map((period) => period[work][measure] ?? 0),
    xperiod: `M${months}`,
    marker: { color, opacity: periods.map(({ is_partial }) => (is_partial ? 0.45 : 1)) },
  });
  const title = `${MEASURES[measure]}, by ${PERIODS[months]}`;
  const traces = [
    bars("corrective", "Corrective", COLOURS.orange),
    bars("planned", "Planned", COLOURS.blue),
  ];
  const xaxis = { type: "date", hoverformat: months === 12 ? "%Y" : "%b %Y", showgrid: false };
  const yaxis = { title: { text: title }, hoverformat: ",.0f" };
  return chart(title, traces, { barmode: "relative", xaxis, yaxis, height: 260 });
}

function ranking({ of, title, name, rest, restTitle }, spend, narrow) {
  const rows = spend[of];
  if (!rows.some((row) => row.name) || (of === "types" && rows.length < 2)) return null;
  const amount = (row, work) => row[work][spend.measure] ?? 0;
  const total = (row) => amount(row, "corrective") + amount(row, "planned");
  const most = Math.max(...rows.map(total));
  const entry = (row) => {
    const choose = () => narrow(row.name ? { [name]: row.name } : { [rest]: true });
    const [corrective, all] = [amount(row, "corrective"), total(row)];
    const style = `--corrective: ${(100 * corrective) / most}%; --all: ${(100 * all) / most}%`;
    return h(
      "li",
      {},
      button(row.name ?? restTitle, choose, "quiet", { name }),
      h("span", { class: "bar", style, title: `${number(corrective)} corrective` }),
      h("span", { class: "number" }, number(all)),
      h("span", { class: "number muted" }, row.share && `${Math.round(100 * row.share)}%`),
    );
  };
  return section(title, h("ol", { class: "ranking" }, rows.map(entry)));
}
