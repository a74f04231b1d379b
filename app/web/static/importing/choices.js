// What the user can say about a file. Each control records its choice and calls `changed`.

import { h } from "../dom.js";
import { EVENT_KINDS, capitalised, number, words } from "../format.js";
import {
  actions,
  button,
  checkbox,
  dateInput,
  field,
  fieldset,
  grid,
  input,
  lead,
  more,
  numberInput,
  select,
  table,
} from "../widgets.js";

/**
 * As a saved mapping holds them: `map`, `kinds` and `statuses` by subject, and plain options.
 * @typedef {{map: Map<string, string>, kinds: Map<string, string>, statuses: Map<string, string>,
 *   options: Record<string, any>, asked: Set<string>}} Choices
 */

/**
 * Controls for what the file leaves open, and for what is settled. Falsy ones are left out.
 * @typedef {(kind: string, answer: any, choices: Choices, changed: () => void) =>
 *   {open: any, settled: any}} Controls
 */

const FIELD_NAMES = {
  equipment: "Machine",
  at: "Date",
  time: "Time of day",
  kind: "Work type",
  external_id: "Order number",
  usage: "Meter",
  component: "Part",
  downtime_hours: "Downtime",
  ended_at: "End of the stop",
  equipment_name: "Machine's name",
  equipment_suffix: "Rest of the machine's tag",
  type: "Machine's type",
  done: "Done, yes or no",
};
const USUAL_FIELDS = {
  events: ["equipment", "at", "kind", "description", "component", "status"],
  equipment: ["tag", "name", "type", "parent"],
  readings: ["equipment", "at", "usage"],
  fmea: ["item", "failure_mode", "severity", "occurrence", "detection"],
};
const KINDS = [["", "Choose…"], ...EVENT_KINDS, ["skip", "Leave out"]];
const MEANINGS = [
  ["", "Choose…"],
  ["done", "Done"],
  ["open", "Still open"],
  ["cancelled", "Cancelled"],
];
const OBSERVED_UNTIL = [
  ["", "When its orders stop"],
  ["file_end", "The file's last date"],
  ["last_record", "Each machine's last record"],
  ["now", "Today"],
];
const MOST_CODES = 10;
const DETECT = ["", "Detect"];
const DATE_ORDERS = [DETECT, ["dmy", "Day first"], ["mdy", "Month first"], ["ymd", "Year first"]];
const DECIMAL_MARKS = [DETECT, ["point", "Point: 1,234.5"], ["comma", "Comma: 1.234,5"]];
const TIME_UNITS = [DETECT, ["h", "Hours"], ["min", "Minutes"], ["s", "Seconds"], ["d", "Days"]];
const SAME_TIME = [
  ["", "Refuse them"],
  ["true", "Store their mean"],
];
const ON_ERROR = [
  ["", "Refuse the file"],
  ["skip", "Leave them out"],
  ["blank", "Leave out only the bad amounts and times"],
];

/** @param {string} name */
export const fieldName = (name) => FIELD_NAMES[name] ?? capitalised(words(name));

/** @type {(saved?: Record<string, any>) => Choices} */
export function choicesFrom({ map = {}, kinds = {}, statuses = {}, ...options } = {}) {
  const [columns, workTypes, meanings] = [map, kinds, statuses].map(
    (one) => new Map(Object.entries(one)),
  );
  return { map: columns, kinds: workTypes, statuses: meanings, options, asked: new Set() };
}

/** What has once needed an answer stays in sight when it has one. */
const staysOpen = ({ asked }, name, isOpen) => (isOpen && asked.add(name), asked.has(name));

/** @type {(choices: Choices) => import("../routes.js").Query} */
export function asQuery({ map, kinds, statuses, options }) {
  const pairs = (entries) => [...entries].map((pair) => pair.join(":"));
  return { ...options, map: pairs(map), kinds: pairs(kinds), statuses: pairs(statuses) };
}

/** @type {Controls} */
export function columnChoices(kind, answer, choices, changed) {
  const { map, options: stated } = choices;
  const questionOn = (name) =>
    answer.questions.find(({ option, subject }) => option === "map" && subject === name);
  const control = (name) => {
    const chosen = map.get(name) ?? answer.columns[name];
    const question = questionOn(name);
    const headers = new Set([...answer.headers, chosen].filter(Boolean));
    const options = [
      ["", question?.required ? "Choose…" : "(none)"],
      ...[...headers].map((header) => [header, header]),
    ];
    const onchange = ({ target }) => (map.set(name, target.value), changed());
    const state = { onchange, "aria-invalid": question?.required && "true" };
    const guess = question?.suggestion && `Perhaps ${question.suggestion}`;
    const hint = chosen ? answer.samples[chosen]?.[0]?.slice(0, 60) : guess;
    return field(fieldName(name), select(`map-${name}`, options, chosen, state), hint);
  };
  const isAsked = (name) => {
    const question = questionOn(name);
    return staysOpen(choices, `map-${name}`, question?.required || question?.suggestion);
  };
  const inUse = (name) =>
    USUAL_FIELDS[kind].includes(name) || name in answer.columns || map.has(name);
  const [asked, rest] = [
    answer.fields.filter(isAsked),
    answer.fields.filter((name) => !isAsked(name)),
  ];
  const others = rest.filter((name) => !inUse(name));
  return {
    open: asked.length && fieldset("Which column is which?", asked.map(control)),
    settled: [
      fieldset("Columns", rest.filter(inUse).map(control)),
      others.length && more("More columns", grid(others.map(control))),
      ["equipment", "events"].includes(kind) && attributeChoices(answer, stated, changed),
    ],
  };
}

function attributeChoices({ headers, columns }, options, changed) {
  const unread = headers.filter((header) => header && !Object.values(columns).includes(header));
  const tick = (header) => {
    const onchange = ({ target }) => {
      const others = (options.attributes ?? []).filter((kept) => kept !== header);
      options.attributes = target.checked ? [...others, header] : others;
      changed();
    };
    return checkbox(header, `attribute-${header}`, options.attributes?.includes(header), {
      onchange,
    });
  };
  const title = "Keep columns that describe the machine, such as its maker or duty";
  return unread.length && more(title, grid(unread.map(tick)));
}

/** A table of the codes found in a column, each with a meaning to choose. */
function codesTable(noun, codes, meanings, chosen, changed, withOthers = true) {
  const choice = (code, label, read) => {
    const onchange = ({ target }) => {
      if (target.value) chosen.set(code, target.value);
      else chosen.delete(code);
      changed();
    };
    const value = chosen.get(code) ?? read;
    const state = {
      onchange,
      "aria-label": label,
      "aria-invalid": !value && code !== "*" && "true",
    };
    return select(`${noun}-${code}`, meanings, value, state);
  };
  const nameOf = ({ code }) => code || "(blank)";
  const meaning = (one) => [
    choice(one.code, `${noun} ${nameOf(one)}`, one.kind ?? one.meaning),
    one.suggestion && h("small", {}, `often: ${one.suggestion}`),
  ];
  const columns = [
    [noun, nameOf],
    ["Rows", (one) => number(one.count), "number"],
    codes.some((one) => one.samples?.length) && [
      "For example",
      (one) => one.samples?.map((text) => h("small", {}, text)),
      "wide",
    ],
    ["Means", meaning, "wide"],
  ];
  const rest = h(
    "label",
    { class: "check" },
    "All others",
    choice("*", `All others, by ${noun.toLowerCase()}`),
  );
  const rare = codes.slice(MOST_CODES);
  return [
    table(columns, codes.slice(0, MOST_CODES)),
    rare.length && more(`${number(rare.length)} rarer ones`, table(columns, rare)),
    withOthers && rest,
  ];
}

/** @type {Controls} */
export function codeChoices(_, { work_types, statuses }, choices, changed) {
  const suggested = work_types.filter((one) => !one.kind && one.suggestion);
  const takeSuggestions = () => {
    for (const { code, suggestion } of suggested) choices.kinds.set(code, suggestion);
    changed();
  };
  const group = (title, ...content) => h("fieldset", {}, h("legend", {}, title), content);
  const types =
    work_types.length &&
    group(
      "What does each work type mean?",
      lead("A failure or a planned replacement ends a part's life. A service renews nothing."),
      actions(suggested.length && button("Use the usual meanings", takeSuggestions, "small")),
      codesTable("Work type", work_types, KINDS, choices.kinds, changed),
    );
  // The types are read against each other, so all show if any is open.
  const typesAreOpen = staysOpen(
    choices,
    "kinds",
    work_types.some(({ kind }) => !kind),
  );
  const unknown = statuses.filter((one) => staysOpen(choices, `status-${one.code}`, !one.meaning));
  const known = statuses.filter((one) => !unknown.includes(one));
  return {
    open: [
      typesAreOpen && types,
      unknown.length &&
        group(
          "What does each status mean?",
          lead("Only work that was done is stored. A status left unchosen counts as done."),
          codesTable("Status", unknown, MEANINGS, choices.statuses, changed),
        ),
    ],
    settled: [
      !typesAreOpen && types,
      known.length &&
        group(
          "Statuses",
          codesTable("Status", known, MEANINGS, choices.statuses, changed, !unknown.length),
        ),
    ],
  };
}

/** @type {Controls} */
export function optionChoices(kind, answer, choices, changed) {
  const { options } = choices;
  const onchange = ({ target }) => ((options[target.name] = target.value.trim()), changed());
  const text = (label, name, placeholder, hint = "") =>
    field(label, input(name, options[name], { placeholder, onchange }), hint);
  const questionOn = (name) => answer?.questions.find(({ option }) => option === name);
  const choice = (label, name, listed) => {
    const question = questionOn(name);
    const isOther = options[name] && !listed.some(([value]) => value === options[name]);
    const offered = question?.required ? [["", "Choose…"], ...listed.slice(1)] : listed;
    const all = isOther ? [...offered, [options[name], options[name]]] : offered;
    const state = { onchange, "aria-invalid": question?.required && "true" };
    return field(label, select(name, all, options[name], state), question?.text);
  };
  const isEvents = kind === "events";
  const lacks = (name) => !answer?.columns[name] || options[name];
  /** @type {Record<string, any>} */
  const controls = {
    type:
      lacks("type") &&
      text("Type of machine", "type", "such as pump", "Only if they are all of one type."),
    kind:
      isEvents &&
      lacks("kind") &&
      choice("Every row is a", "kind", [["", "Choose…"], ...EVENT_KINDS]),
    scale: kind === "fmea" && text("Rating scale", "scale", "1-10"),
    date_order: choice("Dates", "date_order", DATE_ORDERS),
    decimal: choice("Decimal mark", "decimal", DECIMAL_MARKS),
    downtime_unit: isEvents && choice("Downtime is in", "downtime_unit", TIME_UNITS),
    on_error: choice("If rows are unreadable", "on_error", ON_ERROR),
    observed_until:
      isEvents && choice("Records are complete until", "observed_until", OBSERVED_UNTIL),
    observed_from:
      isEvents &&
      field(
        "Failures are recorded from",
        dateInput("observed_from", options.observed_from, { onchange }),
      ),
    equipment:
      (isEvents || kind === "readings") &&
      text("Every row is of this machine", "equipment", "its tag"),
    timezone: kind !== "fmea" && text("Time zone", "timezone", "UTC"),
    average: kind === "readings" && choice("Rows at the same time", "average", SAME_TIME),
    sheet: text("Sheet", "sheet", "detect", questionOn("sheet")?.text),
    encoding: text("Encoding", "encoding", "detect"),
    header_row: field(
      "Header row",
      numberInput("header_row", options.header_row, { step: 1, placeholder: "detect", onchange }),
    ),
  };
  const wanted = { type: true, kind: true, scale: true, on_error: answer?.rejected.length };
  // A file that could not be read at all may need any of them.
  const isOpen = (name) => !answer || staysOpen(choices, name, wanted[name] || questionOn(name));
  const group = (title, open) => {
    const names = Object.keys(controls).filter((name) => controls[name] && isOpen(name) === open);
    return (
      names.length &&
      fieldset(
        title,
        names.map((name) => controls[name]),
      )
    );
  };
  return { open: group("About the file", true), settled: group("Other options", false) };
}
