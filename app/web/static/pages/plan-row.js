// How a row of the plan reads, on the plan and on a machine's page.

import { h } from "../dom.js";
import { NOTHING, TASKS, date } from "../format.js";
import { address } from "../routes.js";
import { badge, warnings } from "../widgets.js";

/** With a predicted remaining life, the date is that of the replacement and not of a check. */
export function task(row) {
  const predicted = row.task === "on_condition" && ["rul_model", "wear_fit"].includes(row.basis);
  return badge(predicted ? "Replace on condition" : TASKS[row.task], row.task);
}

export function due(row) {
  if (row.stale) return badge("records too old", "caution");
  if (!row.due_at) return NOTHING;
  return [h("time", {}, date(row.due_at)), row.overdue && [" ", badge("overdue", "urgent")]];
}

export const reasons = (row) => [
  h(
    "ul",
    { class: "reasons" },
    row.reasons.map((reason) => h("li", {}, reason)),
  ),
  warnings(row.warnings),
];

/** Offers the date that an old export supports. A few stale rows are more likely retired. */
export function staleOffer(plan, page, query) {
  if (!plan.totals.stale || plan.totals.stale < plan.totals.rows) return null;
  const href = address(page, { ...query, as_of: plan.records_end });
  const day = date(plan.records_end);
  return h(
    "p",
    { class: "note warning" },
    `The records end on ${day}, so the parts' present ages are unknown. `,
    "Import newer work orders, or ",
    h("a", { href }, `see the plan as of ${day}`),
    ".",
  );
}
