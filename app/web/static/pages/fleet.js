import { get } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields, windowField } from "../filters.js";
import { NOTHING, componentName, number } from "../format.js";
import {
  empty,
  heading,
  importLink,
  machineLink,
  section,
  table,
  tiles,
  warnings,
} from "../widgets.js";

const availability = (share) => (share == null ? NOTHING : `${(share * 100).toFixed(2)}%`);
const figure = (title, name) => [title, (row) => number(row[name]), "number"];

const FAILURES = figure("Failures", "failures");
const DOWNTIME = figure("Downtime, h", "downtime_hours");
const COST = figure("Cost", "cost");

const TYPE_COLUMNS = [
  ["Type", (row) => row.type],
  figure("Machines", "machines"),
  FAILURES,
  figure("MTBF, days", "mtbf"),
  figure("MTTR, h", "mttr_hours"),
  ["Availability", (row) => availability(row.availability), "number"],
  COST,
];

const SPARE_COLUMNS = [
  ["Type", (row) => row.type],
  ["Component", (row) => componentName(row.component)],
  figure("In service", "parts"),
  ["Failures expected", (row) => row.expected_failures?.toFixed(1), "number"],
  figure("Replacements due", "replacements_due"),
];

export async function page(query) {
  const [fleet, filters] = await Promise.all([
    get("fleet/summary", { ...query, top: 5 }),
    scopeFields(query).then(filterBar),
  ]);
  const { totals } = fleet;
  if (!totals.machines) {
    const advice = "Widen the filters, or import work orders.";
    return [heading("Fleet"), filters, empty("No machines", advice, importLink("Import a file"))];
  }
  const machine = ["Machine", (row) => machineLink(row.equipment)];
  const worst = (title, rows, column) =>
    rows.length && section(title, table([machine, column], rows));
  return [
    heading("Fleet"),
    filters,
    tiles([
      ["Machines", number(totals.machines)],
      ["Failures", number(totals.failures)],
      ["MTBF, days", number(totals.mtbf)],
      ["MTTR, hours", number(totals.mttr_hours)],
      ["Availability", availability(totals.availability)],
    ]),
    warnings(fleet.warnings),
    h(
      "div",
      { class: "side-by-side" },
      worst("Most failures", fleet.worst_by_failures, FAILURES),
      worst("Most downtime", fleet.worst_by_downtime, DOWNTIME),
      worst("Highest cost", fleet.worst_by_cost, COST),
    ),
    section(`Spares for the next ${fleet.window_days} days`, table(SPARE_COLUMNS, fleet.spares)),
    section("By type", table(TYPE_COLUMNS, fleet.types)),
  ];
}
