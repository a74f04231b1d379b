import { get, list } from "../api.js";
import { h } from "../dom.js";
import {
  BASES,
  NOTHING,
  PATTERNS,
  capitalised,
  chance,
  componentName,
  date,
  dateTime,
  number,
} from "../format.js";
import { address } from "../routes.js";
import { empty, heading, muted, pagedTable, plot, section, table, tiles } from "../widgets.js";
import { due, reasons, staleOffer, task } from "./plan-row.js";
import { strategyForm } from "./strategy.js";

const OPEN_PARTS = 3;
const FAILURES_FOR_A_FIT = 2;

const HISTORY_COLUMNS = [
  ["When (UTC)", (event) => h("time", {}, dateTime(event.at))],
  ["Meter", (event) => number(event.usage), "number"],
  ["Kind", (event) => event.kind],
  ["Component", (event) => event.component],
  ["Mode", (event) => event.failure_mode],
  ["Description", (event) => event.description, "wide"],
  ["Downtime, h", (event) => number(event.downtime_hours), "number"],
  ["Cost", (event) => number(event.cost), "number"],
];

const EVIDENCE_COLUMNS = [
  ["Evidence", (source) => BASES[source.basis].replace(" only", "")],
  ["Chance of failure", (source) => chance(source.failure_probability), "number"],
  ["Due", (source) => date(source.due_at)],
  ["Remaining life (90% interval)", remainingLife],
];

export async function page(query) {
  const { tag, as_of } = query;
  const [machine] = tag ? await list("equipment", { tag }) : [];
  if (!machine) {
    const back = h("a", { href: address("machines") }, "See all machines");
    return [heading("Machine"), empty("Not found", `No machine has the tag ${tag}.`, back)];
  }
  const historyQuery = { equipment: tag, order: "newest", limit: 15 };
  const [plan, history] = await Promise.all([
    get("plan", { equipment: tag, as_of, limit: 1000 }),
    get("events", historyQuery),
  ]);
  return [
    heading(machine.name ? `${machine.tag} · ${machine.name}` : machine.tag),
    h("p", { class: "muted" }, facts(machine, as_of).join(" · ")),
    staleOffer(plan, "machine", query),
    plan.items.map((row, place) => part(row, plan, as_of, place < OPEN_PARTS)),
    inspectionPlots(plan),
    !plan.items.length && h("p", {}, planLink(tag)),
    section(
      "History",
      history.items.length
        ? pagedTable(HISTORY_COLUMNS, history, "events", historyQuery)
        : muted("No work orders are stored for it."),
    ),
  ];
}

const planLink = (under) =>
  h("a", { href: address("plan", { under }) }, "No task of its own. See the plan of its branch.");

const facts = (machine, as_of) =>
  [
    machine.type ?? "No type",
    machine.parent && `part of ${machine.parent}`,
    machine.commissioned_at && `commissioned ${date(machine.commissioned_at)}`,
    machine.retired_at && `retired ${date(machine.retired_at)}`,
    as_of && `shown as of ${date(as_of)}`,
  ].filter(Boolean);

function part(row, plan, as_of, open) {
  const title = h("h2", {}, capitalised(componentName(row.component)));
  return h(
    "details",
    { class: "card", open },
    h("summary", {}, title, " ", task(row), " ", (row.due_at || row.stale) && due(row)),
    tiles([
      [`Fails in ${plan.window_days} days`, chance(row.failure_probability)],
      row.age != null && [`Age, ${row.unit}`, number(row.age)],
      row.interval != null && [`Interval, ${row.unit}`, number(row.interval)],
      row.pattern && [`Pattern: ${PATTERNS[row.pattern]}`, row.pattern],
      row.yearly_saving != null && ["Saving a year", number(row.yearly_saving)],
    ]),
    reasons(row),
    row.evidence.length > 1 && table(EVIDENCE_COLUMNS, row.evidence),
    h("div", { class: "plots" }, conditionPlots(row, as_of), lifePlots(row, as_of)),
    row.type && row.basis !== "inspection" && strategyForm(row),
  );
}

function remainingLife({ remaining_life, remaining_life_interval: interval, unit }) {
  if (remaining_life == null) return NOTHING;
  const [low, high] = interval ?? [];
  const range = high == null ? `at least ${number(low)}` : `${number(low)} to ${number(high)}`;
  return `${number(remaining_life)} ${unit} (${range})`;
}

const sourceIds = (row, basis) =>
  row.evidence.filter((source) => source.basis === basis).map((source) => source.source_id);

const conditionPlots = (row, as_of) =>
  sourceIds(row, "rul_model").map((model_id) =>
    plot("rul", "Readings and remaining life", { equipment: row.equipment, model_id, as_of }),
  );

/** One inspection covers all the parts of a system. */
function inspectionPlots(plan) {
  const systems = new Set(plan.items.flatMap((row) => sourceIds(row, "inspection")));
  const plots = [...systems].map((system_id) =>
    plot("inspection_cost", "Cost against inspection interval", { system_id }),
  );
  return plots.length && section("Next inspection", h("div", { class: "plots" }, plots));
}

function lifePlots(row, as_of) {
  if (row.failures < FAILURES_FOR_A_FIT) return null;
  const { component, clock } = row;
  const parts = { component, without_component: !component, clock, as_of };
  const scope = { ...parts, equipment: row.equipment, as_planned: true };
  const aged = { ...scope, age: row.stale ? null : row.age };
  return [
    plot("weibull", "Weibull probability plot", scope),
    plot("hazard", "Failure rate against age", aged),
    row.costs && plot("replacement_cost", "Cost against replacement age", aged),
    plot("cumulative_failures", "Cumulative failures", scope),
  ];
}
