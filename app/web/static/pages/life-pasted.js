// Lives that are pasted or read from a file. They stay in this tab, and are never stored.

import { upload } from "../api.js";
import { h } from "../dom.js";
import { counted, number } from "../format.js";
import { change, refresh } from "../routes.js";
import {
  button,
  card,
  field,
  form,
  formDialog,
  grid,
  input,
  lead,
  more,
  section,
  table,
} from "../widgets.js";
import { COLUMN_FIELDS, inPageWords } from "./life-words.js";

const ITEM = "wearout-pasted-lives";
const EXAMPLE = "410, 655, 720, 880, 935, 1040, 1190, 1420, 800+, 800+, 1500+";

/** @type {{given: any, lives: any[], warnings: any[], unit: string, excluded: any[]} | null} */
let held = JSON.parse(sessionStorage.getItem(ITEM) ?? "null");

function hold(pasted) {
  held = pasted;
  try {
    sessionStorage.setItem(ITEM, JSON.stringify(pasted));
  } catch {
    sessionStorage.removeItem(ITEM); // Too large to outlast a reload.
  }
}

export async function pastedLives() {
  if (!held) return { controls: card("Paste ages or a life table", pasteForm({})), sample: null };
  const { given, unit, excluded, warnings } = held;
  const lives = held.lives
    .map((life, row) => {
      const left = excluded.filter((each) => each.row === row).length;
      return { ...life, row, count: life.count - left };
    })
    .filter(({ count }) => count);
  const plain = ({ time, status, count, entry, after }) => ({ time, status, count, entry, after });
  const attributes = Object.keys(held.lives[0]?.covariates ?? {});
  const withValues = (life, names) => ({
    ...plain(life),
    covariates: Object.fromEntries(names.map((name) => [name, life.covariates[name]])),
  });
  /** @type {import("./life.js").Sample} */
  const sample = {
    source: { lives: lives.map(plain), unit },
    unit,
    lives,
    warnings,
    attributes,
    withAttributes: (names) => ({ lives: lives.map((life) => withValues(life, names)), unit }),
    columns: [
      lives.some(({ count }) => count > 1) && ["Parts", (life) => number(life.count), "number"],
      ...attributes.slice(0, 4).map((name) => [name, (life) => String(life.covariates[name])]),
    ],
    describe: (life) => attributes.map((name) => `${name}: ${life.covariates[name]}`),
    open: openLife,
    excluded: excluded.length && section("Excluded", table(excludedColumns(unit), excluded)),
  };
  const total = held.lives.reduce((sum, { count }) => sum + count, 0);
  const title = `Change the data (${counted(total, "part")})`;
  return { controls: more(title, card(null, pasteForm(given))), sample };
}

function pasteForm(given) {
  const text = h("textarea", { name: "text", rows: 6, spellcheck: "false" }, given.text);
  const file = h("input", { type: "file", onchange: () => (text.value = "") });
  text.oninput = () => (file.value = "");
  const corrections = more(
    "If the table is misread",
    lead("Name a column by its header, or write none to leave it out."),
    grid(
      field("Status that means a failure", input("failed", given.failed)),
      Object.entries(COLUMN_FIELDS).map(([name, label]) => field(label, input(name, given[name]))),
    ),
  );
  const fields = [
    field(
      "Ages, or a table with a header",
      text,
      "Put + after the age of a part that has not failed: 410, 655, 900+. A table may have " +
        "columns for age, status and count, and others such as maker to compare by.",
    ),
    grid(
      field("Or a file", file, "CSV or Excel."),
      field("Unit", input("unit", given.unit, { placeholder: "such as hours", maxlength: 40 })),
    ),
    corrections,
  ];
  const analyse = async (values) => {
    const pasted = values.text && new File([values.text], "pasted.txt");
    const source = file.files?.[0] ?? pasted;
    if (!source) throw new Error("Paste some ages, or choose a file.");
    const { lives, warnings, unit } = await parse(source, values).catch((error) => {
      corrections.open = true;
      throw inPageWords(error);
    });
    const named = values.unit ?? (unit === "as given" ? "time units" : unit);
    hold({ given: values, lives, warnings, unit: named, excluded: [] });
    change({ attributes: null });
  };
  const example = !given.text && button("Fill in an example", () => (text.value = EXAMPLE));
  return h("div", { class: "pasted" }, form(fields, "Analyse", analyse, example));
}

/** Every other column that is filled in throughout becomes an attribute. */
async function parse(file, values) {
  const mapped = Object.keys(COLUMN_FIELDS).filter((name) => values[name]);
  const options = {
    failed: values.failed,
    map: mapped.map((name) => `${name}:${values[name] === "none" ? "" : values[name]}`),
  };
  const read = (covariates) => upload("lives/parse", file, { ...options, covariates });
  const plain = await read([]);
  const used = Object.values(plain.columns);
  const others = plain.headers.filter((header) => header && !used.includes(header));
  if (!others.length) return plain;
  return read(others)
    .catch(({ errors = [] }) =>
      read(others.filter((name) => !errors.some((e) => e.column === name))),
    )
    .catch(() => plain);
}

function openLife({ row, time, status, count }) {
  const reason = input("reason", null, { required: true });
  const effect = count > 1 ? `This leaves out one of the ${count} parts of that age.` : null;
  const exclude = (values) => {
    hold({ ...held, excluded: [...(held?.excluded ?? []), { row, time, reason: values.reason }] });
    refresh();
  };
  const title = `The ${status} at ${number(time)} ${held?.unit}`;
  return formDialog(title, field("Reason to exclude it", reason, effect), "Exclude", exclude);
}

function excludedColumns(unit) {
  const bringBack = (life) => {
    hold({ ...held, excluded: held?.excluded.filter((each) => each !== life) });
    refresh();
  };
  return [
    [`Age, ${unit}`, (life) => number(life.time)],
    ["Reason", (life) => life.reason, "wide"],
    ["Action", (life) => button("Bring back", () => bringBack(life), "small"), "controls"],
  ];
}
