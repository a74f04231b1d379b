// Inspection systems: when each is next due, and what its inspections found.

import { canWrite } from "../access.js";
import { get, list, listAll, post, remove } from "../api.js";
import { h, stylesheet } from "../dom.js";
import { chance, date, number } from "../format.js";
import { address, go, refresh } from "../routes.js";
import {
  badge,
  card,
  checkbox,
  confirmThen,
  dateInput,
  empty,
  field,
  formDialog,
  heading,
  input,
  lead,
  linkButton,
  machineLink,
  more,
  numberInput,
  plot,
  section,
  table,
  tiles,
  toast,
  warnings,
  writeButton,
} from "../widgets.js";
import { longTable, shareBar } from "../widgets/figures.js";
import { policyFinder } from "./inspections-policy.js";
import { setupPage } from "./inspections-setup.js";
import { measured } from "./monitoring-limits.js";

await stylesheet(import.meta.url);

const TITLE = "Inspections";
const PURPOSE =
  "Describe a machine's wearing parts once. After each inspection, give the wear that you " +
  "measured, and get the cheapest date for the next.";

const nameOf = ({ name, equipment, id }) => name ?? equipment ?? `System ${id}`;
const today = () => new Date().toISOString().slice(0, 10);

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const system = query.system && (await get(`inspections/systems/${Number(query.system)}`));
  if (query.edit && canWrite()) return setupPage(system, query);
  return system ? systemPage(system) : listPage();
}

async function listPage() {
  const systems = await list("inspections/systems");
  const setUp =
    canWrite() && linkButton("Set up a system", address("inspections", { edit: 1 }), "primary");
  if (!systems.length) return [heading(TITLE), empty("No inspection systems yet", PURPOSE, setUp)];
  const link = (system) =>
    h("a", { href: address("inspections", { system: system.id }) }, nameOf(system));
  const columns = [
    ["System", link, "wide"],
    ["Machine", ({ equipment }) => equipment && machineLink(equipment)],
    ["Last inspected", (system) => date(system.last_inspection?.at)],
    [
      "Next",
      ({ last_inspection: last }) => (last ? nextBadge(last) : "Record the first inspection"),
    ],
  ];
  const urgency = ({ last_inspection: last }) =>
    last?.action === "replace_now" ? "0" : (last?.next_due_at ?? "9");
  systems.sort((a, b) => urgency(a).localeCompare(urgency(b)));
  return [heading(TITLE, setUp), lead(PURPOSE), longTable(columns, systems, 50)];
}

/** What an inspection, or the advice for a new system, says to do next: [text, tone]. */
function nextStep({ action, replace, next_due_at: due, interval, unit }) {
  if (action === "replace_now") return [`Replace ${replace.join(", ")} now`, "urgent"];
  if (action === "run_to_failure") return ["Inspection does not pay", null];
  if (!due) return [`After ${number(interval)} ${unit}`, null];
  return date(due) < today() ? [`${date(due)}, overdue`, "urgent"] : [date(due), null];
}

function nextBadge(advice) {
  const [text, tone] = nextStep(advice);
  return tone ? h("strong", {}, badge("act now", tone), " ", text) : text;
}

async function systemPage(system) {
  const path = `inspections/systems/${system.id}`;
  const [history, advice] = await Promise.all([
    listAll(`${path}/inspections`),
    system.last_inspection ?? post("inspections/next", { system_id: system.id }),
  ]);
  const { unit, equipment } = system;
  const board = warnings(advice.warnings, { about: { equipment } });
  board.add(system.warnings);
  const then = advice.after_replacement;
  const afterwards = then && `then inspect after ${number(then.interval)} ${unit}`;
  const remark = afterwards ?? (!history.length && "counted from new parts");
  const left = advice.action === "replace_now" && "if nothing is replaced";
  const edit = address("inspections", { system: system.id, edit: 1 });
  const deleteSystem = () =>
    void confirmThen(`Delete ${nameOf(system)}?`, "Its inspections go with it.", "Delete", () =>
      remove(path).then(() => go("inspections")),
    );
  return [
    heading(
      nameOf(system),
      writeButton("Record an inspection", () => record(system), "primary"),
      canWrite() && linkButton("Edit", edit),
      writeButton("Delete", deleteSystem, "danger"),
    ),
    lead(
      h("a", { href: address("inspections") }, "All systems"),
      equipment && [" · ", machineLink(equipment)],
    ),
    h(
      "div",
      { class: "next-inspection" },
      tiles([
        ["Next inspection", ...nextStep(advice), remark],
        advice.interval && [`Interval, ${unit}`, number(advice.interval), null, left],
        advice.survival_probability != null && [
          "Reliability until then",
          chance(advice.survival_probability),
          null,
          left,
        ],
        advice.cost_rate != null && [
          `Cost per ${unit.replace(/s$/, "")}`,
          number(advice.cost_rate),
          null,
          "over that interval",
        ],
      ]),
    ),
    board,
    section("Parts", table(partColumns(system, advice), system.components), policyFinder(system)),
    history.length &&
      section("Past inspections", longTable(historyColumns(path, system), history.toReversed())),
    more(
      "Why this interval",
      card(
        null,
        plot("inspection_cost", "Cost against the interval", { system_id: system.id }, board),
      ),
    ),
  ];
}

function partColumns(system, advice) {
  const wearOf = ({ name }) => (advice.wear_after ?? advice.wear)[name];
  const used = (part) => {
    const share = (wearOf(part) - part.wear_when_new) / (part.wear_limit - part.wear_when_new);
    return shareBar(share, `${Math.round(100 * share)}%`);
  };
  return [
    [
      "Part",
      ({ name }) => [name, advice.replace.includes(name) && [" ", badge("replace", "urgent")]],
    ],
    ["Allowance used", used],
    ["Wear", (part) => measured(wearOf(part), part.wear_unit), "number"],
    ["Replace at", (part) => measured(system.replace_at[part.name], part.wear_unit), "number"],
    ["Fails at", (part) => measured(part.wear_limit, part.wear_unit), "number"],
  ];
}

function historyColumns(path, { components }) {
  const unitOf = (name) => components.find((part) => part.name === name)?.wear_unit;
  const found = ({ wear, failed }) =>
    [
      ...Object.entries(wear).map(([name, level]) => `${name} ${measured(level, unitOf(name))}`),
      ...failed.map((name) => `${name} broken`),
    ].join(", ");
  const deleteOne = ({ id, at }) =>
    void confirmThen("Delete this inspection?", `It was recorded for ${date(at)}.`, "Delete", () =>
      remove(`${path}/inspections/${id}`).then(refresh),
    );
  return [
    ["Date", ({ at }) => h("time", {}, date(at))],
    ["Found", found, "wide"],
    ["Replaced", ({ replaced }) => replaced.join(", ") || null],
    ["Note", ({ note }) => note],
    canWrite() && [
      "Action",
      (inspection) => writeButton("Delete", () => deleteOne(inspection), "small"),
      "controls",
    ],
  ];
}

function record(system) {
  const { components: parts, last_inspection: last } = system;
  const partFields = ({ name, wear_limit: limit, wear_unit: unit }, place) => {
    const before = last ? `Last left at ${measured(last.wear_after[name], unit)}. ` : "";
    const wear = numberInput(`wear-${place}`, null, { min: null });
    return h(
      "fieldset",
      { class: "filters" },
      h("legend", {}, name),
      field("Wear as found", wear, `${before}Fails at ${measured(limit, unit)}.`),
      checkbox("Broken", `failed-${place}`),
      checkbox("Replaced", `replaced-${place}`),
    );
  };
  const fields = [
    field("Date", dateInput("at", today(), { max: today(), required: true })),
    parts.map(partFields),
    field("Note", input("note")),
  ];
  formDialog("Record an inspection", fields, "Record", async (values) => {
    const answers = (kind) => parts.map(({ name }, place) => [name, values[`${kind}-${place}`]]);
    const ticked = (kind) => answers(kind).flatMap(([name, isTicked]) => (isTicked ? [name] : []));
    const inspection = await post(`inspections/systems/${system.id}/inspections`, {
      at: values.at === today() ? null : `${values.at}T12:00:00Z`,
      wear: Object.fromEntries(answers("wear").filter(([, level]) => level != null)),
      failed: ticked("failed"),
      replaced: ticked("replaced"),
      note: values.note,
    });
    toast(`Recorded. Next: ${nextStep(inspection)[0]}.`);
    refresh();
  });
}
