// What an import did, or would do.

import { h } from "../dom.js";
import { counted, number } from "../format.js";
import { lead, more, table, tiles, warnings } from "../widgets.js";
import { fieldName } from "./choices.js";

const MOST_ROW_ERRORS = 20;
const ERROR_COLUMNS = [
  ["Row", (fault) => String(fault.row), "number"],
  ["Column", (fault) => fault.column],
  ["Problem", (fault) => fault.message, "wide"],
];

export function report(answer) {
  const { rows, created, updated, unchanged, skipped, rejected } = answer;
  const unreadable = rows - created - updated - unchanged - skipped;
  const repeated = answer.repeated ?? 0;
  const ifAny = (label, count, tone = "") => count > 0 && [label, number(count), tone];
  const unlisted = unreadable - Math.min(rejected.length, MOST_ROW_ERRORS);
  const lines = answer.overview?.lines.map((line) =>
    h("li", {}, line.startsWith("Check:") ? h("strong", {}, line) : line),
  );
  return [
    lines && h("ul", {}, lines),
    tiles([
      ["New", number(created)],
      ifAny("Changed", updated),
      ifAny("Already stored", unchanged - repeated),
      ifAny("Repeated in the file", repeated),
      ifAny("Left out", skipped),
      ifAny("Unreadable", unreadable, "urgent"),
    ]),
    // Their remedies' pages would lead away from the file.
    warnings(
      answer.warnings
        .filter(({ code }) => code !== answer.refusal?.code && code !== "doubtful_totals")
        .map((warning) => ({ ...warning, route: null })),
      { shown: 2 },
    ),
    rejected.length && [
      h("h3", {}, "Rows that cannot be read"),
      table(ERROR_COLUMNS, rejected.slice(0, MOST_ROW_ERRORS)),
      unlisted > 0 && lead(`And ${counted(unlisted, "more row")}.`),
    ],
  ];
}

/** The service's refusals name options of a request, for which the form has controls. */
function obstacle({ refusal, questions, rejected }) {
  const needed = questions.filter(({ required }) => required);
  const others = needed.filter(({ option }) => option !== "kinds").map(({ text }) => text);
  const types = needed.length - others.length;
  if (needed.length) {
    const rest = types ? [`Choose a meaning for ${counted(types, "work type")}.`] : [];
    return ["Still to settle above:", ...others, ...rest].join(" ");
  }
  if (refusal.code === "invalid_rows" && rejected.length) {
    return "Some rows cannot be read. Mend them in the file, or choose above to leave them out.";
  }
  return refusal.detail;
}

export function preview(answer) {
  const { refusal } = answer;
  return [
    refusal &&
      h("p", { class: "note caution", role: "alert" }, obstacle(answer).replaceAll("`", "")),
    (!refusal || answer.rejected.length) && report(answer),
    answer.preview.length &&
      more("The first rows, as they would be stored", firstRows(answer.preview)),
  ];
}

function firstRows(stored) {
  const flat = stored.map(({ values, attributes, ...fields }) => ({
    ...fields,
    ...values,
    ...attributes,
  }));
  const names = [...new Set(flat.flatMap(Object.keys))];
  const filled = names.filter((name) => flat.some((row) => row[name] != null));
  const shown = (value) => {
    if (value && typeof value === "object") return Object.values(value).join(", ");
    return value?.toString().replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d).*Z$/, "$1 $2");
  };
  return table(
    filled.map((name) => [fieldName(name), (row) => shown(row[name])]),
    flat,
  );
}
