// Which distribution fits the lives, and which failure pattern they show.

import { post } from "../api.js";
import { h } from "../dom.js";
import { PATTERNS, capitalised, chance, plainMessage, words } from "../format.js";
import { COLOURS, badge, card, chart, lead, more, table } from "../widgets.js";
import { figure, shareBar, withRemark } from "../widgets/figures.js";
import { axis, curve, steps } from "./life-charts.js";

/** @import { Study } from "./life.js" */

const CURVES_DRAWN = 3;
const STEPS = 400;
const TELLING_DIFFERENCE = 2; // in AICc
const DASHES = ["solid", "dash", "dot"];
const FAMILIES = {
  weibull_3p: "Weibull, three parameters",
  competing_weibulls: "Two competing Weibulls",
  weibull_mixture: "Mixture of two Weibulls",
  defective_weibull: "Weibull, of which only some fail",
};

export const familyName = (name) => FAMILIES[name] ?? capitalised(words(name));

/**
 * A model's curves over all but the longest hundredth of the lives, and at least to `until`. The
 * ages crowd towards zero, where a curve of early failures is steep.
 * @type {(study: Study, model: any, until?: number) => Promise<any>}
 */
export function curvesOf(study, { name, parameters }, until = 0) {
  const ages = study.lives.map(({ time }) => time).sort((a, b) => a - b);
  const end = Math.max(ages[Math.floor(0.99 * ages.length)], until);
  const times = Array.from({ length: STEPS + 1 }, (_, step) => end * (step / STEPS) ** 3);
  return post("weibull/curves", { distribution: { name, parameters }, times });
}

/** @param {Study} study */
export async function distributionsView(study) {
  const [compared, observed] = await Promise.all([
    post("distributions/compare", study.source),
    study.fit?.failures && post("weibull/curves", study.source),
  ]);
  const { items, left_out: leftOut } = compared;
  const drawn = await Promise.all(items.slice(0, CURVES_DRAWN).map((m) => curvesOf(study, m)));
  const colours = [COLOURS.blue, COLOURS.orange, COLOURS.red];
  const traces = [
    steps("The lives (Kaplan-Meier)", observed?.kaplan_meier ?? []),
    ...drawn.map(({ name, reliability }, place) =>
      curve(familyName(name), reliability, { color: colours[place], dash: DASHES[place] }),
    ),
  ];
  const layout = {
    xaxis: axis(`Age, ${study.unit}`, {
      hoverformat: ",.4r",
      range: [0, drawn[0].reliability.at(-1).time],
    }),
    yaxis: axis("Still working", { tickformat: ".0%", range: [0, 1.02] }),
  };
  const reasons = leftOut.map(({ name, reason }) =>
    h("li", {}, `${familyName(name)}: ${plainMessage(reason)}`),
  );
  return [
    lead("The best fit comes first. A model within 2 of the best AICc is about as good."),
    study.notices(compared),
    table(comparisonColumns(items[0], study.unit), items),
    reasons.length && more("Those that could not be fitted", h("ul", {}, reasons)),
    card(null, chart("Reliability against age, of the best distributions", traces, layout)),
  ];
}

function comparisonColumns(best, unit) {
  const behind = ({ aicc }) => (aicc == null || best.aicc == null ? null : aicc - best.aicc);
  const verdict = (model) => {
    if (model === best) return badge("best", "good");
    return (behind(model) ?? Infinity) < TELLING_DIFFERENCE && badge("as good", "info");
  };
  const parameters = (model) =>
    Object.entries(model.parameters)
      .map(([name, value]) => `${words(name)} = ${figure(value)}`)
      .join("; ");
  return [
    [
      "Distribution",
      (model) => withRemark([familyName(model.name), " ", verdict(model)], parameters(model)),
      "wide",
    ],
    ["AICc above the best", (model) => behind(model)?.toFixed(1), "number"],
    ["Log-likelihood", (model) => model.log_likelihood.toFixed(1), "number"],
    [`B10, ${unit}`, (model) => figure(model.b10), "number"],
    [`Mean life, ${unit}`, (model) => figure(model.mean_life), "number"],
  ];
}

/** @param {Study} study */
export async function patternView(study) {
  const [found, { model }] = await Promise.all([
    post("patterns/classify", study.source),
    post("tasks/recommend", study.source),
  ]);
  const columns = [
    ["Pattern", ([letter]) => `${letter}: ${PATTERNS[letter]}`],
    ["Chance", ([, share]) => shareBar(share, chance(share))],
  ];
  const likeliest = Object.entries(found.probabilities).sort((a, b) => b[1] - a[1]);
  return [
    h("p", {}, h("strong", {}, `Pattern ${found.pattern}`), ` is ${found.description}.`),
    study.notices(found),
    h("div", { class: "study" }, model && (await hazard(study, model)), table(columns, likeliest)),
  ];
}

async function hazard(study, model) {
  // Near zero the rate of early failures has no bound, and would flatten the rest.
  const points = (await curvesOf(study, model)).hazard.slice(STEPS / 5);
  const rates = curve(familyName(model.name), points);
  const layout = {
    showlegend: true,
    xaxis: axis(`Age, ${study.unit}`, { hoverformat: ",.4r" }),
    yaxis: axis("Failure rate", { rangemode: "tozero", exponentformat: "e", hoverformat: ".3g" }),
  };
  return card(null, chart("Failure rate against age", [rates], layout));
}
