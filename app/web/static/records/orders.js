// Showing and correcting work orders.

import { patch } from "../api.js";
import { h } from "../dom.js";
import { EVENT_KINDS, capitalised, counted, date } from "../format.js";
import {
  badge,
  button,
  changedValues,
  dateInput,
  field,
  formDialog,
  grid,
  input,
  lead,
  numberInput,
  select,
  selection,
  toast,
} from "../widgets.js";

export const orderKind = (order) => [
  capitalised(order.kind),
  order.inferred?.counts_as_service && h("small", {}, "counts as a service"),
  order.excluded && [" ", badge("excluded", "caution")],
];

export function orderPart({ component, position, inferred }) {
  const name = component ?? inferred?.component;
  if (!name) return null;
  const source = inferred?.confident ? "from its text" : "unsure, from its text";
  const side = position ?? inferred?.position;
  return [side ? `${name} (${side})` : name, !component && h("small", {}, source)];
}

export const orderText = (order) => [
  order.description,
  h(
    "small",
    {},
    [order.external_id, order.failure_mode, order.excluded].filter(Boolean).join(" · "),
  ),
];

/** Resolves to whether it changed. */
export async function editOrder(order) {
  const text = (label, name, properties = {}) => field(label, input(name, order[name], properties));
  const amount = (label, name, properties = {}) =>
    field(label, numberInput(name, order[name], properties));
  const fields = h(
    "div",
    { class: "form" },
    order.description && lead(order.description),
    grid(
      field("Date", dateInput("at", order.at)),
      field("It was a", select("kind", EVENT_KINDS, order.kind)),
      text("Part", "component", { placeholder: order.inferred?.component }),
      text("Position", "position", { placeholder: order.inferred?.position }),
      text("How it failed", "failure_mode"),
      amount("Meter", "usage"),
      amount("Downtime, hours", "downtime_hours"),
      amount("Cost", "cost", { min: null }),
    ),
    field(
      "Reason to exclude it",
      input("excluded", order.excluded),
      "With a reason it stays listed, and counts in no analysis.",
    ),
  );
  const changes = changedValues(fields);
  const title = `Work order on ${order.equipment}${order.at ? `, ${date(order.at)}` : ""}`;
  const saved = await formDialog(title, fields, "Save", () =>
    patch(`events/${order.id}`, changes()),
  );
  if (saved) toast("The work order is saved.");
  return saved;
}

/**
 * Ticks for a table of orders, to correct many at once.
 * @param {() => any[] | Promise<any[]>} all
 * @param {() => unknown} changed
 * @param {(orders: any[]) => any} [otherButtons]
 */
export const orderSelection = (all, changed, otherButtons = () => null) =>
  selection({
    noun: "order",
    keyOf: (order) => order.id,
    nameOf: (order) => `the order on ${order.equipment} of ${date(order.at)}`,
    all,
    buttons: (orders) => [
      otherButtons(orders),
      button("Correct all", async () => (await editOrders(orders)) && changed(), "small"),
    ],
  });

function editOrders(orders) {
  const fields = [
    lead("What you leave blank stays as it is."),
    grid(
      field("Each was a", select("kind", [["", "(as it is)"], ...EVENT_KINDS])),
      field("Part", input("component")),
      field("Position", input("position")),
    ),
    field("Reason to exclude them", input("excluded")),
  ];
  return formDialog(
    `Correct ${counted(orders.length, "order")}`,
    fields,
    "Save",
    async (values) => {
      const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value));
      const { updated } = await patch("events", { ids: orders.map(({ id }) => id), ...given });
      toast(`${counted(updated, "order")} changed.`);
    },
  );
}
