// What the coming years will cost, under the plan and under present practice.

import { get } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields } from "../filters.js";
import { date, number } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import {
  COLOURS,
  card,
  chart,
  field,
  heading,
  section,
  select,
  table,
  tiles,
  warnings,
} from "../widgets.js";

const TITLE = "Budget";
const COSTS = [
  ["Failures", "failure_cost", COLOURS.orange],
  ["Planned jobs", "planned_cost", COLOURS.blue],
  ["Routines and checks", "routine_cost", COLOURS.paleBlue],
  ["Other work", "other_cost", COLOURS.grey],
];
const COUNTS = [
  ["Failures", "failures", COLOURS.orange],
  ["Planned jobs", "planned_jobs", COLOURS.blue],
];

/** An estimate deserves no more than three digits. */
const rounded = (money) => number(money && Number(money.toPrecision(3)));
const range = (bounds) => bounds && bounds.map(rounded).join(" to ");
const cost = (name) => (year) => [
  rounded(year[name]),
  h("small", {}, range(year[`${name}_interval`])),
];

const columns = (isPriced) => [
  ["Year from", (year) => date(year.starts_at)],
  ["Planned jobs", (year) => number(year.planned_jobs), "number"],
  ["Failures", (year) => number(year.failures), "number"],
  isPriced && ["Cost, 90% range", cost("cost"), "number"],
  ["Failures as now", (year) => number(year.failures_under_present_practice), "number"],
  isPriced && ["Cost as now", cost("cost_under_present_practice"), "number"],
];

function yearlyChart(years, isPriced) {
  const x = years.map((year) => `Year ${year.year}`);
  const each = (name) => years.map((year) => year[name]);
  const traces = (isPriced ? COSTS : COUNTS)
    .filter(([, name]) => each(name).some(Boolean))
    .map(([title, name, color]) => ({
      type: "bar",
      name: title,
      x,
      y: each(name),
      marker: { color },
    }));
  const marks = { type: "scatter", x, marker: { color: COLOURS.ink } };
  const error_y = isPriced && {
    array: years.map((year) => year.cost_interval[1] - year.cost),
    arrayminus: years.map((year) => year.cost - year.cost_interval[0]),
  };
  const overlays = [
    { ...marks, name: "The plan, 90% range", mode: "markers", y: each("cost"), error_y },
    {
      ...marks,
      name: "Present practice",
      mode: "lines+markers",
      y: each("cost_under_present_practice"),
      marker: { color: COLOURS.red, symbol: "diamond" },
      line: { dash: "dash" },
    },
  ];
  const title = isPriced ? "Cost a year" : "Jobs a year";
  return chart(title, [...traces, ...(isPriced ? overlays : [])], {
    barmode: "stack",
    legend: { traceorder: "normal" },
    yaxis: { title: { text: title }, hoverformat: ",.0f", rangemode: "tozero" },
  });
}

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const years = Number(query.years ?? 5);
  const [nothingYet, budget, scope] = await Promise.all([
    firstStep(TITLE),
    get("budget", { ...scopeOf(query), years }),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const [first] = budget.items;
  const isPriced = first.cost != null;
  const spans = [...new Set([3, 5, 10, 20, years])].map((count) => [count, `${count} years`]);
  return [
    heading(TITLE),
    filterBar([scope, asOfField(query), field("Look ahead", select("years", spans, years))]),
    isPriced &&
      tiles([
        ["Next year, by the plan", rounded(first.cost)],
        ["Next year, as now", rounded(first.cost_under_present_practice)],
        budget.last_year_cost > 0 && ["Last year's orders", rounded(budget.last_year_cost)],
      ]),
    warnings(budget.warnings),
    card(null, yearlyChart(budget.items, isPriced)),
    table(columns(isPriced), budget.items),
    budget.reasons.length &&
      section(
        "What it rests on",
        budget.reasons.map((reason) => h("p", {}, reason)),
      ),
  ];
}
