// A machine's work orders and inspections in one table, newest first.

import { get, list, listAll } from "../api.js";
import { fill, h } from "../dom.js";
import { EVENT_KINDS, date, number } from "../format.js";
import { filterBar } from "../filters.js";
import { address, refresh } from "../routes.js";
import { button, field, lead, live, section, select, table, writeButton } from "../widgets.js";
import { editOrder, orderKind, orderPart, orderSelection, orderText } from "./orders.js";

const PAGE_SIZE = 15;
const KINDS = [["", "Everything"], ...EVENT_KINDS];

/** An inspection, in the shape of a work order. */
function asEntry({ at, system_id, wear, failed, replaced, note }) {
  const levels = Object.entries(wear).map(([part, level]) => `${part} ${number(level)}`);
  const findings = { Wear: levels, Failed: failed, Replaced: replaced };
  const sentences = Object.entries(findings)
    .filter(([, found]) => found.length)
    .map(([title, found]) => `${title}: ${found.join(", ")}.`);
  return { at, system_id, kind: "inspection", description: [...sentences, note ?? ""].join(" ") };
}

async function inspectionsOf(equipment, until) {
  const systems = await list("inspections/systems", { equipment });
  const lists = systems.map(({ id }) => listAll(`inspections/systems/${id}/inspections`));
  const entries = (await Promise.all(lists)).flat().map(asEntry);
  return entries.filter(({ at }) => !until || Date.parse(at) <= Date.parse(until));
}

const control = (entry) =>
  entry.kind === "inspection"
    ? h("a", { href: address("inspections", { system: entry.system_id }) }, "Open")
    : writeButton("Edit", async () => (await editOrder(entry)) && refresh(), "small", {
        name: `order-${entry.id}`,
      });

function columnsFor(entries) {
  const amount = (title, name) =>
    entries.some((entry) => entry[name] != null) && [
      title,
      (entry) => number(entry[name]),
      "number",
    ];
  return [
    ["Date", (entry) => h("time", {}, date(entry.at))],
    amount("Meter", "usage"),
    ["Kind", orderKind],
    entries.some(orderPart) && ["Part", orderPart],
    ["Description", orderText, "wide"],
    amount("Downtime, h", "downtime_hours"),
    amount("Cost", "cost"),
    ["Actions", control, "controls"],
  ];
}

async function entriesTable(query) {
  const inspections = query.kind ? [] : await inspectionsOf(query.equipment, query.until);
  const view = h("div");
  const orders = [];
  const { column, bar } = orderSelection(() => listAll("events", query), refresh);
  const addPage = async (cursor = null) => {
    const page = await get("events", { ...query, order: "newest", limit: PAGE_SIZE, cursor });
    orders.push(...page.items);
    const instant = (entry) => Date.parse(entry.at) || 0;
    const oldest = page.next_cursor ? instant(orders.at(-1)) : -Infinity;
    const entries = [...orders, ...inspections.filter((entry) => instant(entry) >= oldest)];
    if (inspections.length) entries.sort((a, b) => instant(b) - instant(a));
    fill(
      view,
      entries.length
        ? table([column, ...columnsFor(entries)], entries)
        : lead("Nothing is recorded."),
      page.next_cursor &&
        button("Show more", () => addPage(page.next_cursor), "", { name: "more" }),
      bar,
    );
  };
  await addPage();
  return view;
}

/** @type {(equipment: string, until?: string) => HTMLElement} */
export function history(equipment, until) {
  const query = { equipment, until, kind: null };
  const entries = live(() => entriesTable(query));
  const apply = (changes) => (Object.assign(query, changes), entries.reload());
  return section("History", filterBar(field("Show", select("kind", KINDS)), apply), entries);
}
