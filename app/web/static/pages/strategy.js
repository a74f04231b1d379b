// The form for what only the plant knows of a part: its costs and its failure's consequence.

import { list, put } from "../api.js";
import { fill, h } from "../dom.js";
import { componentName, number, words } from "../format.js";
import { refresh } from "../routes.js";
import { failure, field, muted, select } from "../widgets.js";

const CONSEQUENCES = ["safety", "environmental", "operational", "non_operational"];

export function strategyForm(row) {
  const outcome = h("div");
  const onsubmit = (event) => {
    event.preventDefault();
    save(row, new FormData(event.target)).then(refresh, (error) => fill(outcome, failure(error)));
  };
  const cost = (name) =>
    h("input", {
      name,
      type: "number",
      min: 0,
      step: "any",
      required: true,
      value: row.costs?.[name],
      placeholder: row.suggested_costs?.[name] && `orders: ${number(row.suggested_costs[name])}`,
    });
  const consequences = CONSEQUENCES.map((name) => [name, words(name)]);
  return h(
    "details",
    { class: "more" },
    h("summary", {}, row.costs ? "Change costs" : "Set costs, to find the cheapest task"),
    h("p", {}, muted(`For the ${componentName(row.component)} of every ${row.type}.`)),
    h(
      "form",
      { class: "filters", onsubmit },
      field("A planned replacement", cost("planned")),
      field("A failure, with lost production", cost("failure")),
      field("Consequence", select("consequence", consequences, row.consequence)),
      h("button", { class: "primary" }, "Save"),
    ),
    outcome,
  );
}

async function save({ type, component }, form) {
  // A strategy is replaced whole, so start from the one that now applies.
  const stored = await list("strategies", { type });
  // As in the plan, letter case matters only where both spellings are stored.
  const own =
    stored.find((strategy) => strategy.component === component) ??
    stored.find((strategy) => strategy.component?.toLowerCase() === component?.toLowerCase());
  const { id, ...kept } = own ?? stored.find((strategy) => strategy.component === null) ?? {};
  const costs = { planned: Number(form.get("planned")), failure: Number(form.get("failure")) };
  const consequence = form.get("consequence");
  const name = own?.component ?? component;
  await put("strategies", { items: [{ ...kept, type, component: name, costs, consequence }] });
}
