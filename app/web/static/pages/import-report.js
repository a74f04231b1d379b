// What an import did, or would do.

import { h } from "../dom.js";
import { capitalised, counted, number, words } from "../format.js";
import { failure, table, tiles, warnings } from "../widgets.js";

const MOST_ROW_ERRORS = 50;
const ERROR_COLUMNS = [
  ["Row", (fault) => String(fault.row), "number"],
  ["Column", (fault) => fault.column],
  ["Problem", (fault) => fault.message, "wide"],
];
// The service's own words for these name query options, which the form stands in for.
const IN_FORM_WORDS = {
  unmapped_kinds: "Choose above what each work type means.",
  invalid_rows: "Some rows cannot be read. Mend them, or choose above to leave them out.",
};

export function report(answer) {
  const rejected =
    answer.rows - answer.created - answer.updated - answer.unchanged - answer.skipped;
  return [
    tiles([
      ["New", number(answer.created)],
      ["Changed", number(answer.updated)],
      ["Already stored", number(answer.unchanged)],
      ["Left out", number(answer.skipped)],
      ["Unreadable", number(rejected), rejected ? "urgent" : null],
    ]),
    warnings(answer.warnings.filter(({ code }) => code !== answer.refusal?.code)),
    rowErrors(answer.rejected),
  ];
}

export function preview(answer) {
  const { refusal } = answer;
  const wasRead = !refusal || answer.rejected.length;
  return [
    refusal && failure({ message: IN_FORM_WORDS[refusal.code] ?? refusal.detail }),
    wasRead && report(answer),
    answer.preview.length && [
      h("h3", {}, "The first rows, as they would be stored"),
      rows(answer.preview),
    ],
  ];
}

function rowErrors(faults) {
  if (!faults.length) return null;
  const rest = faults.length - MOST_ROW_ERRORS;
  return [
    h("h3", {}, "Rows that cannot be read"),
    table(ERROR_COLUMNS, faults.slice(0, MOST_ROW_ERRORS)),
    rest > 0 && h("p", { class: "muted" }, `And at least ${counted(rest, "more row")}.`),
  ];
}

function rows(stored) {
  const flat = stored.map(({ values, ...fields }) => ({ ...fields, ...values }));
  const names = [...new Set(flat.flatMap(Object.keys))];
  const filled = names.filter((name) => flat.some((row) => row[name] != null));
  const column = (name) => [capitalised(words(name)), (row) => row[name]?.toString()];
  return table(filled.map(column), flat);
}
