// Accepting, deferring and rejecting a job, and recording it as done.

import { canWrite } from "../access.js";
import { get, list, patch, post, put, remove } from "../api.js";
import { fill, h } from "../dom.js";
import { EVENT_KINDS, chance, counted, date, number } from "../format.js";
import { address, currentRoute, pick, refresh } from "../routes.js";
import {
  actions,
  button,
  checkbox,
  dateInput,
  failure,
  field,
  formDialog,
  grid,
  input,
  lead,
  linkButton,
  muted,
  numberInput,
  select,
  toast,
} from "../widgets.js";
import { isGrave, jobName, work } from "./row.js";

const DAY_MILLISECONDS = 86_400_000;

/** @type {(row: any) => import("../routes.js").Query} */
const scopeOfJob = (row) => ({ equipment: row.equipment, as_of: currentRoute().query.as_of });

/**
 * Resolves to the row as it now stands.
 * @type {(row: any, status: string, details?: object) => Promise<any>}
 */
export async function decide(row, status, details = {}) {
  const items = [{ key: row.key, status, ...details }];
  const { warnings } = await put("decisions", { items }, scopeOfJob(row));
  toast([`${jobName(row)}: ${status}.`, ...warnings.map(({ message }) => message)].join(" "));
  return withDecision(row);
}

/** The figures stay those of the plan on show, with its own window. */
async function withDecision(row) {
  const now = (await get(`decisions/${row.key}`, scopeOfJob(row))).row ?? row;
  return { ...row, decision: now.decision, recall: now.recall, warnings: now.warnings };
}

const reasonField = (row) =>
  field(
    "Reason",
    input("reason", row.decision?.reason, { required: isGrave(row) }),
    isGrave(row) && `Needed, as this is ${row.consequence} work.`,
  );

const dayAfter = (time) => date(new Date(Date.parse(time) + DAY_MILLISECONDS).toISOString());

function deferralFields(row, asOf) {
  const risk = h("div", { role: "status" }, muted("Choose a date to see what waiting would risk."));
  const showRisk = async () => {
    const day = until.value;
    if (!until.checkValidity()) return;
    const query = { ...scopeOfJob(row), until: day };
    const text = await get(`decisions/${row.key}/deferral`, query).then(riskInWords, failure);
    if (day === until.value) fill(risk, text);
  };
  const until = dateInput("until", null, {
    min: dayAfter(asOf),
    required: true,
    onchange: showRisk,
  });
  return [field("Until", until), risk, reasonField(row)];
}

function riskInWords({ failure_probability, failure_probability_if_on_time: onTime, added_cost }) {
  if (failure_probability == null) return "The records cannot say what waiting would risk.";
  return [
    `The chance of a failure by then is ${chance(failure_probability)}`,
    onTime == null ? "." : `, against ${chance(onTime)} if the job is done on time.`,
    added_cost > 0 && ` Waiting is expected to cost ${number(added_cost)}.`,
  ];
}

async function recordDone(row, asOf) {
  const [machine] = await list("equipment", { tag: row.equipment });
  const end = machine.observed_until;
  const isRenewal = row.renews || row.task === "time_based";
  const usualKind = row.task === "run_to_failure" ? "failure" : "service";
  const today = date(new Date().toISOString());
  const completeness = checkbox(
    `No other work is missing since its records ended on ${date(end)}. Unless that is so, this ` +
      "job counts only once newer orders are imported.",
    "complete",
  );
  // On the plan's own day, midnight would put the job before that day's other records.
  const instantOf = (day) => (day === date(asOf) ? asOf : day);
  const isPastEnd = (day) => Date.parse(instantOf(day)) > Date.parse(end);
  const onchange = ({ target }) => (completeness.hidden = !isPastEnd(target.value));
  completeness.hidden = !isPastEnd(date(asOf));
  const fields = [
    grid(
      field("Date", dateInput("day", asOf, { required: true, max: today, onchange })),
      field("It was a", select("kind", EVENT_KINDS, isRenewal ? "replacement" : usualKind)),
      row.clock === "usage" && field(`Meter, ${row.unit}`, numberInput("usage")),
      field(
        "Work order",
        input("external_id", row.decision?.work_order),
        "Give it, or your next import adds the job again.",
      ),
      field("Cost", numberInput("cost")),
    ),
    field("Note", input("description")),
    completeness,
  ];
  /** @param {Record<string, any>} values */
  const store = async ({ day, complete, ...given }) => {
    const { equipment, component, position } = row;
    const at = instantOf(day);
    await refuseKnownOrder(equipment, given.external_id);
    await post("events", { items: [{ ...given, at, equipment, component, position }] });
    if (complete && isPastEnd(day)) await patch(`equipment/${machine.id}`, { observed_until: at });
    const unseen = day > date(asOf) ? ` A plan as of ${date(asOf)} does not count it yet.` : "";
    toast(`${jobName(row)}: recorded.${unseen}`);
  };
  if (await formDialog(`Record as done: ${jobName(row)}`, fields, "Record", store)) refresh();
}

/** An event with a number that the machine already has would replace that order. */
async function refuseKnownOrder(equipment, external_id) {
  const [known] = external_id ? await list("events", { equipment, external_id }) : [];
  if (!known) return;
  throw new Error(
    `${external_id} is already recorded on ${equipment}. If this is a second job on that order, ` +
      `number it ${external_id}-2.`,
  );
}

/**
 * @param {any} row
 * @param {string} asOf The plan's.
 * @param {(row: any) => void} changed
 */
export function decisionButtons(row, asOf, changed) {
  if (!canWrite()) return null;
  const ask = (verb, status, fields) => {
    const store = async (values) => changed(await decide(row, status, values));
    const title = `${verb}: ${work(row).toLowerCase()}, ${jobName(row)}`;
    const style = verb === "Accept" && !row.decision ? "primary" : "";
    return button(verb, () => formDialog(title, fields(), verb, store), style, { name: status });
  };
  const order = () => field("Work order, if raised", input("work_order", row.decision?.work_order));
  const withdraw = async () => {
    await remove(`decisions/${row.key}`, scopeOfJob(row));
    toast(`${jobName(row)}: undecided again.`);
    changed(await withDecision(row));
  };
  const system = row.evidence[0]?.source_id;
  return actions(
    ask("Accept", "accepted", order),
    ask("Defer", "deferred", () => deferralFields(row, asOf)),
    ask("Reject", "rejected", () => reasonField(row)),
    row.basis === "inspection"
      ? linkButton("Record an inspection", address("inspections", { system }))
      : button("Record as done", () => recordDone(row, asOf)),
    row.decision && button("Withdraw the decision", withdraw, "quiet"),
  );
}

/**
 * One decision for all of these jobs.
 * @param {any[]} rows
 * @param {string} asOf The plan's.
 */
export function decideAllButtons(rows, asOf) {
  const [jobs, grave] = [counted(rows.length, "job"), rows.filter(isGrave).length];
  const decided = rows.filter(({ decision }) => decision).length;
  const reason = () =>
    field(
      "Reason",
      input("reason", null, { required: grave > 0 }),
      grave && `Needed, as ${grave} of them are safety or environmental work.`,
    );
  const until = () => dateInput("until", null, { min: dayAfter(asOf), required: true });
  const ask = (verb, status, fields) => {
    const store = async (values) => {
      const items = rows.map(({ key }) => ({ key, status, ...values }));
      const scope = pick(currentRoute().query, "type", "under", "as_of");
      const { warnings } = await put("decisions", { items }, scope);
      toast([`${jobs} ${status}.`, ...warnings.map(({ message }) => message)].join(" "));
    };
    const content = () => [
      decided && lead(`This replaces the decision on ${counted(decided, "job")}.`),
      fields(),
    ];
    const open = async () =>
      (await formDialog(`${verb} ${jobs}`, content(), verb, store)) && refresh();
    return button(`${verb} all`, open, "small");
  };
  return [
    ask("Accept", "accepted", () => null),
    ask("Defer", "deferred", () => [field("Until", until()), reason()]),
    ask("Reject", "rejected", reason),
  ];
}
