import { get, listAll } from "../api.js";
import { filterBar, scopeFields } from "../filters.js";
import { date } from "../format.js";
import { firstStep } from "../plan/frame.js";
import { editMachine, machineSelection, typeMachines } from "../records/machines.js";
import { address, pick, refresh } from "../routes.js";
import {
  empty,
  field,
  heading,
  input,
  linkButton,
  machineLink,
  pagedTable,
  writeButton,
} from "../widgets.js";

const TITLE = "Machines";

function recordsReach({ retired_at, observed_until }) {
  if (retired_at) return `retired ${date(retired_at)}`;
  return observed_until ? date(observed_until) : "today";
}

const editButton = (machine) =>
  writeButton("Edit", async () => (await editMachine(machine)) && refresh(), "small", {
    name: `machine-${machine.id}`,
    "aria-label": `Edit ${machine.tag}`,
  });

const COLUMNS = [
  ["Tag", (machine) => machineLink(machine.tag)],
  ["Name", (machine) => machine.name],
  ["Type", (machine) => machine.type],
  ["Part of", (machine) => machine.parent],
  ["Commissioned", (machine) => date(machine.commissioned_at)],
  ["Records reach", recordsReach],
  ["Actions", editButton, "controls"],
];

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const asked = { ...pick(query, "type", "under", "search"), limit: 50 };
  const [nothingYet, found, leaves, scope] = await Promise.all([
    firstStep(TITLE),
    get("equipment", asked),
    get("equipment", { ...asked, has_children: "false" }),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const search = input("search", query.search, {
    type: "search",
    placeholder: "Tag, name or type",
  });
  const all = () => listAll("equipment", { ...asked, limit: 1000 });
  const { column, bar } = machineSelection(all, refresh);
  const giveTypes = async () => (await typeMachines()) && refresh();
  return [
    heading(
      TITLE,
      leaves.items.some(({ type }) => !type) && writeButton("Give machines a type", giveTypes),
      linkButton("Names spelt alike", address("names")),
    ),
    filterBar([field("Search", search), scope]),
    found.items.length
      ? [pagedTable([column, ...COLUMNS], found, "equipment", asked), bar]
      : empty("No machines match", "Try wider filters."),
  ];
}
