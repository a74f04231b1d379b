// One table of what only the plant knows of each part, beside the advice that follows from it.

import { canWrite } from "../access.js";
import { get, listAll } from "../api.js";
import { fill, h, stylesheet } from "../dom.js";
import { filterBar, scopeFields } from "../filters.js";
import { NOTHING, counted, number } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import { partName, policy, saving } from "../plan/row.js";
import {
  CONSEQUENCES,
  POSITIVE,
  editStrategy,
  kindName,
  ownStrategy,
  saveStrategy,
  strategyInForce,
  timeUnit,
  toValues,
} from "../plan/strategy.js";
import { untypedNote } from "../records/machines.js";
import {
  badge,
  empty,
  failure,
  heading,
  importLink,
  lead,
  numberInput,
  select,
  table,
  toast,
  valuesOf,
  warnings,
  writeButton,
} from "../widgets.js";

await stylesheet(import.meta.url);

const TITLE = "Strategies";
const COLUMNS = [
  ["Part", (row) => row.title, "wide"],
  ["Planned job costs", (row) => row.cell("planned")],
  ["Failure costs", (row) => row.cell("failure")],
  ["At worst it harms", (row) => row.cell("consequence")],
  ["P-F interval", (row) => [row.cell("pf_interval"), row.units[0]]],
  [
    "Mean life you expect",
    (row) => [
      h("div", { class: "range" }, row.cell("life_low"), "to", row.cell("life_high")),
      row.units[1],
    ],
  ],
  ["Advice, and its saving on running to failure", (row) => row.advice, "wide"],
  ["More", (row) => row.moreButton, "controls"],
];
const LABELS = {
  planned: "Planned cost",
  failure: "Failure cost",
  consequence: "Consequence",
  pf_interval: "P-F interval",
  life_low: "Lowest mean life",
  life_high: "Highest mean life",
};

const load = (scope) =>
  Promise.all([get("plan/populations", scope), listAll("strategies", { type: scope.type })]);

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const [nothingYet, scope, [plan, stored]] = await Promise.all([
    firstStep(TITLE),
    scopeFields(query),
    load(scopeOf(query)),
  ]);
  if (nothingYet) return nothingYet;
  const planned = plan.items.filter((kind) => kind.type);
  const inUse = new Set(planned.map((kind) => ownStrategy(kind, stored)));
  const others = query.under ? [] : stored.filter((strategy) => !inUse.has(strategy));
  const kinds = [...planned, ...others.map(({ type, component }) => ({ type, component }))];

  const board = h("div", {}, warnings(plan.warnings, { shown: 0 }));
  let loads = 0;
  const reload = async () => {
    const turn = ++loads;
    const [fresh, nowStored] = await load(scopeOf(query));
    if (turn !== loads) return;
    fill(board, warnings(fresh.warnings, { shown: 0 }));
    for (const row of rows) row.show(fresh.items, nowStored);
  };
  const rows = kinds.map((kind) => strategyRow(kind, reload));
  const view = table(COLUMNS, rows);
  view.classList.add("strategies");
  view.querySelectorAll("tbody tr").forEach((line, place) => rows[place].watch(line));
  for (const row of rows) row.show(plan.items, stored);

  const isUntyped = planned.length < plan.items.length;
  const advice = "A strategy is for a part of one type of machine. Import work orders to see them.";
  return [
    heading(TITLE),
    lead(
      "Count lost production in a failure's cost; a mean is that of the work orders alone. The P-F " +
        "interval is the time from a first sign to the failure. ",
      canWrite() && "A row is saved when you leave it or press Enter.",
    ),
    filterBar(scope),
    isUntyped && untypedNote(),
    rows.length ? view : !isUntyped && empty("No parts yet", advice, importLink("Import a file")),
    // Under the table, where their coming and going moves no field.
    board,
  ];
}

function control(kind, name) {
  const properties = { "aria-label": `${LABELS[name]} of ${kindName(kind)}` };
  if (!canWrite()) return h("span");
  if (name === "consequence") return select(name, CONSEQUENCES, null, properties);
  return numberInput(name, null, { ...properties, ...POSITIVE });
}

/** @type {(kind: import("../plan/strategy.js").Kind, reload: () => Promise<void>) => any} */
function strategyRow(kind, reload) {
  /** @type {Record<string, any>} */
  const controls = Object.fromEntries(
    Object.keys(LABELS).map((name) => [name, control(kind, name)]),
  );
  const hints = { planned: h("small"), failure: h("small") };
  const units = [h("small"), h("small")];
  const [origin, outcome, problem] = [h("small"), h("div"), h("div")];
  /** The fields that were typed in and are not saved yet. */
  const edited = new Set();
  let formerAdvice = "";
  let saves = Promise.resolve();

  function show(populations, stored) {
    const found = populations.find(
      (one) => one.type === kind.type && one.component === kind.component,
    );
    kind = { ...kind, typical: found?.typical };
    const strategy = strategyInForce(kind, stored);
    const values = toValues(kind, strategy);
    for (const [name, element] of Object.entries(controls)) {
      if (!canWrite()) fill(element, inWords(values[name]));
      else if (!edited.has(name) && element.value !== String(values[name] ?? "")) {
        element.value = values[name] ?? "";
      }
    }
    for (const [name, hint] of Object.entries(hints)) {
      const mean = found?.typical.suggested_costs?.[name];
      fill(hint, mean && `mean ${number(mean)}`);
    }
    for (const unit of units) fill(unit, timeUnit(kind, values));
    const isInherited = strategy && !ownStrategy(kind, stored);
    const failures = found && counted(found.typical.failures_recorded, "failure");
    fill(
      origin,
      [kind.type, failures, isInherited && "as the whole machine"].filter(Boolean).join(", "),
    );
    showAdvice(found, strategy);
  }

  function showAdvice(found, strategy) {
    if (!found) {
      const isGeneral = !kind.component && strategy?.applies_to === "all_components";
      return fill(
        outcome,
        h("small", {}, isGeneral ? "For its parts that have no strategy" : "Not in this plan"),
      );
    }
    const { typical, yearly_saving } = found;
    const text = policy(typical);
    const wasOther = formerAdvice && formerAdvice !== text;
    fill(
      outcome,
      h("strong", {}, text),
      typical.provisional && [" ", badge("provisional")],
      yearly_saving > 0 &&
        h("small", {}, `saves ${saving(yearly_saving, typical.saving_is_upper_bound)} a year`),
      typical.overhaul_pays_below > 0 &&
        !typical.costs?.overhaul &&
        h("small", {}, `an overhaul pays below ${number(typical.overhaul_pays_below)}`),
      wasOther && h("small", { class: "former" }, `was: ${formerAdvice}`),
    );
    formerAdvice ||= text;
  }

  async function save(line) {
    if (!edited.size) return;
    const invalid = line.querySelector("input:invalid");
    if (invalid) return fill(problem, failure({ message: "Not saved. Give numbers above zero." }));
    const typed = valuesOf(line);
    const changes = Object.fromEntries([...edited].map((name) => [name, typed[name]]));
    outcome.ariaBusy = "true";
    try {
      await saveStrategy(kind, changes);
      const now = valuesOf(line);
      for (const name in changes) if (now[name] === changes[name]) edited.delete(name);
      fill(problem);
      toast(`Saved: ${kindName(kind)}.`);
      await reload();
    } catch (error) {
      fill(
        problem,
        failure({ message: edited.size ? `Not saved. ${error.message}` : error.message }),
      );
    }
    outcome.ariaBusy = null;
  }

  /** @param {HTMLTableRowElement} line */
  function watch(line) {
    const queueSave = () => (saves = saves.then(() => save(line)).then(() => {}));
    line.addEventListener("input", ({ target }) => edited.add(target?.["name"]));
    line.addEventListener("keydown", ({ key }) => key === "Enter" && queueSave());
    line.addEventListener("focusout", ({ relatedTarget: next }) => {
      if (!Object.values(controls).includes(next)) queueSave();
    });
  }

  const editAll = async () => {
    await saves;
    if (!(await editStrategy(kind))) return;
    edited.clear();
    fill(problem);
    await reload();
  };
  return {
    title: [h("strong", {}, partName(kind)), origin],
    cell: (name) => [controls[name], hints[name]],
    units,
    advice: [outcome, problem],
    moreButton: writeButton("More", editAll, "small", {
      "aria-label": `More for ${kindName(kind)}`,
    }),
    show,
    watch,
  };
}

function inWords(value) {
  if (typeof value === "number") return number(value);
  return Object.fromEntries(CONSEQUENCES)[value] ?? NOTHING;
}
