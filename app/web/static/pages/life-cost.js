// The age of replacement that costs least. Costs tried here are not stored.

import { post } from "../api.js";
import { h } from "../dom.js";
import { filterBar } from "../filters.js";
import { TASKS, chance, number } from "../format.js";
import {
  COLOURS,
  card,
  chart,
  failure as failed,
  field,
  lead,
  numberInput,
  tiles,
} from "../widgets.js";
import { axis, curve } from "./life-charts.js";
import { curvesOf } from "./life-models.js";
import { inPageWords } from "./life-words.js";

/** @import { Study } from "./life.js" */

/** @param {Study} study */
export async function costView(study) {
  const { query, unit } = study;
  const stored = study.costs;
  const planned = Number(query.planned ?? stored?.planned) || null;
  const failure = Number(query.failure ?? stored?.failure) || null;
  const bar = filterBar([
    field("Cost of a planned replacement", numberInput("planned", planned)),
    field("Cost of a failure", numberInput("failure", failure)),
  ]);
  if (!planned || !failure) {
    return [lead("Give both costs. That of a failure includes the lost production."), bar];
  }
  const isStored = planned === stored?.planned && failure === stored?.failure;
  const costs = { planned, failure };
  const request = isStored ? study.source : { ...study.source, costs };
  const advice = await post("tasks/recommend", request).catch((error) => ({ error }));
  if (advice.error) return [bar, failed(inPageWords(advice.error, study.warnings))];
  const { replacement: best, interval } = advice;
  const reasons = advice.reasons.map((reason) => h("li", {}, reason));
  return [
    lead(isStored ? "These are the strategy's costs. Try others: nothing is stored." : TRIED),
    bar,
    tiles([
      ["Advice", TASKS[advice.task], null, interval && `interval ${number(interval)} ${unit}`],
      [
        `Cheapest age, ${unit}`,
        best ? number(best.age) : "None",
        null,
        !best && "none is shown to pay",
      ],
      best && ["Saving", chance(best.saving), null, "against running to failure"],
      best && ["Fail sooner", chance(best.failure_probability), null, "of the parts"],
    ]),
    study.notices(advice),
    h("ul", { class: "reasons" }, reasons),
    advice.model && advice.run_to_failure_cost_rate && (await costChart(study, advice, costs)),
  ];
}

const TRIED = "These costs are only tried here, and are not stored.";

async function costChart(study, advice, costs) {
  const { replacement: best, run_to_failure_cost_rate: unplanned } = advice;
  const { reliability } = await curvesOf(study, advice.model, 1.5 * (best?.age ?? 0));
  const rates = costRates(reliability, costs);
  const level = rates.map(({ time }) => ({ time, value: unplanned }));
  const traces = [
    curve("Replace at this age", rates),
    curve("Run to failure", level, { color: COLOURS.grey, dash: "dash" }),
    best && {
      ...curve("Cheapest", [{ time: best.age, value: best.cost_rate }]),
      mode: "markers",
      marker: { color: COLOURS.orange, size: 11 },
    },
  ];
  const layout = {
    xaxis: axis(`Age at replacement, ${study.unit}`, { hoverformat: ",.4r" }),
    yaxis: axis(`Cost per ${study.unit.replace(/s$/, "")}`, {
      range: [0, 2 * unplanned],
      hoverformat: ",.3r",
    }),
  };
  return card(null, chart("Cost against the age of replacement", traces.filter(Boolean), layout));
}

/** The expected cost of one part over its expected time in service, for each age of replacement. */
function costRates(reliability, { planned, failure }) {
  let service = 0;
  return reliability.slice(1).map(({ time, value }, place) => {
    const before = reliability[place];
    service += ((time - before.time) * (value + before.value)) / 2;
    return { time, value: (planned * value + failure * (1 - value)) / service };
  });
}
