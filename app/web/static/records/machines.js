// Changing what is stored of machines.

import { canWrite } from "../access.js";
import { list, listAll, patch, put } from "../api.js";
import { fill, h } from "../dom.js";
import { counted, date, number } from "../format.js";
import { currentRoute, refresh } from "../routes.js";
import {
  button,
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
  selection,
  table,
  toast,
  writeButton,
} from "../widgets.js";

const EXAMPLES = 3;
const FEW_MACHINES = 20;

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

const suggestions = () =>
  listAll("equipment/type-suggestions", { under: currentRoute().query.under });

/** Resolves to whether any machine got a type. */
export async function typeMachines() {
  const suggested = currentRoute().query.search ? [] : await suggestions();
  return suggested.length ? acceptTypes(suggested) : typeBySearch();
}

async function storeTypes(items) {
  if (!items.length) throw new Error("No machine is chosen.");
  await put("equipment", { items });
  const types = new Set(items.map(({ type }) => type));
  const given = types.size === 1 ? items[0].type : counted(types.size, "type");
  toast(`${counted(items.length, "machine")} typed as ${given}.`);
}

function acceptTypes(suggested) {
  const name = (one) =>
    input(`type-${suggested.indexOf(one)}`, one.type, { "aria-label": `Name for ${one.type}` });
  const examples = ({ equipment, reason }) => [
    equipment.slice(0, EXAMPLES).join(", "),
    equipment.length > EXAMPLES && ", …",
    h("small", {}, reason),
  ];
  const columns = [
    ["Type", name],
    ["Machines", ({ equipment }) => number(equipment.length), "number"],
    ["Such as", examples, "wide"],
  ];
  const search = async () => (await typeBySearch()) && refresh();
  const content = [
    lead(
      "Machines of one type are analysed together. Give groups one name to join them, or none to " +
        "leave them out. ",
      button("Choose machines by search instead", search, "quiet"),
    ),
    table(columns, suggested),
  ];
  return formDialog("Suggested types", content, "Accept the types", (values) =>
    storeTypes(
      suggested
        .flatMap(({ equipment }, n) => equipment.map((tag) => ({ tag, type: values[`type-${n}`] })))
        .filter(({ type }) => type),
    ),
  );
}

/** A star stands for any text. Without one, the words may be anywhere. */
function matcher(pattern) {
  const pieces = pattern.split("*").map((piece) => piece.replace(/[^\p{L}\p{N} ]/gu, escaped));
  const found = new RegExp(pieces.length > 1 ? `^${pieces.join(".*")}$` : pieces[0], "iu");
  return ({ tag, name }) => found.test(tag) || found.test(name ?? "");
}

const escaped = (sign) => `\\u{${sign.codePointAt(0).toString(16)}}`;

async function typeBySearch() {
  const { under, search } = currentRoute().query;
  const machines = await listAll("equipment", { has_children: "false", under });
  const untyped = machines
    .filter((machine) => !machine.type)
    .sort((a, b) => a.tag.localeCompare(b.tag, "en", { numeric: true }));
  const [ticks, count] = [h("div", { class: "ticks" }), h("p", { role: "status" })];
  const tick = ({ id, tag, name }) =>
    checkbox(name ? `${tag}: ${name}` : tag, `machine-${id}`, true);
  const show = () => {
    const text = pattern.value.trim();
    const found = text || untyped.length <= FEW_MACHINES ? untyped.filter(matcher(text)) : [];
    fill(count, `${number(found.length)} of ${counted(untyped.length, "machine")} without a type`);
    fill(ticks, found.map(tick));
  };
  const pattern = input("pattern", search, { placeholder: "such as P-1*", oninput: show });
  show();
  const content = [
    lead("Machines of one type are analysed together. Find those that are alike."),
    grid(field("Tag or name", pattern), await typeField(null, { required: true })),
    count,
    ticks,
  ];
  return formDialog("Give machines a type", content, "Save", ({ type, ...ticked }) =>
    storeTypes(
      untyped.filter(({ id }) => ticked[`machine-${id}`]).map(({ tag }) => ({ tag, type })),
    ),
  );
}

/** Resolves to whether they changed. */
async function editMachines(machines) {
  const fields = [
    lead("What you leave blank stays as it is."),
    grid(
      await typeField(null),
      field("Part of", input("parent"), "The tag above them."),
      field("Retired", dateInput("retired_at")),
      field("Failures recorded from", dateInput("observed_from")),
      field("Records complete until", dateInput("observed_until")),
    ),
  ];
  const chosen = counted(machines.length, "machine");
  return formDialog(`Edit ${chosen}`, fields, "Save", async (values) => {
    const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value));
    await put("equipment", { items: machines.map(({ tag }) => ({ tag, ...given })) });
    toast(`${chosen} saved.`);
  });
}

/**
 * Ticks for a table of machines, to edit many at once.
 * @param {() => any[] | Promise<any[]>} all
 * @param {() => unknown} changed
 */
export const machineSelection = (all, changed) =>
  selection({
    noun: "machine",
    keyOf: (machine) => machine.tag,
    nameOf: (machine) => machine.tag,
    all,
    buttons: (machines) =>
      button("Edit all", async () => (await editMachines(machines)) && changed(), "small"),
  });

/** Null where no types can be suggested. */
export async function suggestedTypesNote() {
  const suggested = canWrite() ? await suggestions() : [];
  if (!suggested.length) return null;
  const machines = counted(suggested.flatMap(({ equipment }) => equipment).length, "machine");
  const review = async () => (await acceptTypes(suggested)) && refresh();
  return h(
    "div",
    { class: "note caution" },
    h(
      "p",
      {},
      `No type is stored for ${machines}. The plan and the routines need one, and ` +
        `${counted(suggested.length, "type")} can be suggested.`,
    ),
    button("Review the types", review, "small"),
  );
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
  const answerAll = ({ target }) => {
    for (const own of questions) own.querySelectorAll("select")[0].value = target.value;
  };
  const questions = silent.map(question);
  const forAll = field(
    "For all of them",
    select("all", SILENCES, "retired_at", { onchange: answerAll }),
  );
  const content = [silent.length > 1 && forAll, questions];
  return formDialog("What became of these machines?", content, "Save", (values) => {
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
