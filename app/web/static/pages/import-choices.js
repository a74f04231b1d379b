// What the user can say about a file. Each control records its choice and calls `changed`.

import { h } from "../dom.js";
import { capitalised, counted, words } from "../format.js";
import { field, select } from "../widgets.js";

const FIELD_NAMES = { at: "Date", kind: "Work type", external_id: "Order number", usage: "Meter" };
const USUAL_FIELDS = new Set(
  `equipment tag at kind component failure_mode description
   item severity occurrence detection`.split(/\s+/),
);
const EVENT_KINDS = [
  ["failure", "Failure"],
  ["replacement", "Planned replacement"],
  ["service", "Service (renews nothing)"],
];
const OBSERVED_UNTIL = [
  ["", "The file's last date"],
  ["last_record", "Each machine's last record"],
  ["now", "Today"],
];
const DATE_ORDERS = [
  ["", "Detect"],
  ["dmy", "Day first"],
  ["mdy", "Month first"],
  ["ymd", "Year first"],
];
const DECIMAL_MARKS = [
  ["", "Detect"],
  ["point", "Point: 1,234.5"],
  ["comma", "Comma: 1.234,5"],
];
const ON_ERROR = [
  ["", "Refuse the file"],
  ["skip", "Leave them out"],
];

const group = (title, ...children) =>
  h("fieldset", {}, h("legend", {}, title), h("div", { class: "grid" }, children));

const more = (title, open, children) =>
  h(
    "details",
    { class: "more", open },
    h("summary", {}, title),
    h("div", { class: "grid" }, children),
  );

export function columnChoices(answer, choices, changed) {
  const control = (name) => {
    const chosen = choices.map.get(name) ?? answer.columns[name];
    const headers = new Set([...answer.headers, chosen].filter(Boolean));
    const options = [["", "(none)"], ...[...headers].map((header) => [header, header])];
    const onchange = (event) => changed(choices.map.set(name, event.target.value));
    const label = FIELD_NAMES[name] ?? capitalised(words(name));
    return field(label, select(`map-${name}`, options, chosen, { onchange }));
  };
  const inUse = (name) => USUAL_FIELDS.has(name) || name in answer.columns || choices.map.has(name);
  const others = answer.fields.filter((name) => !inUse(name));
  return [
    group("Which column is which", answer.fields.filter(inUse).map(control)),
    others.length && more("More columns", false, others.map(control)),
  ];
}

export function kindChoices({ work_types }, choices, changed) {
  const control = ({ code, count, kind, suggestion }) => {
    const prompt = suggestion ? `Choose (perhaps ${suggestion})` : "Choose";
    const options = [...(kind ? [] : [["", prompt]]), ...EVENT_KINDS, ["skip", "Leave out"]];
    const onchange = (event) => changed(choices.kinds.set(code, event.target.value));
    const label = `${code || "(blank)"}: ${counted(count, "row")}`;
    return field(label, select(`kind-${code}`, options, kind, { onchange }));
  };
  return work_types.length && group("What each work type means", work_types.map(control));
}

export function optionChoices(kind, choices, changed) {
  const onchange = ({ target }) => changed((choices.options[target.name] = target.value));
  const text = (label, name, placeholder, type = "text") =>
    field(label, h("input", { name, placeholder, type, onchange }));
  const choice = (label, name, options) => field(label, select(name, options, "", { onchange }));
  const isEvents = kind === "events";
  return [
    group(
      "About the file",
      text("Type of equipment", "type", "such as pump"),
      isEvents && choice("Every row is a", "kind", [["", "(see work type)"], ...EVENT_KINDS]),
      isEvents && choice("Records are complete until", "observed_until", OBSERVED_UNTIL),
      kind === "fmea"
        ? text("Rating scale", "scale", "1-10")
        : choice("Dates", "date_order", DATE_ORDERS),
      choice("If rows are unreadable", "on_error", ON_ERROR),
    ),
    more("More options", false, [
      isEvents && text("Failures are recorded from", "observed_from", null, "date"),
      kind !== "fmea" && text("Time zone", "timezone", "UTC"),
      choice("Decimal mark", "decimal", DECIMAL_MARKS),
      text("Sheet", "sheet", "detect"),
      text("Encoding", "encoding", "detect"),
      text("Header row", "header_row", "detect", "number"),
    ]),
  ];
}
