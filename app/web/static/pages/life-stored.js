// Lives cut from the stored work orders: picking the part, and excluding an order.

import { canWrite } from "../access.js";
import { get, list, listAll, patch } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar } from "../filters.js";
import { counted, date, number } from "../format.js";
import { address, change, pick, refresh } from "../routes.js";
import {
  dialog,
  empty,
  field,
  formDialog,
  importLink,
  input,
  lead,
  linkButton,
  machineLink,
  muted,
  numberInput,
  section,
  select,
  toast,
  writeButton,
} from "../widgets.js";
import { longTable, withRemark, together } from "../widgets/figures.js";

/** @import { Query } from "../routes.js" */

const MOST_LIVES = 10_000;
const CLOCKS = [
  ["calendar", "Days"],
  ["usage", "The meter"],
];
const OF_A_PART = {
  failure_mode: null,
  clock: null,
  attributes: null,
  age: null,
  shape: null,
  planned: null,
  failure: null,
};

/** @param {Query} query */
export async function storedLives(query) {
  const subjects = await listAll("lives/components", pick(query, "under", "as_of"));
  if (!subjects.length) return { controls: nothingStored(query), sample: null };
  const typed = subjects.filter(({ type }) => type);
  const mostFailed = typed.toSorted((a, b) => b.failures - a.failures)[0];
  const type = query.type ?? (query.equipment ? null : mostFailed?.type);
  const ofType = subjects.filter((subject) => !type || subject.type === type);
  const part = chosenPart(query, ofType);
  const [machines, planned] = await Promise.all([
    list("equipment", { type, under: query.under }),
    plannedPart(type, part, query.as_of),
  ]);
  const covered = ofType.filter((each) => part === "all" || partKey(each) === part);

  const scope = {
    type,
    clock: planned?.clock,
    ...pick(query, "under", "equipment", "as_of", "failure_mode", "clock"),
    ...scopeOfPart(part),
    merge_days: Number(query.merge_days ?? 0),
  };
  // The plan's lives are of the whole type and of every mode.
  const isNarrowed = query.under || query.equipment || query.failure_mode;
  const as_planned =
    !isNarrowed && !!planned?.warnings.some(({ code }) => code === "changeouts_inferred");
  const [found, excluded] = await Promise.all([
    readLives({ ...scope, as_planned }),
    list("events", { ...pick(scope, "type", "under", "equipment", "component"), excluded: true }),
  ]);
  const distinct = (name) => [...new Set(covered.flatMap((subject) => subject[name]))];
  const types = [...new Set([...typed.map((subject) => subject.type), type])].filter(Boolean);
  const modes = [...new Set([...distinct("failure_modes"), query.failure_mode])].filter(Boolean);
  const hasMeter = covered.some((subject) => subject.has_meter);
  const tags = [...new Set([...machines.map(({ tag }) => tag), query.equipment])].filter(Boolean);
  const fields = [
    together(
      types.length && field("Type", choice("type", types, type, !type && "All types")),
      field("Part", select("part", partOptions(ofType, part), part)),
    ),
    (modes.length > 1 || query.failure_mode) &&
      field("Failure mode", choice("failure_mode", modes, query.failure_mode, "All modes")),
    field("Machine", choice("equipment", tags, query.equipment, "All machines")),
    (hasMeter || scope.clock === "usage") &&
      field("Count age by", select("clock", CLOCKS, found.clock)),
    field("Join orders within, days", numberInput("merge_days", query.merge_days, { max: 3650 })),
    asOfField(query),
    query.under && field("Branch", choice("under", [query.under], query.under, "Whole plant")),
  ];
  const source = { scope: { ...scope, clock: found.clock }, as_planned };
  /** @type {import("./life.js").Sample} */
  const sample = {
    source,
    costs: planned?.costs,
    unit: found.unit,
    lives: found.items,
    warnings: found.warnings,
    attributes: distinct("attributes"),
    withAttributes: (attributes) => ({ ...source, attributes }),
    columns: COLUMNS,
    describe: (life) => [
      `${life.equipment}, ${date(life.ended_at)}`,
      ...life.ended_by.slice(0, 3).map((order) => orderText(order).slice(0, 60)),
    ],
    open: (life) => openLife(life, found.unit),
    excluded: [
      found.next_cursor &&
        h("p", {}, muted("Every life is fitted. To list those beyond these, pick one machine.")),
      excludedOrders(excluded.filter((event) => isOfPart(event, part))),
    ],
  };
  const isUnnamed = type && ofType.length && ofType.every(({ component }) => component == null);
  const offer = isUnnamed
    ? namingOffer(type)
    : type && scope.component && changeoutsOffer(type, scope.component);
  return { controls: [filterBar(fields, applyChoice), offer], sample };
}

const changeoutsOffer = (type, component) =>
  lead(
    h("a", { href: address("changeouts", { type, component }) }, "See which orders"),
    " the plan takes to have made this part new.",
  );

const namingOffer = (type) =>
  lead(
    "These orders name no part, so every failure of a machine ends a life. ",
    canWrite() && [
      h("a", { href: address("parts", { type }) }, "Name the parts"),
      " to study each one.",
    ],
  );

function nothingStored(query) {
  const paste = linkButton("Paste ages at failure", address("life", { source: "pasted" }));
  if (query.under || query.as_of) {
    const everything = address("life", { under: null, as_of: null });
    const advice = "No failure or replacement is recorded in this branch by this date.";
    return empty("No lives here", advice, linkButton("Show the whole plant today", everything));
  }
  const advice = "Lives are cut from work orders. If you have the ages themselves, paste them.";
  return empty("No failures yet", advice, importLink("Import work orders", "events"), paste);
}

const choice = (name, values, chosen, all) =>
  select(name, [...(all ? [["", all]] : []), ...values.map((value) => [value, value])], chosen);

// A part is "all", "unnamed", or a component's name after a colon, so that no name is taken.
const partKey = ({ component }) => (component == null ? "unnamed" : `:${component}`);

function chosenPart(query, subjects) {
  if (query.component) return partKey(query);
  if (["all", "unnamed"].includes(query.part)) return query.part;
  const named = subjects.find(({ component }) => component != null);
  return named ? partKey(named) : "all";
}

const scopeOfPart = (part) =>
  part.startsWith(":") ? { component: part.slice(1) } : { without_component: part === "unnamed" };

const isOfPart = (event, part) =>
  event.kind !== "service" && (part !== "unnamed" || !(event.inferred ?? event).component);

function partOptions(subjects, chosen) {
  const failures = new Map(chosen === "all" ? [] : [[chosen, 0]]);
  const hasNames = subjects.some(({ component }) => component != null);
  for (const subject of hasNames ? subjects : []) {
    failures.set(partKey(subject), (failures.get(partKey(subject)) ?? 0) + subject.failures);
  }
  const options = [...failures]
    .sort((a, b) => b[1] - a[1])
    .map(([key, count]) => [
      key,
      `${key === "unnamed" ? "No part named" : key.slice(1)} (${count})`,
    ]);
  return [...options, ["all", "Whole machine"]];
}

/** A row of the plan for the part, so that the study starts on the plan's clock and costs. */
async function plannedPart(type, part, as_of) {
  const { component = null } = scopeOfPart(part);
  const [row] = type ? await list("plan", { type, component, as_of, limit: 1 }) : [];
  return row && (component != null || row.component == null) ? row : null;
}

/**
 * What was chosen for one type or part does not hold for the next.
 * @param {Query} choices
 */
function applyChoice({ part, ...changes }) {
  const ofPart = part && {
    ...OF_A_PART,

    component: scopeOfPart(part).component,
    part: part.startsWith(":") ? null : part,
  };
  const ofType = "type" in changes && { component: null, part: null, equipment: null };
  change({ ...(ofType && { ...OF_A_PART, ...ofType }), ...ofPart, ...changes });
}

async function readLives(scope) {
  const found = await get("lives", { ...scope, limit: 1000 });
  while (found.next_cursor && found.items.length < MOST_LIVES) {
    const next = await get("lives", { ...scope, limit: 1000, cursor: found.next_cursor });
    found.items.push(...next.items);
    found.next_cursor = next.next_cursor;
  }
  return found;
}

const orderText = ({ external_id, description }) =>
  [external_id, description].filter(Boolean).join(": ") || "An order without a number or text";

const orderList = (life) => life.ended_by.map((order) => h("div", {}, orderText(order)));

const COLUMNS = [
  ["Machine", (life) => withRemark(machineLink(life.equipment), life.position)],
  ["Ended", (life) => (life.running ? null : h("time", {}, date(life.ended_at)))],
  ["Work order", (life) => (life.ended_by.length ? orderList(life) : null), "wide"],
];

function openLife(life, unit) {
  const title = `The ${life.status} at ${number(life.time)} ${unit}, on ${life.equipment}`;
  const facts = [
    life.ended_at &&
      h("p", {}, `In service from ${date(life.started_at)} to ${date(life.ended_at)}.`),
    h("div", { class: "note" }, h("div", {}, orderList(life))),
    h("p", {}, "See the history of ", machineLink(life.equipment), "."),
  ];
  if (!canWrite() || !life.ended_by.length) return dialog(title, facts);
  const effect =
    "An excluded order counts in no analysis, nor in the plan: this life runs on to the part's " +
    "next renewal. If the part was renewed without failing, correct the order in the history instead.";
  const reason = input("reason", null, { required: true, maxlength: 2000, autofocus: true });
  const exclude = async (values) => {
    for (const { id } of life.ended_by) await patch(`events/${id}`, { excluded: values.reason });
    toast(`Excluded ${counted(life.ended_by.length, "work order")}.`);
    refresh();
  };
  return formDialog(
    title,
    [facts, field("Reason to exclude it", reason, effect)],
    "Exclude",
    exclude,
  );
}

function excludedOrders(events) {
  const bringBack = async (event) => {
    await patch(`events/${event.id}`, { excluded: null });
    toast("The work order counts again.");
    refresh();
  };
  const columns = [
    ["Machine", (event) => machineLink(event.equipment)],
    ["Date", (event) => h("time", {}, date(event.at))],
    ["Work order", orderText, "wide"],
    ["Reason", (event) => event.excluded, "wide"],
    canWrite() && [
      "Action",
      (event) => writeButton("Bring back", () => bringBack(event), "small"),
      "controls",
    ],
  ];
  return events.length && section("Excluded", longTable(columns, events));
}
