import { fill, h } from "../dom.js";
import { actions, failure } from "./layout.js";

/** @import { Content } from "../dom.js" */
/** @typedef {Record<string, any>} Values */

let hints = 0;

/**
 * @param {Content} label
 * @param {HTMLElement} control
 * @param {Content} [hint]
 */
export function field(label, control, hint) {
  const id = hint && `hint-${++hints}`;
  if (id) control.setAttribute("aria-describedby", id);
  return h(
    "div",
    { class: "field" },
    h("label", {}, h("span", {}, label), control),
    hint && h("small", { id }, hint),
  );
}

/** @type {(name: string, value?: any, properties?: Values) => HTMLInputElement} */
export const input = (name, value, properties = {}) => h("input", { name, value, ...properties });

/** @type {typeof input} */
export const numberInput = (name, value, properties = {}) =>
  input(name, value, { type: "number", step: "any", min: 0, ...properties });

/**
 * `value` may be a whole timestamp.
 * @type {typeof input}
 */
export const dateInput = (name, value, properties = {}) =>
  input(name, value?.slice(0, 10), {
    type: "date",
    min: "1900-01-01",
    max: "2200-01-01",
    ...properties,
  });

/** @type {(label: Content, name: string, checked?: any, properties?: Values) => HTMLElement} */
export const checkbox = (label, name, checked, properties = {}) =>
  h(
    "label",
    { class: "check" },
    h("input", { type: "checkbox", name, checked: !!checked, ...properties }),
    label,
  );

/**
 * @param {string} name
 * @param {any[][]} options [value, label] pairs.
 * @param {any} [chosen]
 * @param {Values} [properties]
 */
export function select(name, options, chosen, properties = {}) {
  const items = options.map(([value, label]) =>
    h("option", { value, selected: String(value) === String(chosen ?? "") }, label),
  );
  return h("select", { name, ...properties }, items);
}

/**
 * Fields side by side, as many as fit.
 * @param {...Content} fields
 */
export const grid = (...fields) => h("div", { class: "grid" }, fields);

/** @type {(title: string, ...fields: Content[]) => HTMLElement} */
export const fieldset = (title, ...fields) =>
  h("fieldset", {}, h("legend", {}, title), grid(fields));

/**
 * The named controls' values: numbers as numbers, ticks as booleans, and blanks as null.
 * @param {Element} parent
 * @returns {Values}
 */
export function valuesOf(parent) {
  const valueOf = (control) => {
    if (control.type === "checkbox") return control.checked;
    if (control.value.trim() === "") return null;
    return control.type === "number" ? control.valueAsNumber : control.value.trim();
  };
  /** @type {any[]} */
  const controls = [...parent.querySelectorAll(":is(input, select, textarea)[name]")];
  const counted = controls.filter((control) => control.type !== "radio" || control.checked);
  return Object.fromEntries(counted.map((control) => [control.name, valueOf(control)]));
}

/**
 * Gives a function for the values that differ from those held now. A date that is left alone thus
 * keeps its time of day.
 * @param {Element} parent
 * @returns {() => Values}
 */
export function changedValues(parent) {
  const before = valuesOf(parent);
  return () =>
    Object.fromEntries(
      Object.entries(valuesOf(parent)).filter(([name, value]) => value !== before[name]),
    );
}

/**
 * A form that is busy while its action runs, and shows its failure above the button.
 * @param {Content} content
 * @param {string} submitText
 * @param {(values: Values) => unknown} action
 * @param {...Content} otherButtons
 */
export function form(content, submitText, action, ...otherButtons) {
  const outcome = h("div");
  const submit = h("button", { class: "primary" }, submitText);
  const onsubmit = async (event) => {
    event.preventDefault();
    if (submit.ariaBusy === "true") return;
    submit.ariaBusy = "true";
    fill(outcome);
    try {
      await action(valuesOf(element));
    } catch (error) {
      fill(outcome, failure(error));
    } finally {
      submit.ariaBusy = null;
    }
  };
  const buttons = actions(submit, otherButtons);
  const element = h("form", { class: "form", onsubmit }, content, outcome, buttons);
  return element;
}
