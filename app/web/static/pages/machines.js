import { get } from "../api.js";
import { h } from "../dom.js";
import { filterBar, scopeFields } from "../filters.js";
import { date } from "../format.js";
import { empty, field, heading, importLink, machineLink, pagedTable } from "../widgets.js";

const COLUMNS = [
  ["Tag", (machine) => machineLink(machine.tag)],
  ["Name", (machine) => machine.name],
  ["Type", (machine) => machine.type],
  ["Part of", (machine) => machine.parent],
  ["Commissioned", (machine) => date(machine.commissioned_at)],
  ["Records reach", (machine) => (machine.observed_until ? date(machine.observed_until) : "today")],
];

export async function page(query) {
  const search = h("input", { type: "search", name: "search", value: query.search });
  const [page, filters] = await Promise.all([
    get("equipment", query),
    scopeFields(query).then(filterBar),
  ]);
  const advice = "Widen the filters, or import an equipment list or work orders.";
  return [
    heading("Machines"),
    filters,
    page.items.length
      ? pagedTable(COLUMNS, page, "equipment", query)
      : empty("No machines found", advice, importLink("Import a file")),
  ];
}
