// A worksheet's rows, edited in place. A change rescores every row but moves none, so that the
// keyboard keeps its place.

import { canWrite } from "../access.js";
import { get, patch } from "../api.js";
import { fill, h } from "../dom.js";
import { number } from "../format.js";
import { refresh } from "../routes.js";
import { badge, button, muted, toast } from "../widgets.js";
import { longTable, withRemark } from "../widgets/figures.js";
import { RATINGS, TEXTS, explainRow, ratingLimits, riskBadge, rowName } from "./fmea-row.js";

const FIRST_ROWS = 25;

/** @type {(sheet: any, rescored: (sheet: any) => void) => {element: HTMLElement, search: (text: string) => void}} */
export function sheetTable(sheet, rescored) {
  const path = `fmea/worksheets/${sheet.id}`;
  /** @type {any[]} */
  const rows = sheet.items;
  /** @type {(() => void)[]} */
  let redraws = [];
  let saving = Promise.resolve();
  const resort = h(
    "p",
    { class: "note", hidden: true },
    "The ranks have changed.",
    button("Sort by rank", refresh, "small"),
  );

  async function rescore() {
    const current = await get(path);
    const byId = new Map(current.items.map((row) => [row.id, row]));
    for (const row of rows) Object.assign(row, byId.get(row.id));
    for (const redraw of redraws) redraw();
    resort.hidden = rows.every((row, place) => !place || rows[place - 1].rank <= row.rank);
    rescored(current);
  }

  /** One change at a time, or an older score could overwrite a newer. */
  const save = (row, name, control) => {
    const value = name in RATINGS ? control.valueAsNumber : control.value.trim() || null;
    const store = async () => {
      if (!control.validity.valid)
        throw new Error(`${labelOf(name)}: ${control.validationMessage}`);
      await patch(`${path}/rows/${row.id}`, { [name]: value });
      row[name] = value;
      await rescore();
      toast(`Saved. ${rowName(row)} has rank ${row.rank}.`);
    };
    saving = saving.then(store).catch((error) => {
      control.value = row[name] ?? "";
      toast(error);
    });
  };

  const editor = (row, name) => {
    const shared = {
      name: `${name}-${row.id}`,
      "aria-label": `${labelOf(name)} of ${rowName(row)}`,
      onchange: () => save(row, name, control),
      onkeydown: (event) => {
        if (event.key === "Escape") control.value = row[name] ?? "";
        if (event.key !== "Enter" || event.shiftKey) return;
        event.preventDefault();
        control.blur();
        control.focus();
      },
    };
    const control =
      name in RATINGS
        ? h("input", { ...shared, ...ratingLimits(sheet, name), value: row[name] })
        : h("textarea", { ...shared, rows: 2, placeholder: TEXTS[name] }, row[name]);
    return control;
  };
  const cell = (row, name) => (canWrite() ? editor(row, name) : h("div", {}, `${row[name] ?? ""}`));
  const pair = (first, second) => (row) =>
    h("div", { class: "pair" }, cell(row, first), cell(row, second));
  const scored = (content) => (row) => {
    const element = h("div", {}, content(row));
    redraws.push(() => fill(element, content(row)));
    return element;
  };
  const why = (row) =>
    button("Why?", () => saving.then(() => explainRow(sheet, row)), "small", {
      name: `why-${row.id}`,
      "aria-label": `Why ${rowName(row)} ranks here`,
    });
  const columns = [
    ["Rank", scored((row) => h("strong", {}, `${row.rank}`)), "rank"],
    [
      "Item, function",
      (row) => [
        row.system && h("div", { class: "system muted" }, row.system),
        pair("item", "function")(row),
      ],
      "words",
    ],
    ["Failure mode, effect", pair("failure_mode", "effect"), "words"],
    ["Cause, controls", pair("cause", "controls"), "words"],
    ...Object.entries(RATINGS).map(([name, title]) => [
      h("abbr", { title }, title[0]),
      (row) => cell(row, name),
      "rating",
    ]),
    ["Risk", (row) => [scored(risk)(row), why(row)], "risk"],
    ["Action, owner", pair("action", "owner"), "words"],
  ];
  const view = h("div", { class: "fmea" });
  const search = (text) => {
    const wanted = text.toLowerCase().split(/\s+/);
    const wordsOf = (row) =>
      Object.keys(TEXTS)
        .map((name) => row[name])
        .join(" ")
        .toLowerCase();
    const found = rows.filter((row) => wanted.every((word) => wordsOf(row).includes(word)));
    redraws = [];
    fill(
      view,
      found.length ? longTable(columns, found, FIRST_ROWS) : muted("No row has those words."),
    );
  };
  search("");
  return { element: h("div", {}, view, resort), search };
}

const labelOf = (name) => RATINGS[name] ?? TEXTS[name];

const risk = ({ category, rpn, action_priority: priority, observed }) => [
  withRemark(riskBadge(category), [
    `RPN ${number(rpn)}, `,
    h("abbr", { title: "AIAG-VDA action priority" }, `AP ${priority}`),
  ]),
  observed?.disagrees &&
    h("div", {}, badge(`records say O ${observed.suggested_occurrence}`, "info")),
];
