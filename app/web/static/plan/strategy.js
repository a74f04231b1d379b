// A strategy as a form's values, and back.

import { list, put, remove } from "../api.js";
import { h } from "../dom.js";
import { componentName, number } from "../format.js";
import {
  button,
  checkbox,
  field,
  fieldset,
  formDialog,
  lead,
  more,
  numberInput,
  select,
  toast,
} from "../widgets.js";

/**
 * A type's component. `typical` is one of its rows in the plan, if it has any.
 * @typedef {{type: string, component: string | null, typical?: any}} Kind
 */

export const CONSEQUENCES = [
  ["operational", "Production"],
  ["non_operational", "Repair only"],
  ["safety", "Safety"],
  ["environmental", "Environment"],
];
const REPAIRS = [
  ["auto", "As the records show"],
  ["renews", "As good as new"],
  ["minimal", "As old as it was"],
];
const CLOCKS = [
  ["", "As the records allow"],
  ["calendar", "Days"],
  ["usage", "The meter"],
];

/** @param {Kind} kind */
export const kindName = ({ type, component }) => `${type} ${componentName(component)}`;

/**
 * As in the plan, letter case matters only where both spellings are stored.
 * @type {(kind: Kind, stored: any[]) => any}
 */
export function ownStrategy({ type, component }, stored) {
  const ofType = stored.filter((one) => one.type === type);
  return (
    ofType.find((one) => one.component === component) ??
    ofType.find((one) => one.component?.toLowerCase() === component?.toLowerCase())
  );
}

/** @type {(kind: Kind, stored: any[]) => any} */
export function strategyInForce(kind, stored) {
  const general = ownStrategy({ type: kind.type, component: null }, stored);
  return ownStrategy(kind, stored) ?? (general?.applies_to === "all_components" ? general : null);
}

const statesTimes = (values) =>
  (values.pf_interval ?? values.present_interval ?? values.life_low) != null;

/**
 * @param {Kind} kind
 * @param {any} strategy The one in force, if any.
 */
export function toValues(kind, strategy) {
  const percent = (share) => share && Number((share * 100).toPrecision(12));
  const [life_low, life_high] = strategy?.prior?.mean_life ?? [];
  const [shape_low, shape_high] = strategy?.prior?.shape ?? [];
  return {
    planned: strategy?.costs?.planned,
    failure: strategy?.costs?.failure,
    overhaul: strategy?.costs?.overhaul,
    check: strategy?.costs?.check,
    setup_cost: strategy?.setup_cost,
    // The age at which a whole machine is renewed says nothing of its parts.
    present_interval: strategy?.component || !kind.component ? strategy?.present_interval : null,
    mandatory: strategy?.mandatory ?? false,
    lead_time_days: strategy?.spares?.lead_time_days,
    service_level: percent(strategy?.spares?.service_level ?? 0.95),
    // Without a strategy the FMEA may have set it, and storing costs must not lower it.
    consequence: strategy?.consequence ?? kind.typical?.consequence ?? "operational",
    pf_interval: strategy?.pf_interval,
    clock: strategy?.clock,
    repair: strategy?.repair ?? "auto",
    hidden: strategy?.hidden ?? false,
    accepted_chance: percent(strategy?.max_failure_probability ?? 0.1),
    unavailability: percent(strategy?.max_unavailability),
    for_components: strategy?.applies_to !== "whole_machine",
    life_low,
    life_high,
    shape_low,
    shape_high,
  };
}

/** A stored time without a clock is in days. A first one is taken on the plan's clock. */
const clockOf = (kind, values) =>
  values.clock ?? (statesTimes(values) ? "calendar" : (kind.typical?.clock ?? "calendar"));

/** @type {(kind: Kind, values: Record<string, any>) => string} */
export function timeUnit(kind, values) {
  if (clockOf(kind, values) === "calendar") return "days";
  return kind.typical?.clock === "usage" ? kind.typical.unit : "meter units";
}

function pair(first, second, problem) {
  if ((first == null) !== (second == null)) throw new Error(problem);
  return first == null ? null : [first, second];
}

function range(low, high, name) {
  if (low != null && high != null && low >= high) {
    throw new Error(`Give the low end of the ${name} first, and then a higher one.`);
  }
  return pair(low, high, `Give both ends of the ${name}, or neither.`);
}

/**
 * A strategy is replaced whole, so the changes are laid over the one that is now in force.
 * @type {(kind: Kind, changes: Record<string, any>) => Promise<void>}
 */
export async function saveStrategy(kind, changes) {
  const stored = await list("strategies", { type: kind.type });
  const before = toValues(kind, strategyInForce(kind, stored));
  const values = { ...before, ...changes };
  const { planned, failure, overhaul = null, check = null, lead_time_days = null } = values;
  const hasCosts = pair(
    planned,
    failure,
    "Give both the planned and the failure cost, or neither.",
  );
  const isNew = (name) => values[name] != null && values[name] !== before[name];
  if (!hasCosts && (isNew("overhaul") || isNew("check"))) {
    throw new Error(
      "The cost of an overhaul or a check needs the planned and the failure cost too.",
    );
  }
  const mean_life = range(values.life_low, values.life_high, "mean life");
  const shape = range(values.shape_low, values.shape_high, "shape");
  const isFirstTime = statesTimes(values) && !statesTimes(before);
  const item = {
    type: kind.type,
    component: ownStrategy(kind, stored)?.component ?? kind.component,
    costs: hasCosts && { planned, failure, overhaul, check },
    present_interval: values.present_interval ?? null,
    mandatory: values.mandatory,
    spares: { lead_time_days, service_level: values.service_level / 100 },
    setup_cost: values.setup_cost ?? null,
    consequence: values.consequence,
    pf_interval: values.pf_interval,
    clock: values.clock ?? (isFirstTime ? clockOf(kind, before) : null),
    repair: values.repair,
    hidden: values.hidden,
    max_failure_probability: values.accepted_chance / 100,
    max_unavailability: values.unavailability ? values.unavailability / 100 : null,
    applies_to: values.for_components ? "all_components" : "whole_machine",
    prior: (mean_life || shape) && { mean_life, shape },
  };
  await put("strategies", { items: [item] });
}

export const POSITIVE = { min: 1e-9 };

/**
 * Every field of a strategy, in a dialog. Resolves to whether it changed.
 * @param {Kind} kind
 */
export async function editStrategy(kind) {
  const stored = await list("strategies", { type: kind.type });
  const own = ownStrategy(kind, stored);
  const values = toValues(kind, strategyInForce(kind, stored));
  const amount = (label, name, hint = "", limits = {}) =>
    field(label, numberInput(name, values[name], { ...POSITIVE, ...limits }), hint);
  const choice = (label, name, options, properties = {}) =>
    field(label, select(name, options, values[name], properties));
  const onOrders = (name) => {
    const mean = kind.typical?.suggested_costs?.[name];
    return mean ? `Orders average ${number(mean)}.` : "";
  };
  const found = values.present_interval == null && kind.typical?.present_interval;
  const onRecord = found ? `The records show ${number(found)} ${kind.typical.unit}.` : "";
  const units = [0, 1, 2, 3].map(() => h("span", {}, timeUnit(kind, values)));
  const showUnit = ({ target }) => {
    const unit = timeUnit(kind, { ...values, clock: target.value || null });
    for (const label of units) label.textContent = unit;
  };
  const forget = async () => {
    await remove(`strategies/${own.id}`);
    content.closest("dialog")?.close("done");
  };
  const content = h(
    "div",
    {},
    lead(`For every ${kind.type}.`),
    fieldset(
      "Costs",
      amount("A planned job", "planned", onOrders("planned")),
      amount("A failure, with lost production", "failure", onOrders("failure")),
      amount("An overhaul", "overhaul", "Where repairs do not renew the machine."),
      amount("Set-up", "setup_cost", "What a planned job spends on stopping.", { min: 0 }),
      amount("A check or a test", "check"),
    ),
    fieldset(
      "What you do now",
      amount(["Replaced at an age of, ", units[3]], "present_interval", onRecord),
      amount("A spare's lead time, days", "lead_time_days", "", { max: 3650 }),
    ),
    checkbox("Law, warranty or policy fixes that age", "mandatory", values.mandatory),
    fieldset(
      "The failure",
      choice("At worst it harms", "consequence", CONSEQUENCES),
      amount(["P-F interval, ", units[0]], "pf_interval", "From a first sign to the failure."),
    ),
    more(
      "What you know of its life, and other settings",
      fieldset(
        "Before the records are counted, you are 90% sure of",
        amount(["Mean life from, ", units[1]], "life_low"),
        amount(["Mean life to, ", units[2]], "life_high"),
        amount("Weibull shape from", "shape_low", "1 is random.", { min: 0.1, max: 30 }),
        amount("Weibull shape to", "shape_high", "3 is sharp wear-out.", { min: 0.1, max: 30 }),
      ),
      fieldset(
        "Other settings",
        choice("Age is counted in", "clock", CLOCKS, { onchange: showUnit }),
        choice("A repair leaves it", "repair", REPAIRS),
        amount("Accepted chance of failure, %", "accepted_chance", "", {
          max: 99.9,
          required: true,
        }),
        amount("Accepted time failed unseen, %", "unavailability", "", { max: 99.9 }),
        amount("Spares met from stock, %", "service_level", "", {
          min: 50,
          max: 99.99,
          required: true,
        }),
      ),
      checkbox("A failure goes unnoticed in normal running", "hidden", values.hidden),
      !kind.component &&
        checkbox("Also for parts that have no strategy", "for_components", values.for_components),
      own && h("p", {}, button("Delete this strategy", forget, "danger")),
    ),
  );
  const save = (changes) => saveStrategy(kind, changes);
  const changed = await formDialog(`Strategy: ${kindName(kind)}`, content, "Save", save);
  if (changed) toast(`The strategy for ${kindName(kind)} is updated.`);
  return changed;
}
