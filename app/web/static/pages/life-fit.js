// The lives on Weibull paper, their B-lives, and the lives one by one.

import { canWrite } from "../access.js";
import { post } from "../api.js";
import { fill, h } from "../dom.js";
import { filterBar } from "../filters.js";
import { chance, counted, number } from "../format.js";
import {
  COLOURS,
  button,
  card,
  chart,
  chartText,
  dialog,
  field,
  muted,
  numberInput,
  section,
  select,
  table,
} from "../widgets.js";
import { figure, longTable, range, withRemark, together } from "../widgets/figures.js";
import { axis, band, curve } from "./life-charts.js";

/** @import { Study } from "./life.js" */

const PAPER_PERCENTS = [0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 40, 63.2, 90, 99, 99.9];
const METHODS = [
  ["", "Maximum likelihood"],
  ["rank_x", "Rank regression on X"],
  ["rank_y", "Rank regression on Y"],
  ["ihs", "Aguilar and Cerrada"],
];
const BOUNDS = [
  ["", "Fisher matrix"],
  ["likelihood_ratio", "Likelihood ratio"],
];
const LEVELS = [0.8, 0.9, 0.95, 0.99].map((level) => [level, chance(level)]);
const isFailure = ({ status }) => status === "failure";
const ORDERS = {
  "Earliest failures": (a, b) => +isFailure(b) - +isFailure(a) || a.time - b.time,
  "Longest lives": (a, b) => b.time - a.time,
};

/** @param {Study} study */
export async function fitView(study) {
  // Without a failure there is no line to draw, but a known shape still bounds the B-lives.
  const curves =
    study.fit?.failures && (await post("weibull/curves", { ...study.source, ...study.fitting }));
  return [
    curves && [
      study.notices(curves),
      h("div", { class: "study" }, paper(study, curves.probability_plot), bLives(study)),
    ],
    study.fit && !curves && bLives(study),
    settings(study),
    study.lives.length && livesTable(study),
    study.excluded,
  ];
}

/** @param {Study} study */
function settings({ query }) {
  const shape = numberInput("shape", query.shape, { placeholder: "fitted", min: 0.01 });
  return filterBar(
    together(
      field("Method", select("method", METHODS, query.method)),
      field("Bounds", select("bounds", BOUNDS, query.bounds)),
      field("Confidence", select("confidence", LEVELS, query.confidence ?? 0.95)),
      field("Known shape", shape),
    ),
  );
}

/** @type {(study: Study, plot: any) => HTMLElement} */
function paper(study, { points, line }) {
  const behind = livesBehind(points, study.lives);
  const hoverText = ({ time, probability }, place) => {
    const lives = behind[place];
    const which = lives.length > 1 ? [`${lives.length} failures`] : lives.flatMap(study.describe);
    const where = `${number(time)} ${study.unit}, ${number(100 * probability)}% failed`;
    return [where, ...which].map(chartText).join("<br>");
  };
  const failures = {
    ...curve("Failures", points, {}, "y"),
    mode: "markers",
    marker: { color: COLOURS.ink, size: points.length > 200 ? 5 : 8 },
    hovertext: points.map(hoverText),
    hoverinfo: "text",
    hoverlabel: { align: "left" },
  };
  const traces = [
    ...band(`${chance(study.fit.confidence)} bounds`, line, "y_lower", "y_upper"),
    { ...curve("Weibull fit", line, undefined, "y"), hoverinfo: "skip" },
    failures,
  ];
  const heights = points.length ? points.map(({ y }) => y) : [paperHeight(1), paperHeight(90)];
  const layout = {
    height: 420,
    xaxis: axis(`Age, ${study.unit}`, { type: "log", ...ageTicks(line) }),
    yaxis: axis("Failed", {
      tickvals: PAPER_PERCENTS.map(paperHeight),
      ticktext: PAPER_PERCENTS.map((percent) => `${percent}%`),
      range: [Math.min(...heights) - 0.7, Math.max(...heights) + 0.7],
    }),
  };
  const clicked = ({ pointIndex }) => {
    const lives = behind[pointIndex];
    if (lives.length === 1) study.open(lives[0]);
    else if (lives.length)
      dialog(counted(lives.length, "failure"), longTable(columns(study), lives));
  };
  return card(
    null,
    chart("Weibull probability plot. Its points are listed under Lives.", traces, layout, clicked),
    muted("Click a point to open it. Drag to zoom, and double-click to zoom out."),
  );
}

/** Whole numbers at 1, 2 and 5 in each decade, or at fewer or more where the range asks for it. */
function ageTicks(line) {
  const [first, last] = [line[0], line.at(-1)].map(({ time }) => Math.log10(time));
  if (last - first < 0.7) return {};
  const steps = last - first > 3 ? [1] : [1, 2, 5];
  const decades = Array.from({ length: last - first + 3 }, (_, n) => Math.floor(first) + n);
  const tickvals = decades.flatMap((decade) => steps.map((step) => step * 10 ** decade));
  return { tickvals, ticktext: tickvals.map(number) };
}

const paperHeight = (percent) => Math.log(-Math.log(1 - percent / 100));

/** Failures of one age each have a point of their own, or else they share one. */
function livesBehind(points, lives) {
  const byAge = (items) => {
    const groups = new Map(items.map(({ time }) => [time, /** @type {any[]} */ ([])]));
    for (const item of items) groups.get(item.time)?.push(item);
    return groups;
  };
  const [failed, plotted] = [byAge(lives.filter(isFailure)), byAge(points)];
  return points.map((point) => {
    const [own, twins] = [failed.get(point.time) ?? [], plotted.get(point.time) ?? []];
    return own.length === twins.length ? [own[twins.indexOf(point)]] : own;
  });
}

/** @param {Study} study */
function bLives({ fit, unit, query }) {
  const [atAge] = fit.reliability;
  const percents = (shares) => shares.map((share) => share && 100 * share);
  const bounds = atAge && range(percents(atAge.bounds));
  const lifeColumns = [
    ["Failed", ({ percent }) => `B${percent}`],
    [`Age, ${unit}`, ({ life }) => figure(life), "number"],
    [`${chance(fit.confidence)} bounds`, (row) => range(row.bounds), "number"],
  ];
  return h(
    "div",
    { class: "b-lives" },
    table(lifeColumns, fit.b_lives),
    filterBar(field(`Reliability at age, ${unit}`, numberInput("age", query.age))),
    atAge &&
      h(
        "p",
        { role: "status" },
        h("strong", {}, chance(atAge.value)),
        ` of new parts reach that age${bounds ? ` (${bounds}%)` : ""}.`,
      ),
  );
}

/** @param {Study} study */
function columns(study) {
  const ending = (life) => {
    if (life.running) return "Still running";
    return isFailure(life) ? "Failure" : "Suspension";
  };
  const seenFrom = (life) => life.entry > 0 && `watched from ${number(life.entry)}`;
  const mayExclude = canWrite() || !study.source.scope;
  const exclude = (life) =>
    !life.running &&
    button("Exclude…", () => void study.open(life), "small", {
      "aria-label": `Exclude the life of ${number(life.time)} ${study.unit}`,
    });
  return [
    [`Age, ${study.unit}`, (life) => withRemark(number(life.time), seenFrom(life))],
    ["Ended as", ending],
    ...study.columns,
    mayExclude && ["Action", exclude, "controls"],
  ];
}

/** @param {Study} study */
function livesTable(study) {
  const rows = h("div");
  const options = Object.keys(ORDERS).map((name) => [name, name]);
  const draw = () =>
    fill(rows, longTable(columns(study), study.lives.toSorted(ORDERS[order.value])));
  const order = select("order", options, null, { onchange: draw });
  draw();
  return section("Lives", h("div", { class: "filters" }, field("Show first", order)), rows);
}
