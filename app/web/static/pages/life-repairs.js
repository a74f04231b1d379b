// Whether failures come faster as machines age, and how much a repair restores.

import { post } from "../api.js";
import { h } from "../dom.js";
import { chance, number } from "../format.js";
import { COLOURS, card, chart, live, section, tiles, warnings } from "../widgets.js";
import { range } from "../widgets/figures.js";
import { axis, band, curve, steps } from "./life-charts.js";

const TRENDS = {
  worsening: ["Worsening", "urgent", "failures come faster with age"],
  improving: ["Improving", null, "failures come slower with age"],
  none: ["No trend", null, "the rate may be steady"],
};

/** @param {import("./life.js").Study} study */
export async function trendView(study) {
  const request = { ...study.source, confidence: study.fitting.confidence };
  const found = await post("trends/test", request);
  const { power_law: law, mcf, unit } = found;
  const expected = law && mcf.map(({ time }) => ({ time, value: (time / law.scale) ** law.shape }));
  const traces = [
    ...band(`${chance(request.confidence)} bounds`, mcf),
    steps("Recorded", mcf),
    ...(law ? [curve("Crow-AMSAA", expected, { color: COLOURS.orange, dash: "dash" })] : []),
  ];
  const layout = {
    xaxis: axis(`Age of the machine, ${unit}`, { hoverformat: ",.4r" }),
    yaxis: axis("Failures per machine", { hoverformat: ".3r" }),
  };
  const shown = [...found.warnings, ...study.warnings, ...(study.fit?.warnings ?? [])];
  return [
    tiles([
      ["Trend", ...(TRENDS[found.trend] ?? ["Too few failures"])],
      ["Laplace statistic", number(found.laplace), null, "above 0 when worsening"],
      law && ["Crow-AMSAA β", number(law.shape), null, range(law.bounds.shape)],
      law && [`MTBF now, ${unit}`, number(law.current_mtbf)],
    ]),
    study.notices(found),
    mcf.length && card(null, chart("Cumulative failures against age", traces, layout)),
    section(
      "What a repair restores",
      live(() => repairs(request, shown), "Fitting the repairs"),
    ),
  ];
}

async function repairs(request, except) {
  const found = await post("repairs/fit", request);
  const kept = found.bounds.age_kept.map((share) => share && 100 * share);
  const verdict = (kind) => (found.rejected.includes(kind) ? "Ruled out" : "Possible");
  return [
    h("p", {}, found.reasons.join(" ")),
    tiles([
      ["Age left after a repair", `${number(100 * found.age_kept)}%`, null, `${range(kept)}%`],
      ["As good as new", verdict("perfect")],
      ["As bad as old", verdict("minimal")],
      ["Shape when new", number(found.shape), null, range(found.bounds.shape)],
    ]),
    warnings(found.warnings, { about: request.scope, except }),
  ];
}
