// What has failed and cost most, and which spares to hold.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { asOfField, filterBar, scopeFields, windowField } from "../filters.js";
import { NOTHING, number } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import { partName } from "../plan/row.js";
import { address, lifeQuery, pick, remember } from "../routes.js";
import {
  card,
  chart,
  dateInput,
  empty,
  field,
  heading,
  lead,
  machineLink,
  more,
  section,
  select,
  table,
  tiles,
  warnings,
} from "../widgets.js";

const TITLE = "Fleet";
const RANKED = 10;
const MOST_MONTHS = 72;
const MEASURES = {
  failures: { title: "Failures", machines: "worst_by_failures" },
  downtime_hours: { title: "Downtime, hours", machines: "worst_by_downtime" },
  cost: { title: "Cost", machines: "worst_by_cost" },
};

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
  const asked = { ...scopeOf(query), ...pick(query, "since", "window_days"), top: RANKED };
  const [nothingYet, fleet, scope] = await Promise.all([
    firstStep(TITLE),
    get("fleet/summary", asked),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const { totals, spares } = fleet;
  const since = field("From", dateInput("since", query.since));
  const top = [heading(TITLE), filterBar([scope, since, asOfField(query), windowField(query)])];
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
    losses(fleet, query.measure),
    section("By type", table(TYPE_COLUMNS, fleet.types)),
    spares.length &&
      section(
        `Spares for the next ${fleet.window_days} days`,
        lead("Failures expected plus replacements due is a cautious stock."),
        table(SPARE_COLUMNS, spares.slice(0, RANKED)),
        spares.length > RANKED &&
          more("The other parts", table(SPARE_COLUMNS, spares.slice(RANKED))),
      ),
  ];
}

function losses(fleet, asked) {
  const known = Object.keys(MEASURES).filter((name) => fleet.totals[name] != null);
  const view = h("div");
  const draw = (measure) => {
    const parts = fleet.components.filter((row) => row[measure] > 0);
    const worstParts = parts.sort((a, b) => b[measure] - a[measure]).slice(0, RANKED);
    const machines = fleet[MEASURES[measure].machines];
    const total = fleet.totals[measure];
    fill(
      view,
      fleet.months.length && trend(fleet.months, measure),
      h(
        "div",
        { class: "side-by-side" },
        ranking("Worst machines", machines, (row) => machineLink(row.equipment), measure, total),
        ranking("Worst parts", worstParts, partLink, measure, total),
      ),
    );
  };
  const first = known.includes(asked) ? asked : known[0];
  draw(first);
  const apply = (changes) => (remember(changes), draw(changes.measure));
  const options = known.map((name) => [name, MEASURES[name].title]);
  return card(null, filterBar(field("Measure", select("measure", options, first)), apply), view);
}

function partLink({ type, component }) {
  const name = partName({ component });
  if (!type) return name;
  return h("a", { href: address("life", lifeQuery({ type, component })) }, `${name}, ${type}`);
}

function trend(months, measure) {
  const byYear = months.length > MOST_MONTHS;
  const sums = new Map();
  for (const row of months) {
    const start = byYear ? `${row.month.slice(0, 4)}-01-01` : row.month;
    sums.set(start, (sums.get(start) ?? 0) + (row[measure] ?? 0));
  }
  const title = `${MEASURES[measure].title}, by ${byYear ? "year" : "month"}`;
  const bars = { type: "bar", x: [...sums.keys()], y: [...sums.values()] };
  const xaxis = { type: "date", hoverformat: byYear ? "%Y" : "%b %Y", showgrid: false };
  const yaxis = { title: { text: title }, hoverformat: ",.0f" };
  return chart(title, [bars], { xaxis, yaxis, height: 260 });
}

function ranking(title, rows, name, measure, total) {
  const entry = (row) =>
    h(
      "li",
      {},
      h("span", {}, name(row)),
      h("meter", { max: rows[0][measure], value: row[measure], "aria-hidden": "true" }),
      h("span", { class: "number" }, number(row[measure])),
      h(
        "span",
        { class: "number muted" },
        total > 0 && `${Math.round((100 * row[measure]) / total)}%`,
      ),
    );
  return rows.length && section(title, h("ol", { class: "ranking" }, rows.map(entry)));
}
