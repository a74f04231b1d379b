// A model's fuzzy rules. A change is tried on held-out machines before it is adopted.

import { canWrite } from "../access.js";
import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { chance, number } from "../format.js";
import { change } from "../routes.js";
import {
  actions,
  badge,
  button,
  card,
  field,
  form,
  grid,
  lead,
  more,
  numberInput,
  section,
  select,
  table,
  tiles,
  toast,
  warnings,
  working,
  writeButton,
} from "../widgets.js";

const NOTICEABLE = 0.01; // as a share of the error

export function rulesSection(model) {
  const path = `rul/models/${model.id}`;
  const outcome = h("div", { "aria-live": "polite" });
  const showing = async (text, content) => {
    fill(outcome, working(text));
    fill(outcome, await content().finally(() => fill(outcome)));
    outcome.scrollIntoView({ block: "nearest" });
  };
  const tryChange = (title, edit) =>
    showing("Trying it on machines held out", async () =>
      trialCard(model, title, edit, await post(`${path}/rules/evaluate`, edit)),
    );
  const tryRule = (rule) => tryChange(`With the rule for ${premise(model, rule)}`, { add: [rule] });
  const suggest = () =>
    showing("Trying rules", async () => {
      const { items } = await get(`${path}/rules/suggestions`, { limit: 5 });
      const columns = [
        ["A rule for", ({ rule }) => premise(model, rule), "wide"],
        ["Effect", ({ effect }) => effectInWords(effect)],
        [
          "Action",
          ({ rule }) => button("Try", () => tryRule({ when: rule.when }), "small"),
          "controls",
        ],
      ];
      return items.length ? table(columns, items) : lead("No further rule would help.");
    });
  const retune = async () => change({ model: (await post(`${path}/retune`)).id });
  const without = (rule) =>
    rule.origin !== "base" &&
    button(
      "Try without it",
      () => tryChange(`Without rule ${rule.id}`, { remove: [rule.id] }),
      "small",
    );
  const columns = [
    ["When", (rule) => premise(model, rule), "wide"],
    ["Life used", (rule) => conclusion(rule), "wide"],
    ["Origin", ({ origin }) => (origin === "base" ? "Learnt" : badge("added", "info"))],
    ["Action", without, "controls"],
  ];
  const hasAdded = model.rules.some(({ origin }) => origin !== "base");
  const submit = (values) => {
    const when = Object.fromEntries(
      model.inputs.map(({ name }, place) => [name, values[`input-${place}`]]),
    );
    if (model.rules.some((rule) => premise(model, rule) === premise(model, { when }))) {
      throw new Error("The model has a rule for that case already. Choose another combination.");
    }
    return tryRule({ when, then: values.used == null ? null : { intercept: values.used / 100 } });
  };
  const used = numberInput("used", null, { max: 100, placeholder: "as the data suggest" });
  return section(
    "Rules",
    table(columns, model.rules),
    more(
      "The rules as formulas",
      h(
        "ul",
        {},
        model.rules.map(({ text }) => h("li", {}, text)),
      ),
    ),
    card(
      canWrite() ? "Add a rule from your experience" : "Try a rule from your experience",
      form(
        grid(model.inputs.map(inputField), field("Then life used is, %", used)),
        "See its effect",
        submit,
        button("Suggest rules", suggest),
        hasAdded && writeButton("Tune all rules together", retune),
      ),
      outcome,
    ),
  );
}

function inputField({ name, sets, rises_with_wear: rises }, place) {
  const where = ({ shape }) => (shape === "gaussian" ? "near" : rises ? "above" : "below");
  const options = sets.map((set) => [
    set.label,
    `${set.label} (${where(set)} ${number(set.centre)})`,
  ]);
  // The learnt rules give every input one label, so a new rule starts with two.
  const choice = select(`input-${place}`, options, place ? "normal" : "high");
  return field(`${place ? "And" : "When"} ${name} is`, choice);
}

const premise = ({ inputs }, { when }) =>
  inputs.map(({ name }) => `${name} ${when[name]}`).join(", ");

const conclusion = ({ then }) =>
  Object.values(then.coefficients).some(Boolean)
    ? "Follows the readings"
    : `${Math.round(100 * then.intercept)}%`;

function effectInWords({ change: difference, rmse_before: before }) {
  const share = difference / before;
  if (Math.abs(share) < NOTICEABLE) return "Hardly any change";
  return `${Math.round(100 * Math.abs(share))}% ${share < 0 ? "less" : "more"} error`;
}

function trialCard(model, title, edit, trial) {
  const { effect, clearly_worse: isWorse } = trial;
  const store = async () => {
    const { id } = await post(`rul/models/${model.id}/rules`, edit);
    await post(`rul/models/${id}/adopt`);
    toast(`The plan now uses model ${id}. You can go back to model ${model.id}.`);
    change({ model: id });
  };
  const before = (value) => `before: ${value}`;
  return [
    h("h3", {}, title),
    tiles([
      ["Effect", effectInWords(effect), isWorse && "urgent", "on machines held out"],
      [
        `Typical error, ${model.unit}`,
        number(effect.rmse_after),
        null,
        before(number(effect.rmse_before)),
      ],
      [
        "90% intervals that held",
        chance(trial.validation.coverage),
        null,
        before(chance(model.validation.coverage)),
      ],
    ]),
    warnings(trial.warnings, { except: model.warnings }),
    actions(
      writeButton(
        isWorse ? "Adopt it although it is worse" : "Adopt this change",
        store,
        isWorse ? "danger" : "primary",
      ),
    ),
  ];
}
