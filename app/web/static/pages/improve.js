// What would most improve the answers, each with a button that does it.

import { canWrite } from "../access.js";
import { get, listAll, patch } from "../api.js";
import { h } from "../dom.js";
import { filterBar, scopeFields } from "../filters.js";
import { date, number, plainMessage } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import {
  editMachine,
  explainSilence,
  machineSelection,
  typeMachines,
} from "../records/machines.js";
import { editOrder, orderSelection } from "../records/orders.js";
import { remedyLink } from "../remedies.js";
import { address, currentRoute, pick, refresh } from "../routes.js";
import {
  button,
  dialog,
  empty,
  heading,
  lead,
  linkButton,
  live,
  machineLink,
  more,
  table,
  writeButton,
} from "../widgets.js";
import { longTable } from "../widgets/figures.js";

const TITLE = "Improve the answers";

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const [nothingYet, scope] = await Promise.all([firstStep(TITLE), scopeFields(query)]);
  if (nothingYet) return nothingYet;
  const { items } = await get("improvements", { ...scopeOf(query), limit: 10 });
  const checks = more("Every check of the records");
  const showChecks = () => checks.append(live(() => allChecks(query)));
  checks.addEventListener("toggle", showChecks, { once: true });
  return [
    heading(TITLE, linkButton("Names spelt alike", address("names"))),
    lead("What holds the plan back, with the most useful step first."),
    filterBar(scope),
    items.length
      ? h("ol", { class: "steps" }, items.map(step))
      : empty("Nothing to improve", "The checks find no fault in these records."),
    checks,
  ];
}

const step = (item) =>
  h(
    "li",
    { "data-code": item.code },
    h("div", {}, h("h2", {}, item.title), h("p", {}, plainMessage(item.detail))),
    canWrite() && remedy(item),
  );

function remedy(item) {
  const { code, route, targets } = item;
  const inDialog = (text, open) => button(text, async () => (await open()) && refresh());
  const types = [...new Set(targets.map(({ type }) => type))];
  if (code === "missing_types") return inDialog("Give a type", typeMachines);
  if (code === "silent_equipment")
    return inDialog("Say what happened", () => explainSilence(targets));
  if (code === "similar_names") return linkButton("Merge names", address("names"));
  if (code === "missing_components") {
    return linkButton("Name parts", address("parts", types[0] ? { type: types[0] } : {}));
  }
  if (route === "/v1/strategies") {
    const query = types.length === 1 && types[0] ? { type: types[0] } : {};
    return linkButton("Open strategies", address("strategies", query));
  }
  if (route?.startsWith("/v1/equipment") && targets.some(({ equipment }) => equipment)) {
    return inDialog("Correct the machines", () => review(item, machinesTable));
  }
  if (targets.some(({ event_id }) => event_id)) {
    return inDialog("Correct the orders", () => review(item, ordersTable));
  }
  const link = remedyLink({ ...item, values: targets[0] }, {});
  link?.classList.remove("small");
  return link ?? linkButton("See the machines", address("machines"));
}

/** Lists the records at fault in a dialog. Resolves, once that closes, to whether any changed. */
function review(item, tableOf) {
  let changed = false;
  const edit = async (action) => {
    if (!(await action())) return;
    changed = true;
    await records.reload();
  };
  const records = live(() => tableOf(item, edit));
  const opened = dialog(item.title, records);
  return new Promise((resolve) => opened.addEventListener("close", () => resolve(changed)));
}

/** Asked for again each time, so that what has been corrected leaves the list. */
async function ordersTable({ code }, edit) {
  const { items } = await get("improvements", { ...scopeOf(currentRoute().query), limit: 100 });
  const item = items.find((one) => one.code === code);
  if (!item) return lead("None is left.");
  const orders = item.targets.map((target) => ({ ...target, id: target.event_id }));
  const markAll = (chosen) =>
    edit(() => patch("events", { ids: chosen.map(({ id }) => id), renews: false }));
  const { column, bar } = orderSelection(
    () => orders,
    () => edit(() => true),
    (chosen) =>
      item.field === "renews" && button("Mark as follow-ups", () => markAll(chosen), "small"),
  );
  const editOne = ({ id }) => edit(async () => editOrder(await get(`events/${id}`)));
  const columns = [
    column,
    ["Machine", (order) => machineLink(order.equipment)],
    ["Date", (order) => h("time", {}, date(order.at))],
    ["What was found", (order) => order.message, "wide"],
    ["Actions", (order) => writeButton("Edit", () => editOne(order), "small"), "controls"],
  ];
  return [
    item.field === "renews" &&
      lead("A follow-up stays a corrective order with its cost, but ends no life of its own."),
    item.count > orders.length &&
      lead(`These are the newest ${number(orders.length)} of ${number(item.count)}.`),
    longTable(columns, orders),
    bar,
  ];
}

async function machinesTable({ targets }, edit) {
  const tags = new Set(targets.flatMap(({ equipment }) => equipment ?? []));
  const machines = (await listAll("equipment")).filter(({ tag }) => tags.has(tag));
  const editButton = (machine) =>
    writeButton("Edit", () => edit(() => editMachine(machine)), "small", { name: machine.tag });
  const { column, bar } = machineSelection(
    () => machines,
    () => edit(() => true),
  );
  const columns = [
    column,
    ["Machine", (machine) => machineLink(machine.tag)],
    ["Commissioned", (machine) => date(machine.commissioned_at)],
    ["Failures recorded from", (machine) => date(machine.observed_from)],
    ["Records complete until", (machine) => date(machine.observed_until)],
    ["Retired", (machine) => date(machine.retired_at)],
    ["Actions", editButton, "controls"],
  ];
  return [longTable(columns, machines), bar];
}

async function allChecks(query) {
  const { items } = await get("quality", pick(query, "type", "under"));
  const example = ({ equipment, message }) =>
    h("li", {}, machineLink(equipment), `: ${plainMessage(message)}`);
  const detail = (check) =>
    check.count
      ? [plainMessage(check.effect), more("Examples", h("ul", {}, check.examples.map(example)))]
      : null;
  const columns = [
    ["Check", (check) => check.title],
    ["Found", (check) => number(check.count), "number"],
    ["What it does", detail, "wide"],
  ];
  return table(columns, items);
}
