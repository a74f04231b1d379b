// The form that narrows a page to a type and a branch of the hierarchy.

import { list } from "./api.js";
import { h } from "./dom.js";
import { go } from "./routes.js";
import { field, select } from "./widgets.js";

export async function scopeFilters(page, query, ...others) {
  const [types, branches] = await Promise.all([
    list("equipment/types"),
    list("equipment", { has_children: true }),
  ]);
  const typeOptions = types.map(({ type, count }) => [type, `${type} (${count})`]);
  const branchOptions = branches.map(({ tag, name }) => [tag, name ? `${tag}: ${name}` : tag]);
  const apply = (event) => {
    event.preventDefault();
    if (form.checkValidity()) go(page, Object.fromEntries(new FormData(form)));
  };
  const form = h(
    "form",
    { class: "filters", "aria-label": "Filters", onchange: apply, onsubmit: apply },
    field("Type", select("type", [["", "All types"], ...typeOptions], query.type)),
    field("Branch", select("under", [["", "Whole plant"], ...branchOptions], query.under)),
    others,
  );
  return form;
}

export function windowFilter(query) {
  const options = [7, 30, 90, 365].map((days) => [days, `${days} days`]);
  return field("Look ahead", select("window_days", options, query.window_days ?? 30));
}

export function asOfFilter(query) {
  const value = query.as_of?.slice(0, 10);
  return field("As of", h("input", { type: "date", name: "as_of", min: "1900-01-01", value }));
}
