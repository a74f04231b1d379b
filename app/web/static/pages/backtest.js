// Would the plan's forecasts have come true?

import { get } from "../api.js";
import { h } from "../dom.js";
import { filterBar, scopeFields, windowField } from "../filters.js";
import { chance, date, number } from "../format.js";
import { firstStep, planHeading } from "../plan/frame.js";
import { pick } from "../routes.js";
import {
  COLOURS,
  card,
  chart,
  dateInput,
  empty,
  field,
  lead,
  live,
  more,
  section,
  select,
  table,
  tiles,
  warnings,
} from "../widgets.js";

const PERIODS = [6, 12, 24, 48].map((count) => [count, String(count)]);
const VERDICTS = {
  life_model: "The plan forecast better than a constant failure rate.",
  constant_rate:
    "A constant failure rate forecast better than the plan. Treat its dates with care.",
  neither: "These periods do not show whether the plan forecasts better than a constant rate.",
};

const SCORE_COLUMNS = [
  ["Forecast by", (scores) => scores.name, "wide"],
  ["Failures forecast", (scores) => number(scores.predicted_failures), "number"],
  ["Ranking (AUC; 0.5 is guessing)", (scores) => scores.auc?.toFixed(2), "number"],
  ["Error (Brier; lower is better)", (scores) => scores.brier_score.toFixed(4), "number"],
];
const CALIBRATION_COLUMNS = [
  ["Forecasts", (bin) => number(bin.forecasts), "number"],
  ["Mean chance given", (bin) => chance(bin.predicted), "number"],
  ["Share that failed", (bin) => chance(bin.observed), "number"],
];
const WINDOW_COLUMNS = [
  ["From", (one) => date(one.as_of)],
  ["Failures", (one) => number(one.failures), "number"],
  ["The plan's forecast", (one) => number(one.life_model_failures), "number"],
  ["Constant rate", (one) => number(one.constant_rate_failures), "number"],
];

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const [nothingYet, scope] = await Promise.all([
    firstStep("Maintenance plan"),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const windows = Number(query.windows ?? 6);
  const window_days = Number(query.window_days ?? 30);
  // The date that the other pages share is an end, and a backtest's is its start.
  const asked = { ...pick(query, "type", "under"), as_of: query.start, windows, window_days };
  const run = () => get("backtest", asked).then(result, nothingToTest);
  return [
    planHeading(),
    lead(
      "The plan is made again at dates in the past, from the records that there were then, and " +
        "each forecast is held against what happened next.",
    ),
    filterBar([
      scope,
      windowField(query),
      field("Periods", select("windows", PERIODS, windows)),
      field("From (else the latest)", dateInput("start", query.start)),
    ]),
    live(run, "Fitting each period"),
  ];
}

function nothingToTest(error) {
  if (error.code !== "nothing_to_backtest") throw error;
  const advice =
    "A forecast needs dated failures before its period, and records through it. Try another " +
    "start, or a shorter look ahead.";
  return empty("Nothing to test in these periods", advice);
}

function result(found) {
  const { life_model: model, windows } = found;
  const x = windows.map((one) => date(one.as_of));
  const series = (name, figure, style) => ({
    name,
    x,
    y: windows.map((one) => one[figure]),
    ...style,
  });
  const traces = [
    series("Happened", "failures", { type: "bar", marker: { color: "#9fc3e4" } }),
    series("The plan", "life_model_failures", { line: { color: COLOURS.ink } }),
    series("Constant rate", "constant_rate_failures", {
      line: { color: COLOURS.orange, dash: "dot" },
    }),
  ];
  const yaxis = { title: { text: "Failures" }, hoverformat: ".1f" };
  const scores = [
    { name: "The plan", ...model },
    { name: "A constant rate", ...found.constant_rate },
  ];
  return [
    h("h2", {}, VERDICTS[found.comparison.better]),
    warnings(found.warnings),
    tiles([
      ["Failures forecast", number(model.predicted_failures)],
      ["Failures that happened", number(found.failures)],
      model.caught_in_top_fifth != null && [
        "Among the riskiest fifth",
        chance(model.caught_in_top_fifth),
        null,
        "of failing parts; 20% is guessing",
      ],
    ]),
    card(
      "Period by period",
      chart("Failures forecast and seen in each period", traces, {
        yaxis,
        height: 300,
        hovermode: "x",
      }),
      more("As a table", table(WINDOW_COLUMNS, windows)),
    ),
    section("Scores", table(SCORE_COLUMNS, scores)),
    section("Did the chances hold?", table(CALIBRATION_COLUMNS, model.calibration)),
  ];
}
