// The recurring tasks that the plant already does: what each costs, and whether it pays.

import { get, put } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields } from "../filters.js";
import { counted, date, number } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import { pick, refresh } from "../routes.js";
import {
  actions,
  badge,
  button,
  changedValues,
  checkbox,
  dateInput,
  dialog,
  empty,
  field,
  formDialog,
  grid,
  heading,
  importLink,
  input,
  lead,
  machineLink,
  more,
  numberInput,
  pagedTable,
  plot,
  select,
  table,
  tiles,
  warnings,
  writeButton,
} from "../widgets.js";

/** @import { Query } from "../routes.js" */

/** @type {Record<string, Parameters<typeof badge>>} */
const EFFECTS = {
  protects: ["Protects", "good"],
  followed_by_failures: ["Failures follow it", "urgent"],
  none_seen: ["No effect seen"],
  too_few: ["Cannot tell"],
};

/** @type {Record<string, Parameters<typeof badge>>} */
const TRIALS = {
  too_early: ["Trial begun", "info"],
  not_followed: ["Trial not followed", "caution"],
  undecided: ["Trial running", "info"],
  pays: ["Trial pays", "good"],
  worse: ["Trial going badly", "urgent"],
};

const percent = (share) => (share == null ? null : `${Math.round(100 * share)}%`);
const days = (count) =>
  count < 1 ? `${number(24 * count)} hours` : counted(Math.round(count), "day");
const small = (text) => text && h("small", {}, text);

function interval(routine) {
  const { usage_interval: usage, usage_unit: unit } = routine;
  return [days(routine.interval), small(usage && `${number(usage)} ${unit ?? "meter units"}`)];
}

function advice(routine) {
  if (routine.trial_progress) return badge(...TRIALS[routine.trial_progress.verdict]);
  if (!routine.is_current) return `Stopped in ${date(routine.last_done_at).slice(0, 7)}`;
  if (!routine.advised_interval) return ["Keep", small(routine.mandatory && "Mandatory")];
  const saving = `${routine.trial ? "May save" : "Saves"} ${number(routine.yearly_saving)} a year`;
  return [
    `${routine.trial ? "Try" : "Shorten to"} ${days(routine.advised_interval)}`,
    small(routine.decision ? `Was ${routine.decision}` : saving),
  ];
}

/** @type {(asOf: Query, hasHours: boolean) => any[]} */
const columns = (asOf, hasHours) => [
  [
    "Routine",
    (one) => [
      button(one.name, () => showRoutine(one, asOf), "quiet"),
      small([one.type, counted(one.machines, "machine")].filter(Boolean).join(", ")),
    ],
    "wide",
  ],
  ["Every", interval],
  [
    "On time",
    (one) => [percent(one.on_time), small(one.missed.length && `${one.missed.length} missed`)],
    "number",
  ],
  ["Cost a year", (one) => number(one.yearly_cost), "number"],
  hasHours && ["Hours a year", (one) => number(one.yearly_hours), "number"],
  ["Effect", (one) => badge(...EFFECTS[one.effect])],
  ["Advice", advice],
];

/** @param {Query} query */
export async function page(query) {
  const asked = { ...scopeOf(query), ...pick(query, "search", "effect"), limit: 50 };
  const [nothingYet, found, scope] = await Promise.all([
    firstStep("Routines"),
    get("routines", asked),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const { totals } = found;
  const effects = Object.entries(EFFECTS).map(([effect, [text]]) => [effect, text]);
  const none = totals.routines
    ? empty("No routine matches", "Change the search or the effect.")
    : empty(
        "No routines",
        "They are found in preventive orders that recur, by the CMMS's plan or by their text.",
        importLink("Import work orders", "events"),
      );
  return [
    heading("Routines"),
    lead(
      "The recurring work that is done already, the dearest first, and what it does to failures.",
    ),
    filterBar([
      field("Search", input("search", query.search, { type: "search" })),
      scope,
      field("Effect", select("effect", [["", "All"], ...effects], query.effect)),
      asOfField(query),
    ]),
    totals.routines &&
      tiles([
        ["Planned orders", percent(totals.planned_share)],
        ["Routines", number(totals.routines)],
        totals.yearly_cost && ["Their cost a year", number(totals.yearly_cost)],
        totals.yearly_hours && ["Their hours a year", number(totals.yearly_hours)],
        totals.yearly_saving && ["Saving a year", number(totals.yearly_saving)],
        totals.trial_saving && ["More if trials succeed", number(totals.trial_saving)],
      ]),
    totals.routines && warnings(found.warnings, { shown: 0 }),
    found.items.length
      ? pagedTable(columns(pick(query, "as_of"), !!totals.yearly_hours), found, "routines", asked)
      : none,
  ];
}

const MISSED_COLUMNS = [
  ["Machine", (one) => machineLink(one.equipment)],
  ["Last done", (one) => date(one.last_done_at)],
  ["Days since", (one) => number(one.days_since), "number"],
];

const WORDING_COLUMNS = [
  ["Text", (one) => one.text, "wide"],
  ["Orders", (one) => number(one.orders), "number"],
];

/** @type {(routine: any, asOf: Query) => void} */
function showRoutine(routine, asOf) {
  const store = (changes) => put("routines", { items: [{ key: routine.key, ...changes }] }, asOf);
  /** @type {(text: string, action: () => Promise<unknown>, style?: string) => any} */
  const storeButton = (text, action, style) =>
    writeButton(text, async () => (await action()) && (view.close(), refresh()), style);
  const isOpen = routine.advised_interval && !routine.decision;
  const accept = () =>
    routine.trial ? startTrial(routine, store) : store({ decision: "accepted" });
  const reject = () => store({ decision: "rejected" });
  const view = dialog(
    routine.name,
    h(
      "ul",
      {},
      routine.reasons.map((reason) => h("li", {}, reason)),
    ),
    warnings(routine.warnings, { about: routine }),
    actions(
      isOpen && storeButton(routine.trial ? "Start the trial" : "Accept", accept, "primary"),
      isOpen && storeButton("Reject", reject),
      routine.trial_progress
        ? storeButton("End the trial", reject)
        : routine.decision && storeButton("Reopen", () => store({ decision: null })),
      storeButton("Edit", () => edit(routine, store)),
    ),
    plot("routine", "Failures around and between visits", { key: routine.key, ...asOf }),
    routine.missed.length && more("Machines that missed it", table(MISSED_COLUMNS, routine.missed)),
    routine.wordings.length && more("How it is written", table(WORDING_COLUMNS, routine.wordings)),
  );
}

function startTrial(routine, store) {
  const chosen = new Set(routine.trial_machines);
  const ticks = routine.equipment.map((tag, n) => checkbox(tag, `machine-${n}`, chosen.has(tag)));
  const content = [
    lead(
      `Set ${days(routine.advised_interval)} on these machines in the CMMS, and leave the others ` +
        "alone. First check that no law, warranty or hidden function requires the task.",
    ),
    grid(ticks),
    field("Starts on", dateInput("decided_at"), "Today by default."),
  ];
  const start = (values) => {
    const machines = routine.equipment.filter((_, n) => values[`machine-${n}`]);
    if (!machines.length) throw new Error("Tick at least one machine.");
    return store({ decision: "accepted", trial_machines: machines, decided_at: values.decided_at });
  };
  return formDialog("Start the trial", content, "Start", start);
}

function edit(routine, store) {
  const fields = grid(
    field("Name", input("name", routine.name)),
    field("Interval in the CMMS, in days", numberInput("stated_interval", routine.stated_interval)),
    field("Cost of a visit", numberInput("cost", routine.cost && Number(routine.cost.toFixed(2)))),
    checkbox("Law, a warranty or policy requires it", "mandatory", routine.mandatory),
  );
  const changes = changedValues(fields);
  return formDialog("Edit the routine", fields, "Save", () => store(changes()));
}
