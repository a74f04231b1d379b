// Changing what is stored of machines.

import { list, listAll, patch, put } from "../api.js";
import { h } from "../dom.js";
import { counted, date } from "../format.js";
import { currentRoute, refresh } from "../routes.js";
import {
  changedValues,
  checkbox,
  dateInput,
  field,
  fieldset,
  formDialog,
  grid,
  input,
  lead,
  select,
  toast,
  writeButton,
} from "../widgets.js";

async function typeField(value, properties = {}) {
  const options = (await list("equipment/types")).map(({ type }) => h("option", { value: type }));
  const control = input("type", value, {
    list: "types",
    placeholder: "such as pump",
    ...properties,
  });
  return [field("Type", control), h("datalist", { id: "types" }, options)];
}

/** Resolves to whether it changed. */
export async function editMachine(machine) {
  const text = (label, name, hint = "") => field(label, input(name, machine[name]), hint);
  const day = (label, name, hint = "") => field(label, dateInput(name, machine[name]), hint);
  const fields = h(
    "div",
    {},
    grid(
      text("Name", "name"),
      await typeField(machine.type),
      text("Part of", "parent", "The tag above it."),
      text("Its meter counts", "usage_unit", "Such as hours."),
    ),
    fieldset(
      "Dates",
      day("Commissioned", "commissioned_at"),
      day("Retired", "retired_at"),
      day("Failures recorded from", "observed_from"),
      day("Records complete until", "observed_until", "Blank if they are up to date."),
    ),
    checkbox(
      "No part was renewed before its first record",
      "original_parts",
      machine.original_parts,
    ),
  );
  const changes = changedValues(fields);
  const store = () => patch(`equipment/${machine.id}`, changes());
  const saved = await formDialog(`Edit ${machine.tag}`, fields, "Save", store);
  if (saved) toast(`${machine.tag} is saved.`);
  return saved;
}

/** Resolves to whether any machine got a type. */
export async function typeMachines() {
  const machines = await listAll("equipment", {
    has_children: "false",
    under: currentRoute().query.under,
  });
  const untyped = machines.filter((machine) => !machine.type);
  const label = ({ tag, name }) => (name ? `${tag}: ${name}` : tag);
  const ticks = untyped.map((machine) => checkbox(label(machine), `machine-${machine.id}`, true));
  const content = [
    lead("Machines of one type are analysed together. Leave ticked those that are alike."),
    await typeField(null, { required: true }),
    h("div", { class: "ticks" }, ticks),
  ];
  return formDialog("Give machines a type", content, "Save", async (values) => {
    const chosen = untyped.filter(({ id }) => values[`machine-${id}`]);
    await put("equipment", { items: chosen.map(({ tag }) => ({ tag, type: values.type })) });
    toast(`${counted(chosen.length, "machine")} typed as ${values.type}.`);
  });
}

export const untypedNote = () =>
  h(
    "div",
    { class: "note caution" },
    h("p", {}, "Some machines have no type, so they can have no strategies or named parts."),
    writeButton("Give them a type", async () => (await typeMachines()) && refresh(), "small"),
  );

const SILENCES = [
  ["retired_at", "It was retired"],
  ["observed_until", "It runs, but its records end"],
  ["", "Leave it as it is"],
];

/**
 * Asks of each silent machine what became of it. Resolves to whether that was stored.
 * @param {{id: number, equipment: string, retired_at: string}[]} silent With their last records.
 */
export function explainSilence(silent) {
  const question = ({ id, equipment, retired_at: last }) =>
    grid(
      field(
        `${equipment}, last recorded ${date(last)}`,
        select(`cause-${id}`, SILENCES, "retired_at"),
      ),
      field(
        `Date for ${equipment}`,
        dateInput(`day-${id}`, last, { min: date(last), required: true }),
      ),
    );
  return formDialog("What became of these machines?", silent.map(question), "Save", (values) => {
    const items = silent
      .filter(({ id }) => values[`cause-${id}`])
      .map(({ id, equipment, retired_at: last }) => {
        // Midnight would fall before the last record of that day.
        const day = values[`day-${id}`];
        return { tag: equipment, [values[`cause-${id}`]]: day === date(last) ? last : day };
      });
    return items.length && put("equipment", { items });
  });
}
