// The bar that narrows a page. Its values go into the address.

import { list } from "./api.js";
import { h } from "./dom.js";
import { change } from "./routes.js";
import { changedValues, dateInput, field, select } from "./widgets.js";

/** @import { Query } from "./routes.js" */

const MOST_UNFOLDED = 2;
let unfolded = false;

/** On a phone, all but the first filter wait behind this. */
function foldButton() {
  const onclick = () => (toggle.ariaExpanded = String((unfolded = !unfolded)));
  const state = { name: "fold", "aria-expanded": String(unfolded) };
  const toggle = h("button", { type: "button", class: "phone-only", onclick, ...state }, "Filters");
  return toggle;
}

/**
 * Only what was changed is applied, so the others keep what their controls cannot show, such as a
 * time of day. A typed date applies on Enter or on leaving it, as half a date is a date too.
 * @param {import("./dom.js").Content} controls
 * @param {(changes: Query) => void} apply
 */
export function filterBar(controls, apply = change) {
  let typingDate = false;
  const applyChanges = () => {
    if (!bar.checkValidity()) return;
    const changes = unapplied();
    unapplied = changedValues(bar);
    if (Object.keys(changes).length) apply(changes);
  };
  const onkeydown = (event) => {
    typingDate = event.target.type === "date";
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    applyChanges();
  };
  const listeners = {
    onkeydown,
    onkeyup: () => (typingDate = false),
    onchange: ({ target }) => (typingDate && target.type === "date") || applyChanges(),
    onfocusout: () => ((typingDate = false), applyChanges()),
    onsubmit: (event) => event.preventDefault(),
  };
  const bar = h("form", { class: "filters", "aria-label": "Filters", ...listeners }, controls);
  let unapplied = changedValues(bar);
  if (bar.children.length > MOST_UNFOLDED) bar.children[0].after(foldButton());
  return bar;
}

/**
 * The fields for a type and, where there is a hierarchy, a branch of it.
 * @param {Query} query
 */
export async function scopeFields(query) {
  const [types, branches] = await Promise.all([
    list("equipment/types"),
    list("equipment", { has_children: true }),
  ]);
  const typeOptions = types.map(({ type, count }) => [type, `${type} (${count})`]);
  const branchOptions = branches.map(({ tag, name }) => [tag, name ? `${tag}: ${name}` : tag]);
  // A filter that is in force must show, or it could not be lifted.
  const choice = (name, all, options) => {
    const unlisted = query[name] && !options.some(([value]) => value === query[name]);
    const extra = unlisted ? [[query[name], query[name]]] : [];
    return select(name, [["", all], ...options, ...extra], query[name]);
  };
  return [
    field("Type", choice("type", "All", typeOptions)),
    (branches.length || query.under) && field("Branch", choice("under", "All", branchOptions)),
  ];
}

/** @param {Query} query */
export function windowField(query) {
  const chosen = Number(query.window_days ?? 30);
  const days = [...new Set([7, 30, 90, 365, chosen])].sort((a, b) => a - b);
  const options = days.map((count) => [count, `${count} days`]);
  return field("Look ahead", select("window_days", options, chosen));
}

/** @param {Query} query */
export const asOfField = (query) => field("As of", dateInput("as_of", query.as_of));
