// How a row of the plan reads, wherever it is shown.

import { h } from "../dom.js";
import { BASES, NOTHING, PATTERNS, capitalised, chance, date, number, words } from "../format.js";
import { badge, muted, table, tiles } from "../widgets.js";

const WORK = {
  on_condition: "Check condition",
  failure_finding: "Test that it works",
  run_to_failure: "Repair when it fails",
  redesign: "Find and remove the cause",
  collect_data: "Too few records to say",
};
const GRAVE_CONSEQUENCES = ["safety", "environmental"];
const MEASURED_BASES = ["rul_model", "wear_fit"];

/** @param {{component: string | null, position?: string | null}} row */
export const partName = ({ component, position }) =>
  capitalised(component ?? "whole machine") + (position ? ` (${position})` : "");

export const jobName = (row) => `${row.equipment}, ${partName(row)}`;
export const isGrave = (row) => GRAVE_CONSEQUENCES.includes(row.consequence);

/** The next job, in the words of the printed report. */
export function work(row) {
  if (row.renews || row.task === "time_based") {
    return row.process === "repairable" ? "Overhaul" : "Replace";
  }
  return row.alarm || row.basis === "inspection" ? "Inspect" : WORK[row.task];
}

/** The standing rule behind the job. */
export function policy(row) {
  if (MEASURED_BASES.includes(row.basis)) return "Replace when readings say so";
  if (row.interval == null) return work(row);
  const when = row.task === "time_based" ? "at" : "every";
  return `${work(row)} ${when} ${number(row.interval)} ${row.unit}${againstNow(row)}`;
}

function againstNow({ task, change, present_interval: present }) {
  if (present == null || task !== "time_based") return "";
  return change === "keep" ? ", as now" : `, not ${number(present)}`;
}

/** A saving whose range reaches zero is given only with that range. */
export const isSure = (row) => !(row.saving_over_practice_interval?.[0] < 0);

function savingTile(row) {
  const { saving_over_practice: amount, saving_is_upper_bound: isBound } = row;
  const [low, high] = row.saving_over_practice_interval ?? [];
  if (amount < 0) {
    const cost = `${isBound ? "at least " : ""}${number(-amount)}`;
    return ["Costs a year", cost, null, "over present practice"];
  }
  if (isSure(row)) return ["Saves a year", saving(amount, isBound), null, "over present practice"];
  return ["Saves a year", "Unsure", "caution", `from a loss of ${number(-low)} to ${number(high)}`];
}

export const flags = (row) =>
  [
    row.alarm && badge("readings in alarm", "urgent"),
    !row.alarm && row.condition === "alarm" && badge("machine in alarm", "caution"),
    row.condition === "watch" && badge("readings to watch", "caution"),
    isGrave(row) && badge(words(row.consequence), "urgent"),
    row.bad_actor && badge("bad actor", "caution"),
    row.provisional && badge("provisional"),
  ].map((flag) => flag && [" ", flag]);

export function due(row) {
  if (row.stale) return badge("records too old", "caution");
  if (!row.due_at) return NOTHING;
  return [h("time", {}, date(row.due_at)), row.overdue && [" ", badge("overdue", "urgent")]];
}

function chanceRange({ failure_probability_interval: interval }) {
  const [low, high] = interval?.map(chance) ?? [];
  return low === high ? null : `${low} to ${high}`;
}

export function failureChance(row) {
  if (row.failure_probability == null) return NOTHING;
  // Chances near certainty all look alike, but the failures expected do not.
  const several = row.expected_failures >= 1 && `${row.expected_failures.toFixed(1)} expected`;
  return [chance(row.failure_probability), h("small", {}, several || chanceRange(row))];
}

/** @type {(amount: number | null, isUpperBound: boolean) => string} */
export const saving = (amount, isUpperBound) =>
  `${(amount ?? 0) > 0 && isUpperBound ? "up to " : ""}${number(amount)}`;

export function decision({ decision: made, recall }) {
  if (recall) return badge("decide again", "caution");
  if (!made) return null;
  const detail = made.until ? `to ${date(made.until)}` : made.work_order;
  return [badge(made.status, made.status === "accepted" ? "good" : null), h("small", {}, detail)];
}

function remainingLife({ remaining_life, remaining_life_interval: interval, unit }) {
  if (remaining_life == null) return NOTHING;
  const [low, high] = interval ?? [];
  const range = high == null ? `at least ${number(low)}` : `${number(low)} to ${number(high)}`;
  return `${number(remaining_life)} ${unit} (${range})`;
}

const EVIDENCE_COLUMNS = [
  ["Evidence", (source) => BASES[source.basis].replace(" only", "")],
  ["Chance of failure", (source) => chance(source.failure_probability), "number"],
  ["Due", (source) => date(source.due_at)],
  ["Remaining life (90% range)", remainingLife],
];

/**
 * A row's figures, reasons and evidence.
 * @param {any} row
 * @param {number} windowDays
 * @param {HTMLElement} warningBoard
 */
export function explanation(row, windowDays, warningBoard) {
  const range = chanceRange(row);
  const sources = row.evidence.filter(({ basis }) => basis !== "fmea");
  return [
    h("p", {}, h("strong", {}, work(row)), " ", (row.due_at || row.stale) && due(row), flags(row)),
    warningBoard,
    tiles([
      row.failure_probability != null && [
        `Fails in ${windowDays} days`,
        chance(row.failure_probability),
        null,
        range && `90% range: ${range}`,
      ],
      row.expected_failures >= 1 && ["Failures expected", number(row.expected_failures)],
      row.age != null && ["Age", number(row.age), null, row.unit],
      row.interval != null && [
        row.task === "time_based" ? `${work(row)} at` : "Check every",
        number(row.interval),
        null,
        row.unit,
      ],
      row.present_interval != null && [
        "Replaced now at",
        number(row.present_interval),
        null,
        `${row.unit}: ${row.change} it`,
      ],
      row.pattern && ["Pattern", row.pattern, null, PATTERNS[row.pattern]],
      row.bad_actor && ["Failure rate", `${number(row.relative_rate)}×`, "caution", "its kind's"],
      row.overhaul_pays_below != null && ["Overhaul pays below", number(row.overhaul_pays_below)],
      row.saving_over_practice != null && savingTile(row),
    ]),
    h(
      "ul",
      { class: "reasons" },
      row.reasons.map((reason) => h("li", {}, capitalised(reason))),
    ),
    sources.length > 1
      ? table(EVIDENCE_COLUMNS, sources)
      : h("p", {}, muted(`Rests on: ${BASES[row.basis]}`)),
  ];
}
