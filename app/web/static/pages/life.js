// Life data: one set of lives, from the work orders or pasted, and the analyses of it.

import { post } from "../api.js";
import { stylesheet } from "../dom.js";
import { chance, counted } from "../format.js";
import { address } from "../routes.js";
import { failure, heading, live, tabs, tiles, warnings } from "../widgets.js";
import { figure, range } from "../widgets/figures.js";
import { attributesView } from "./life-attributes.js";
import { costView } from "./life-cost.js";
import { fitView } from "./life-fit.js";
import { distributionsView, patternView } from "./life-models.js";
import { pastedLives } from "./life-pasted.js";
import { trendView } from "./life-repairs.js";
import { storedLives } from "./life-stored.js";
import { inPageWords, withPageRemedy } from "./life-words.js";

await stylesheet(import.meta.url);

/** @import { Content } from "../dom.js" */
/** @import { Query } from "../routes.js" */

/**
 * The lives under study, wherever they came from.
 * @typedef {object} Sample
 * @property {Record<string, any>} source What an analysis takes: `scope`, or `lives` and `unit`.
 * @property {string} unit
 * @property {any} [costs] Those of the part's strategy.
 * @property {any[]} lives
 * @property {any[]} warnings
 * @property {string[]} attributes
 * @property {(names: string[]) => Record<string, any>} withAttributes The source of a regression.
 * @property {any[]} columns Those that tell one life from another.
 * @property {(life: any) => string[]} describe The same, for a point under the pointer.
 * @property {(life: any) => unknown} open
 * @property {Content} excluded
 */

/**
 * @typedef {Sample & {query: Query, fit: any, fitting: any, notices: (answer: any) => Content}} Study
 *   `fit` is null if the lives support none. `notices` shows an answer's further warnings.
 */

const B_LIVES = [1, 5, 10, 20, 50];
const VIEWS = {
  fit: { title: "Weibull fit", draw: fitView, hasControls: true },
  distributions: { title: "Distributions", draw: distributionsView },
  pattern: { title: "Failure pattern", draw: patternView },
  cost: { title: "Cheapest age", draw: costView, hasControls: true },
  attributes: { title: "Attributes", draw: attributesView, hasControls: true },
  trend: { title: "Trend and repairs", draw: trendView },
};

/** @param {Query} query */
export async function page(query) {
  const isPasted = query.source === "pasted";
  const { controls, sample } = await (isPasted ? pastedLives() : storedLives(query));
  return [
    heading("Life data"),
    tabs("Source of the lives", [
      ["From work orders", address("life"), !isPasted],
      ["Pasted or from a file", address("life", { source: "pasted" }), isPasted],
    ]),
    controls,
    sample && (await analyses(sample, query)),
  ];
}

/** @type {(sample: Sample, query: Query) => Promise<Content>} */
async function analyses(sample, query) {
  const fitting = {
    method: query.method,
    bounds_method: query.bounds,
    confidence: Number(query.confidence ?? 0.95),
    fixed_shape: query.shape && Number(query.shape),
  };
  const asked = { b_lives: B_LIVES, reliability_at: query.age ? [Number(query.age)] : [] };
  let refusal = { message: "" };
  const fit = await post("weibull/fit", { ...sample.source, ...fitting, ...asked }).catch(
    (error) => void (refusal = inPageWords(error, sample.warnings)),
  );
  const known = [
    ...new Map([...sample.warnings, ...(fit?.warnings ?? [])].map((w) => [w.message, w])).values(),
  ];
  const about = sample.source.scope;
  const notices = (answer) =>
    warnings(answer.warnings.map(withPageRemedy), { about, except: known });
  const study = { ...sample, query, fit, fitting, notices };
  // Pasted lives are in no order of time, so they can show no trend.
  const names = Object.keys(VIEWS).filter((name) => about || name !== "trend");
  const shown = names.includes(query.view) ? query.view : "fit";
  const view = () =>
    VIEWS[shown].draw(study).catch((error) => {
      const reason = inPageWords(error, sample.warnings);
      return reason.message !== refusal.message && failure(reason);
    });
  return [
    fit ? summary(fit, sample.unit) : failure(refusal),
    warnings(known.map(withPageRemedy), { about, shown: 1 }),
    tabs(
      "Analyses",
      names.map((name) => [
        VIEWS[name].title,
        address("life", { ...query, view: name }),
        name === shown,
      ]),
    ),
    // Controls must come with the page, for the keyboard to keep its place among them.
    VIEWS[shown].hasControls ? await view() : live(view, "Working it out"),
  ];
}

function summary(fit, unit) {
  const bounded = (bounds) => range(bounds) && `${chance(fit.confidence)}: ${range(bounds)}`;
  return tiles([
    ["Failures", fit.failures.toLocaleString("en"), null, counted(fit.suspensions, "suspension")],
    ["Shape β", figure(fit.shape), null, [bounded(fit.bounds.shape), meaning(fit.bounds.shape)]],
    [`Scale η, ${unit}`, figure(fit.scale), null, bounded(fit.bounds.scale)],
    [`B10 life, ${unit}`, figure(fit.b10), null, bounded(fit.bounds.b10)],
    [`Mean life, ${unit}`, figure(fit.mean_life)],
  ]);
}

function meaning([low, high]) {
  if (low == null || high == null || low === high) return null;
  if (low > 1) return ", wear-out";
  return high < 1 ? ", early failures" : ", may be random";
}
