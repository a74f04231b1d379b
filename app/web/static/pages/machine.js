// One machine: its parts with their advice, its condition and its history.

import { get, list } from "../api.js";
import { fill, h, stylesheet } from "../dom.js";
import { capitalised, chance, date } from "../format.js";
import { decisionButtons } from "../plan/deciding.js";
import { decision, explanation, partName, work } from "../plan/row.js";
import { editStrategy } from "../plan/strategy.js";
import { history } from "../records/history.js";
import { editMachine } from "../records/machines.js";
import { address, lifeQuery, refresh, remember } from "../routes.js";
import {
  actions,
  badge,
  empty,
  failure,
  heading,
  lead,
  linkButton,
  plot,
  warnings,
  writeButton,
} from "../widgets.js";
import { machineCondition } from "./machine-condition.js";

await stylesheet(import.meta.url);

const FAILURES_FOR_A_FIT = 2;

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const { tag, as_of, window_days } = query;
  const [machine] = tag ? await list("equipment", { tag }) : [];
  if (!machine) {
    const back = linkButton("See all machines", address("machines"));
    return [heading("Machine"), empty("Not found", "No machine has this tag.", back)];
  }
  const loadPlan = () => get("plan", { equipment: tag, as_of, window_days, limit: 1000 });
  const plan = await loadPlan();
  const edit = async () => (await editMachine(machine)) && refresh();
  // The rest of the plan's warnings sum up those of its rows, which the cards show.
  const ofRows = plan.items.flatMap((row) => row.warnings);
  const general = plan.warnings.filter(({ values }) => values.as_of);
  const others = plan.warnings.filter(({ code }) => !ofRows.some((own) => own.code === code));
  const shownAbove = [...new Set([...general, ...others])];
  return [
    heading(machine.name ? `${tag} · ${machine.name}` : tag, writeButton("Edit the machine", edit)),
    lead(facts(machine).join(" · ")),
    warnings(shownAbove, { shown: 0, about: { equipment: tag, type: machine.type } }),
    plan.items.length ? parts(plan, query, loadPlan, shownAbove) : noParts(machine),
    await machineCondition(machine, query, plan.items).catch(failure),
    history(tag, as_of),
  ];
}

const facts = (machine) =>
  [
    capitalised(machine.type ?? "no type"),
    machine.parent && `part of ${machine.parent}`,
    machine.commissioned_at && `commissioned ${date(machine.commissioned_at)}`,
    machine.retired_at && `retired ${date(machine.retired_at)}`,
    machine.observed_until && `records reach ${date(machine.observed_until)}`,
    ...Object.entries(machine.attributes).map(([name, value]) => `${name}: ${value}`),
  ].filter(Boolean);

function noParts({ tag, retired_at }) {
  if (retired_at) return lead("It is retired, so nothing is planned for it.");
  const href = address("plan", { under: tag, type: null });
  return h("p", {}, "It has no job of its own. ", h("a", { href }, "See the plan of its branch."));
}

/** A list of the parts beside the chosen one's card. The list keeps its order through changes. */
function parts(plan, query, loadPlan, shownAbove) {
  const names = plan.items.map(partName);
  let chosen = names.includes(query.part) ? query.part : names[0];
  const menu = h("div", { class: "parts", role: "group", "aria-label": "Parts" });
  const card = h("section", { class: "card" });
  const rowOf = (name) => plan.items.find((row) => partName(row) === name);
  const choose = (name) => {
    remember({ part: (chosen = name) });
    draw();
  };
  const reload = async () => {
    plan = await loadPlan();
    if (rowOf(chosen)) draw();
    else refresh();
  };
  const entry = (row) => {
    const name = partName(row);
    const state = { name: `part-${name}`, "aria-pressed": String(name === chosen) };
    return h(
      "button",
      { type: "button", onclick: () => choose(name), ...state },
      name,
      (row.alarm || row.overdue) && [" ", badge(row.alarm ? "alarm" : "overdue", "urgent")],
      h(
        "small",
        {},
        work(row),
        row.failure_probability != null && `, ${chance(row.failure_probability)}`,
      ),
    );
  };
  const draw = () => {
    fill(menu, names.map(rowOf).filter(Boolean).map(entry));
    fill(card, partCard(rowOf(chosen), plan, query.as_of, reload, shownAbove));
  };
  draw();
  return h("div", { class: names.length > 1 && "machine-parts" }, names.length > 1 && menu, card);
}

function partCard(row, plan, as_of, reload, except) {
  const { type, component } = row;
  const board = warnings(row.warnings, { about: row, except });
  const edit = async () => (await editStrategy({ type, component, typical: row })) && reload();
  const hasLives = row.failures >= FAILURES_FOR_A_FIT;
  return [
    h(
      "div",
      { class: "heading" },
      h("h2", {}, partName(row)),
      actions(
        decision(row),
        type &&
          writeButton(row.costs ? "Change strategy" : "Set costs", edit, "small", {
            name: "strategy",
          }),
        type &&
          hasLives &&
          linkButton("Study its lives", address("life", lifeQuery({ type, component })), "small"),
      ),
    ),
    explanation(row, plan.window_days, board),
    decisionButtons(row, plan.as_of, () => setTimeout(reload)),
    h(
      "div",
      { class: "plots" },
      inspectionPlot(row, board),
      hasLives && lifePlots(row, as_of, board),
    ),
  ];
}

const inspectionPlot = (row, board) =>
  row.evidence
    .filter(({ basis }) => basis === "inspection")
    .map(({ source_id: system_id }) =>
      plot("inspection_cost", "Cost against inspection interval", { system_id }, board),
    );

function lifePlots(row, as_of, board) {
  const { equipment, component, clock } = row;
  const scope = {
    equipment,
    component,
    without_component: !component,
    clock,
    as_of,
    as_planned: true,
  };
  const aged = { ...scope, age: row.stale ? null : row.age };
  const cumulative = plot("cumulative_failures", "Cumulative failures", scope, board);
  // Lives between repairs that renew nothing are not a Weibull sample.
  if (row.process === "repairable") return cumulative;
  return [
    plot("weibull", "Weibull probability plot", scope, board),
    plot("hazard", "Failure rate against age", aged, board),
    row.costs && plot("replacement_cost", "Cost against replacement age", aged, board),
    cumulative,
  ];
}
