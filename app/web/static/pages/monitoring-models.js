// Remaining-life models: training one, its forecasts, and which version the plan uses.

import { canWrite } from "../access.js";
import { get, post, remove } from "../api.js";
import { h } from "../dom.js";
import { filterBar } from "../filters.js";
import { chance, componentName, counted, date, number } from "../format.js";
import { change, refresh } from "../routes.js";
import {
  badge,
  checkbox,
  confirmThen,
  empty,
  failure,
  field,
  formDialog,
  isUnfinished,
  jobProgress,
  lead,
  live,
  more,
  numberInput,
  section,
  select,
  table,
  tiles,
  toast,
  warnings,
  writeButton,
} from "../widgets.js";
import { together } from "../widgets/figures.js";
import { componentField, typeFields } from "./monitoring-fields.js";
import { forecasts } from "./monitoring-forecasts.js";
import { rulesSection } from "./monitoring-rules.js";

const PURPOSE =
  "A model learns from the readings of machines that ran to failure, and says how long the " +
  "others of their type have left.";
const METHODS = {
  auto: "Whichever proves best",
  anfis: "Fuzzy rules that you can add to",
  ensemble: "Ensemble",
  ridge: "Linear",
  age: "Age alone",
};
const methodName = (method) => (method === "anfis" ? "Fuzzy rules" : (METHODS[method] ?? method));

/** @param {import("../routes.js").Query} query */
export async function modelsView(query) {
  const { items: models, in_plan: inPlan } = await get("rul/models", { limit: 200 });
  const create = (style) => writeButton("Train a model", () => train(query), style);
  if (!models.length) return empty("No models yet", PURPOSE, create("primary"));
  const used = models.filter(({ id }) => inPlan.includes(id));
  const model =
    models.find(({ id }) => `${id}` === query.model) ??
    used.find(({ type }) => type === query.type) ??
    used[0] ??
    models[0];
  const standing = (each) =>
    used.includes(each) ? "in the plan" : each.status === "ready" ? "not used" : each.status;
  const options = models.map((each) => [each.id, `${nameOf(each)} (${standing(each)})`]);
  const deleteModel = () =>
    void confirmThen(
      `Delete model ${model.id}?`,
      "The readings and other versions stay.",
      "Delete",
      () => remove(`rul/models/${model.id}`).then(() => change({ model: null })),
    );
  return [
    filterBar(
      together(
        field("Model", select("model", options, model.id)),
        create(),
        writeButton("Delete", deleteModel, "danger"),
      ),
    ),
    modelContent(model, used.includes(model), query.as_of),
  ];
}

const nameOf = ({ id, type, component }) => `${id}: ${type}, ${componentName(component)}`;

function modelContent(model, isInPlan, as_of) {
  if (isUnfinished(model)) return jobProgress(model.job_id, "Training", refresh);
  if (model.status === "failed")
    return failure({ message: model.error.replace("POST /v1/degradation/fit", "a wear fit") });
  if (model.status === "cancelled") return lead("Its training was cancelled.");
  const { id, unit, validation, data } = model;
  const adopt = async () => {
    await post(`rul/models/${id}/adopt`);
    toast(`The plan now uses model ${id}.`);
    change({ model: id });
  };
  const predictions = async () => {
    const answer = await post("rul/predict", { model_id: id, type: model.type, as_of });
    const columns = [["Life used", (life) => chance(life.life_used), "number"]];
    const plotOf = ({ equipment }) => [
      "rul",
      "Readings and remaining life",
      { equipment, model_id: id, as_of },
    ];
    const shown = [...model.warnings, ...answer.warnings];
    return [
      warnings(answer.warnings, { about: model, except: model.warnings }),
      forecasts({ ...answer, warnings: shown }, columns, plotOf),
    ];
  };
  const origin = model.parent_id
    ? `Version ${model.version}, changed from model ${model.parent_id}`
    : "Trained";
  return [
    h(
      "p",
      { class: "actions" },
      isInPlan ? badge("The plan uses this model", "good") : badge("The plan does not use it"),
      !isInPlan && writeButton("Adopt this version", adopt, "small primary"),
      h(
        "span",
        { class: "muted" },
        `${origin} on ${date(model.trained_at)}. It reads ${model.channels.join(", ") || "only the age"}.`,
      ),
    ),
    tiles([
      [`Typical error, ${unit}`, number(validation.rmse), null, "RMSE on machines held out"],
      ["90% intervals that held", chance(validation.coverage)],
      [
        "Method",
        methodName(model.chosen_method),
        null,
        `from ${counted(data.failed_runs, "failure")}`,
      ],
      [`Looks ahead, ${unit}`, number(model.horizon)],
    ]),
    warnings(model.warnings, { about: model }),
    model.comparison.length > 1 &&
      more("The methods that were tried", table(comparisonColumns(unit), model.comparison)),
    section("Machines", live(predictions, "Predicting")),
    model.rules.length
      ? rulesSection(model)
      : canWrite() && lead("To add rules of your own, train a model with fuzzy rules."),
  ];
}

const comparisonColumns = (unit) => [
  ["Method", ({ method }) => methodName(method)],
  [`Typical error, ${unit}`, ({ rmse }) => number(rmse), "number"],
  ["Too hopeful by", ({ bias }) => number(bias), "number"],
  ["Intervals that held", ({ coverage }) => chance(coverage), "number"],
];

async function train(query) {
  /** @type {string[]} */
  let known = [];
  const fields = await typeFields(query.type, (channels, components) => {
    known = channels;
    const only = components.length === 1 ? components[0] : undefined;
    const ticks = (kind, checked) =>
      channels.map((name, place) => checkbox(name, `${kind}-${place}`, checked));
    return [
      componentField("Part that fails", components, "Only its renewals end a life.", only),
      field("Method", select("method", Object.entries(METHODS))),
      more(
        "Readings and horizon",
        field(
          "Longest life worth telling apart",
          numberInput("horizon", null, { placeholder: "the median life" }),
        ),
        h("fieldset", {}, h("legend", {}, "Readings to learn from"), ticks("use", true)),
        h(
          "fieldset",
          {},
          h("legend", {}, "Readings of load or speed, not of wear"),
          ticks("regime"),
        ),
      ),
    ];
  });
  const effect = lead(
    "The plan takes the newest model of a part. You can go back to an older one.",
  );
  formDialog("Train a model", [fields, effect], "Train", async (values) => {
    const { type, component, method, horizon } = values;
    if (!method) throw new Error("Choose a type that has readings.");
    const regimes = known.filter((_, place) => values[`regime-${place}`]);
    const used = known.filter((name, place) => values[`use-${place}`] && !regimes.includes(name));
    const channels = used.length < known.length ? used : null;
    const regime_channels = regimes.length ? regimes : null;
    const queued = await post("rul/models", {
      type,
      component,
      method,
      horizon,
      channels,
      regime_channels,
    });
    change({ model: queued.id });
  });
}
