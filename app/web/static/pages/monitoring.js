import { get, list, post } from "../api.js";
import { fill, h } from "../dom.js";
import { chance, componentName, dateTime, number, words } from "../format.js";
import { refresh } from "../routes.js";
import {
  button,
  empty,
  failure,
  field,
  heading,
  importLink,
  muted,
  select,
  table,
  tiles,
  warnings,
} from "../widgets.js";

const TITLE = "Remaining-life models";
const POLL_MILLISECONDS = 700;
const METHODS = [
  ["auto", "Best by cross-validation"],
  ["anfis", "ANFIS, with readable rules"],
  ["ensemble", "Ensemble"],
];
const COMPARISON_COLUMNS = [
  ["Candidate", (candidate) => words(candidate.method)],
  ["Cross-validated RMSE", (candidate) => number(candidate.rmse), "number"],
];

const isUnfinished = ({ status }) => status === "queued" || status === "running";

export async function page() {
  const [types, models, channels] = await Promise.all([
    list("equipment/types"),
    list("rul/models", { limit: 50 }),
    list("readings/channels", { limit: 1 }),
  ]);
  if (!models.length && !(types.length && channels.length)) {
    const advice = "A model learns from the readings of machines of one type that ran to failure.";
    const action = importLink("Import readings", "readings");
    return [heading(TITLE), empty("No readings yet", advice, action)];
  }
  const [monitored] = models.length
    ? models
    : await list("equipment", { tag: channels[0].equipment });
  return [heading(TITLE), trainingForm(types, monitored.type), models.map(modelCard)];
}

function trainingForm(types, likelyType) {
  const outcome = h("div");
  const onsubmit = (event) => {
    event.preventDefault();
    const given = [...new FormData(event.target)].filter(([, value]) => String(value).trim());
    post("rul/models", Object.fromEntries(given)).then(refresh, (error) =>
      fill(outcome, failure(error)),
    );
  };
  const horizon = {
    name: "horizon",
    type: "number",
    min: 0,
    step: "any",
    placeholder: "automatic",
  };
  const form = h(
    "form",
    { class: "filters", onsubmit },
    field(
      "Type",
      select(
        "type",
        types.map(({ type }) => [type, type]),
        likelyType,
      ),
    ),
    field("Component", h("input", { name: "component", placeholder: "automatic" })),
    field("Method", select("method", METHODS)),
    field("Longest life to predict", h("input", horizon)),
    h("button", { class: "primary" }, "Train"),
  );
  return [form, outcome];
}

function modelCard(model) {
  const card = h("section", { class: "card" });
  const show = (current) => {
    const title = `Model ${current.id}: ${current.type}, ${componentName(current.component)}`;
    fill(
      card,
      h("h2", {}, title),
      isUnfinished(current) ? progress(current, show) : result(current),
    );
  };
  show(model);
  return card;
}

function progress(model, show) {
  const bar = h("progress", { max: 1, value: 0, "aria-label": "Training" });
  const status = h("span", { role: "status" });
  const poll = async () => {
    const job = await get(`jobs/${model.job_id}`);
    if (!isUnfinished(job)) return show(await get(`rul/models/${model.id}`));
    bar.value = job.progress;
    status.textContent = job.status === "queued" ? "Waiting for a worker" : "Training";
  };
  const keepPolling = async () => {
    await poll().catch((error) => (status.textContent = error.message));
    if (bar.isConnected) setTimeout(keepPolling, POLL_MILLISECONDS);
  };
  setTimeout(keepPolling);
  const cancel = button("Cancel", () => post(`jobs/${model.job_id}/cancel`));
  return h("div", { class: "filters" }, bar, status, cancel);
}

function result(model) {
  if (model.status === "failed") return failure({ message: model.error });
  if (model.status === "cancelled") return muted("Training was cancelled.");
  const rules = model.rules.map((rule) => h("li", {}, rule.text));
  return [
    h("p", {}, muted(`Trained ${dateTime(model.trained_at)} UTC on ${model.channels.join(", ")}.`)),
    tiles([
      ["Method", words(model.chosen_method)],
      [`Typical error (RMSE), ${model.unit}`, number(model.validation.rmse)],
      ["90% intervals that held", chance(model.validation.coverage)],
      [`Horizon, ${model.unit}`, number(model.horizon)],
    ]),
    warnings(model.warnings),
    model.comparison.length > 1 && table(COMPARISON_COLUMNS, model.comparison),
    rules.length &&
      h("details", { class: "more" }, h("summary", {}, "Its rules"), h("ul", {}, rules)),
  ];
}
