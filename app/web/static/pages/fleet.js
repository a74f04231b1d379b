// Each type's reliability and availability, and the parts that the coming days will take.

import { get } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields, windowField } from "../filters.js";
import { NOTHING, number } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import { partName } from "../plan/row.js";
import { address, pick } from "../routes.js";
import {
  dateInput,
  empty,
  field,
  heading,
  lead,
  linkButton,
  more,
  section,
  table,
  tiles,
  warnings,
} from "../widgets.js";

const TITLE = "Fleet";
const RANKED = 10;

const availability = (share) => (share == null ? NOTHING : `${(share * 100).toFixed(2)}%`);
const figure = (title, name) => [title, (row) => number(row[name]), "number"];

const TYPE_COLUMNS = [
  ["Type", (row) => row.type ?? "No type"],
  figure("Machines", "machines"),
  figure("Failures", "failures"),
  figure("MTBF, days", "mtbf"),
  figure("MTTR, hours", "mttr_hours"),
  ["Availability", (row) => availability(row.availability), "number"],
  figure("Cost", "cost"),
];

const SPARE_COLUMNS = [
  ["Part", (row) => [partName(row), h("small", {}, row.type)]],
  figure("In service", "parts"),
  ["Failures expected", (row) => row.expected_failures?.toFixed(1), "number"],
  figure("Replacements due", "replacements_due"),
];

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const asked = { ...scopeOf(query), ...pick(query, "since", "window_days"), top: 1 };
  const [nothingYet, fleet, scope] = await Promise.all([
    firstStep(TITLE),
    get("fleet/summary", asked),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const { totals, spares } = fleet;
  const since = field("From", dateInput("since", query.since));
  const top = [
    heading(TITLE, linkButton("Worst machines and parts", address("findings"))),
    filterBar([scope, since, asOfField(query), windowField(query)]),
  ];
  if (!totals.machines) return [top, empty("No machines match", "Try wider filters.")];
  return [
    top,
    tiles([
      ["Machines", number(totals.machines)],
      ["Failures", number(totals.failures)],
      ["MTBF, days", number(totals.mtbf)],
      totals.mttr_hours != null && ["MTTR, hours", number(totals.mttr_hours)],
      totals.availability != null && ["Availability", availability(totals.availability)],
      totals.cost != null && ["Cost", number(totals.cost)],
    ]),
    warnings(fleet.warnings, { shown: 0 }),
    section("By type", table(TYPE_COLUMNS, fleet.types)),
    spares.length &&
      section(
        `Parts needed in the next ${fleet.window_days} days`,
        lead(h("a", { href: address("spares", scopeOf(query)) }, "How many spares to hold")),
        table(SPARE_COLUMNS, spares.slice(0, RANKED)),
        spares.length > RANKED &&
          more("The other parts", table(SPARE_COLUMNS, spares.slice(RANKED))),
      ),
  ];
}
