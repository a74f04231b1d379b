// One row of a worksheet: why it ranks where it does, adding it, and deleting it.

import { canWrite } from "../access.js";
import { patch, post, remove } from "../api.js";
import { h } from "../dom.js";
import { chance, counted, number, words } from "../format.js";
import { refresh } from "../routes.js";
import {
  actions,
  badge,
  confirmThen,
  dialog,
  field,
  form,
  formDialog,
  grid,
  input,
  more,
  table,
  tiles,
  toast,
  writeButton,
} from "../widgets.js";
import { range } from "../widgets/figures.js";

export const RATINGS = { severity: "Severity", occurrence: "Occurrence", detection: "Detection" };
export const TEXTS = {
  item: "Item",
  function: "Function",
  failure_mode: "Failure mode",
  effect: "Effect",
  cause: "Cause",
  controls: "Controls",
  action: "Action",
  owner: "Owner",
  system: "System",
};
const HINTS = {
  severity: "How bad the effect is.",
  occurrence: "How often it happens.",
  detection: "High is hard to notice.",
};
const PRIORITIES = { H: "high", M: "medium", L: "low" };
const TONES = {
  very_high: "urgent",
  high_to_very_high: "urgent",
  high: "urgent",
  medium_to_high: "caution",
  medium: "caution",
};
const RULE_COLUMNS = [
  ...Object.entries(RATINGS).map(([name, title]) => [title, (rule) => words(rule[name])]),
  ["Gives the risk", (rule) => words(rule.category)],
  ["Applies", (rule) => chance(rule.strength).replace(">99", "100"), "number"],
];

export const riskBadge = (category) => badge(words(category), TONES[category]);
export const rowName = (row) =>
  [row.item, row.failure_mode].filter(Boolean).join(", ") || "the unnamed row";

/** A scale is one range such as 1-10, or one for each rating. */
export function ratingLimits({ scale }, name) {
  const ranges = scale.split(",");
  const [min, max] = (ranges[Object.keys(RATINGS).indexOf(name)] ?? ranges[0]).split("-");
  return { type: "number", step: "any", min, max, required: true };
}

const ratingFields = (sheet, values, required) =>
  h(
    "div",
    { class: "ratings" },
    Object.entries(RATINGS).map(([name, title]) => {
      const control = input(name, values?.[name], { ...ratingLimits(sheet, name), required });
      return field(title, control, required && HINTS[name]);
    }),
  );

export async function explainRow(sheet, row) {
  const { severity, occurrence, detection, after } = row;
  const { scale, rule_base_id } = sheet;
  const items = [{ severity, occurrence, detection }];
  const [{ rules }] = (await post("fmea/score", { items, scale, rule_base_id, explain: true }))
    .items;
  const path = `fmea/worksheets/${sheet.id}/rows/${row.id}`;
  const store = async (changes) => {
    const saved = await patch(path, changes);
    toast(`Saved. ${rowName(row)} has rank ${saved.rank}.`);
    refresh();
  };
  const rateAgain = (values) =>
    store({ after: Object.values(values).some((value) => value != null) ? values : null });
  const deleteRow = () =>
    void confirmThen("Delete this row?", rowName(row), "Delete", () => remove(path).then(refresh));
  dialog(
    `Why ${rowName(row)} has rank ${row.rank}`,
    row.system && h("p", { class: "muted" }, `Part of ${row.system}`),
    h("p", {}, row.explanation),
    tiles([
      ["Risk", words(row.category), null, after && `after the action: ${words(after.category)}`],
      ["RPN", number(row.rpn), null, after && `after the action: ${number(after.rpn)}`],
      ["AIAG-VDA action priority", PRIORITIES[row.action_priority]],
      ["Fuzzy score", number(row.fuzzy_score), null, "of 1,000"],
    ]),
    row.observed && recorded(row, store),
    more("The rules that apply", table(RULE_COLUMNS, rules)),
    canWrite() && [
      more(
        "Rate it as it will be after the action",
        form(ratingFields(sheet, after, false), "Save", rateAgain),
      ),
      actions(writeButton("Delete this row", deleteRow, "small danger")),
    ],
  );
}

function recorded({ observed, occurrence }, store) {
  const { failures, rate, rate_interval: interval, suggested_occurrence: suggested } = observed;
  const text =
    `The work orders show ${counted(failures, "such failure")}: ${number(rate)} per machine and ` +
    `year (${range(interval)}). That is an occurrence of ${suggested}, and the row has ${occurrence}.`;
  return h(
    "div",
    { class: observed.disagrees ? "note caution" : "note" },
    h("p", {}, text),
    suggested !== occurrence &&
      writeButton(`Rate it ${suggested}`, () => store({ occurrence: suggested }), "small"),
  );
}

export function addRow(sheet) {
  const text = (name) =>
    field(TEXTS[name], input(name, null, { required: ["item", "failure_mode"].includes(name) }));
  const fields = [
    grid(["item", "failure_mode", "effect", "cause"].map(text)),
    ratingFields(sheet, { detection: sheet.assumed_detection }, true),
  ];
  formDialog("Add a failure mode", fields, "Add", async (values) => {
    const [row] = (await post(`fmea/worksheets/${sheet.id}/rows`, { items: [values] })).items;
    toast(`Added ${rowName(row)} at rank ${row.rank}.`);
    refresh();
  });
}
