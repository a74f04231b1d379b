// The orders behind a finding or a sum.

import { get, listAll } from "../api.js";
import { h } from "../dom.js";
import { capitalised, date, number } from "../format.js";
import { editOrder, orderSelection, orderText } from "../records/orders.js";
import { lead, live, machineLink, pagedTable, writeButton } from "../widgets.js";

const PAGE_SIZE = 15;

/**
 * @param {string} path
 * @param {import("../routes.js").Query} query
 * @param {() => unknown} changed Called once any of them is corrected.
 */
export function ordersBehind(path, query, changed) {
  const paged = { ...query, limit: PAGE_SIZE };
  const edit = async ({ id }) => (await editOrder(await get(`events/${id}`))) && changed();
  return live(async () => {
    const first = await get(path, paged);
    if (!first.items.length) return lead("No orders match.");
    const { column, bar } = orderSelection(() => listAll(path, query), changed);
    const ifAny = (name, shown) => first.items.some((order) => order[name] != null) && shown;
    const amount = (title, name) => ifAny(name, [title, (order) => number(order[name]), "number"]);
    const columns = [
      column,
      ["Date", (order) => h("time", {}, date(order.at))],
      ["Machine", (order) => machineLink(order.equipment)],
      ["Kind", (order) => capitalised(order.kind)],
      ifAny("item", ["Item", (order) => order.item]),
      ["Description", orderText, "wide"],
      amount("Downtime, h", "downtime_hours"),
      amount("Cost", "cost"),
      ["Actions", (order) => writeButton("Edit", () => edit(order), "small"), "controls"],
    ];
    return [pagedTable(columns, first, path, paged), bar];
  }, "Loading the orders");
}
