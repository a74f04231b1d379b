import { get } from "../api.js";
import { h, stylesheet } from "../dom.js";
import { asOfField, filterBar, scopeFields, windowField } from "../filters.js";
import { date, number } from "../format.js";
import { firstStep, planHeading, reportButton, scopeOf } from "../plan/frame.js";
import { jobsTable } from "../plan/jobs.js";
import { address, pick, remember } from "../routes.js";
import {
  checkbox,
  empty,
  exportButtons,
  field,
  input,
  linkButton,
  select,
  tiles,
  toast,
  warnings,
} from "../widgets.js";

await stylesheet(import.meta.url);

const OWN_FILTERS = ["search", "task", "consequence", "decision", "due_only"];
const TASKS = [
  ["", "Any"],
  ["time_based", "Replace or overhaul by age"],
  ["on_condition", "By condition"],
  ["failure_finding", "Test that it works"],
  ["run_to_failure", "Repair when it fails"],
  ["redesign", "Find and remove the cause"],
  ["collect_data", "Too few records to say"],
];
const DECISIONS = [
  ["", "Any"],
  ["undecided", "Undecided"],
  ["accepted", "Accepted"],
  ["deferred", "Deferred"],
  ["rejected", "Rejected"],
];
const ORDERS = [
  ["", "Risk"],
  ["due_at", "Due date"],
  ["-failure_probability", "Chance of failure"],
  ["-saving_over_practice", "Saving"],
  ["equipment", "Machine"],
];

let isFirstVisit = true;

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const chosen = { ...scopeOf(query), ...pick(query, "window_days", ...OWN_FILTERS) };
  const paged = { ...chosen, sort: query.sort, limit: 50 };
  const [nothingYet, plan, scope] = await Promise.all([
    firstStep("Maintenance plan"),
    get("plan", paged),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;

  // Only once, so that today's plan can still be asked for.
  const mayBackdate = isFirstVisit && !query.as_of && plan.records_end;
  isFirstVisit = false;
  if (mayBackdate && plan.totals.stale > 0 && plan.totals.stale === plan.totals.rows) {
    remember({ as_of: plan.records_end });
    toast(`The records end on ${date(plan.records_end)}, so this is the plan as of then.`);
    return page({ ...query, as_of: plan.records_end });
  }
  return [
    planHeading(
      reportButton(chosen),
      exportButtons("plan", { ...chosen, sort: query.sort }, `plan-${date(plan.as_of)}`),
    ),
    filters(query, scope),
    plan.items.length && totals(plan),
    warnings(plan.warnings, { shown: 0, about: pick(query, "type") }),
    plan.items.length &&
      (plan.totals.saving_over_practice ?? plan.totals.yearly_saving) == null &&
      !isNarrowed(query) &&
      nextStep(),
    plan.items.length ? jobsTable(plan, paged) : noJobs(query),
  ];
}

function filters(query, scope) {
  const search = { type: "search", placeholder: "Machine or part", maxlength: 200 };
  const order = field("Order by", select("sort", ORDERS, query.sort));
  order.classList.add("phone-only");
  return filterBar([
    field("Search", input("search", query.search, search)),
    scope,
    field("Work", select("task", TASKS, query.task)),
    field("Decision", select("decision", DECISIONS, query.decision)),
    order,
    windowField(query),
    asOfField(query),
    checkbox("Due only", "due_only", query.due_only),
  ]);
}

function totals({ totals, window_days }) {
  const bound = totals.saving_over_practice_upper_bound;
  return tiles([
    ["Overdue", number(totals.overdue), totals.overdue ? "urgent" : null],
    [
      `${totals.overdue ? "Also due" : "Due"} in ${window_days} days`,
      number(totals.due - totals.overdue),
    ],
    ["Parts planned", number(totals.rows)],
    totals.stale > 0 && ["With old records", number(totals.stale), "caution"],
    totals.saving_over_practice_interval?.[0] > 0 && [
      "Saves a year",
      number(totals.saving_over_practice),
      null,
      "over present practice",
    ],
    bound > 0 && ["Checks may save", number(bound), null, "more, at the very most"],
  ]);
}

const isNarrowed = (query) => OWN_FILTERS.some((name) => query[name]);

const nextStep = () =>
  h(
    "div",
    { class: "note" },
    h("p", {}, "With a few facts that only you know, the plan can date more jobs and price them."),
    linkButton("Improve the answers", address("improve"), "small"),
    linkButton("See the findings", address("findings"), "small"),
  );

function noJobs(query) {
  const isFiltered = isNarrowed(query) || query.type || query.under || query.as_of;
  const unfiltered = address("plan", { type: null, under: null, as_of: null });
  return isFiltered
    ? empty("No jobs match", "Try wider filters.", linkButton("Clear the filters", unfiltered))
    : empty("Nothing to plan yet", "The machines have no work orders. Import some first.");
}
