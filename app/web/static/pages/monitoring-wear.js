// Wear fits: how fast a type's parts wear, and when each will reach its limit.

import { get, list, post, remove } from "../api.js";
import { filterBar } from "../filters.js";
import { chance, componentName, counted, date, number } from "../format.js";
import { change } from "../routes.js";
import {
  badge,
  confirmThen,
  empty,
  field,
  formDialog,
  lead,
  numberInput,
  select,
  tiles,
  warnings,
  writeButton,
} from "../widgets.js";
import { together } from "../widgets/figures.js";
import { channelField, componentField, typeFields } from "./monitoring-fields.js";
import { forecasts } from "./monitoring-forecasts.js";
import { measured } from "./monitoring-limits.js";

const PURPOSE =
  "Where a reading such as thickness or clearance moves towards a limit, a wear fit says when " +
  "each machine will get there. It needs no failures.";

/** @param {import("../routes.js").Query} query */
export async function wearView(query) {
  const fits = await list("degradation/fits");
  const create = (style) => writeButton("Fit wear", () => fitWear(query), style);
  if (!fits.length) return empty("No wear fits yet", PURPOSE, create("primary"));
  const { id } =
    fits.find((each) => `${each.id}` === query.fit) ??
    fits.find(({ type }) => type === query.type) ??
    fits[0];
  const fit = await get(`degradation/fits/${id}`);
  const { unit, leave_one_out: trial } = fit;
  const channels = await list("condition/limits", { type: fit.type });
  const reading = (value) =>
    measured(value, channels.find(({ channel }) => channel === fit.channel)?.unit);
  const options = fits.map((each) => [each.id, nameOf(each)]);
  const deleteFit = () =>
    void confirmThen(
      "Delete this wear fit?",
      "The plan stops using it. The readings stay.",
      "Delete",
      () => remove(`degradation/fits/${id}`).then(() => change({ fit: null })),
    );
  const columns = [
    [
      "Reading now",
      (life) => [reading(life.wear), life.failed && [" ", badge("at the limit", "urgent")]],
      "number",
    ],
  ];
  const curve = ({ equipment }) => ["wear", "Wear and its forecast", { equipment, fit_id: id }];
  return [
    filterBar(
      together(
        field("Wear fit", select("fit", options, id)),
        create(),
        writeButton("Delete", deleteFit, "danger"),
      ),
    ),
    tiles([
      [
        `Typical life, ${unit}`,
        number(fit.typical_life),
        null,
        `to wear from ${reading(fit.wear_when_new)} to ${reading(fit.wear_limit)}`,
      ],
      ["Wear rate", pace(fit), null, `from ${counted(fit.runs, "part")}`],
      trial && ["Typical error", chance(trial.life_median_error), null, "on machines held out"],
      trial && ["90% intervals that held", chance(trial.coverage)],
    ]),
    warnings(fit.warnings, { about: fit }),
    forecasts(fit, columns, curve),
  ];
}

const nameOf = ({ type, component, channel, created_at: at }) =>
  `${type}, ${componentName(component)}: ${channel} (${date(at)})`;

function pace({ curve, time_power: power }) {
  if (curve) return "Curved";
  if (power === 1) return "Steady";
  return power > 1 ? "Speeds up" : "Slows down";
}

async function fitWear(query) {
  const fields = await typeFields(query.type, (channels, components) => [
    channelField(channels),
    field(
      "Reading at which the part has failed",
      numberInput("wear_limit", null, { min: null, required: true }),
      "Readings may rise or fall to it.",
    ),
    componentField("Part that wears", components, "When it is renewed, its wear starts again."),
  ]);
  formDialog("Fit wear", [fields, lead("The plan will use this fit.")], "Fit", async (values) => {
    if (!values.channel) throw new Error("Choose a type that has readings.");
    change({ fit: (await post("degradation/fit", values)).id });
  });
}
