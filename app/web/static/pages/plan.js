import { get, list } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields, windowField } from "../filters.js";
import { BASES, chance, componentName, counted, date, number } from "../format.js";
import {
  badge,
  empty,
  exportButtons,
  heading,
  importLink,
  machineLink,
  muted,
  pagedTable,
  tiles,
  warnings,
} from "../widgets.js";
import { due, reasons, staleOffer, task } from "./plan-row.js";

const TITLE = "Maintenance plan";

export async function page(query) {
  if (!(await list("equipment", { limit: 1 })).length) {
    const advice = "Bring a work-order export from your CMMS, as a CSV file or a workbook.";
    return [heading(TITLE), empty("No machines yet", advice, importLink("Import a file"))];
  }
  const dueOnly = h("input", { type: "checkbox", name: "due_only", checked: !!query.due_only });
  const paged = { ...query, limit: 50 };
  const [plan, filters] = await Promise.all([
    get("plan", paged),
    scopeFields(query).then((scope) =>
      filterBar([
        scope,
        windowField(query),
        asOfField(query),
        h("label", { class: "check" }, dueOnly, "Only what is due"),
      ]),
    ),
  ]);
  const offer = staleOffer(plan, "plan", query);
  return [
    heading(TITLE, exportButtons("plan", query, `plan-${date(plan.as_of)}`)),
    filters,
    totals(plan),
    offer,
    warnings(plan.warnings.filter(({ code }) => !(offer && code.startsWith("stale")))),
    h("p", { class: "muted" }, "Ranked by risk: the chance of a failure, times what it would do."),
    plan.items.length
      ? pagedTable(columns(plan), plan, "plan", paged)
      : empty("Nothing to show", "Widen the filters, or import work orders for these machines."),
  ];
}

function totals({ totals, window_days }) {
  return tiles([
    ["Overdue", number(totals.overdue), totals.overdue ? "urgent" : null],
    [`Due in ${window_days} days`, number(totals.due - totals.overdue)],
    ["Parts planned", number(totals.rows)],
    totals.stale > 0 && ["With old records", number(totals.stale), "caution"],
    totals.yearly_saving != null && ["Expected saving a year", number(totals.yearly_saving)],
  ]);
}

const columns = (plan) => [
  ["Rank", (row) => number(row.rank), "number"],
  ["Machine", (row) => [machineLink(row.equipment), h("br"), muted(row.name)]],
  ["Component", component],
  ["Task", task],
  ["Due", due],
  [`Fails in ${plan.window_days} days`, (row) => chance(row.failure_probability), "number"],
  ["Saving a year", (row) => number(row.yearly_saving), "number"],
  ["Why", why, "wide"],
];

function component(row) {
  const grave = ["safety", "environmental"].includes(row.consequence);
  return [componentName(row.component), grave && [" ", badge(row.consequence, "urgent")]];
}

function why(row) {
  const doubts = row.warnings.length;
  const summary = [BASES[row.basis], doubts && [" ", badge(counted(doubts, "warning"), "caution")]];
  return h("details", {}, h("summary", {}, summary), reasons(row));
}
