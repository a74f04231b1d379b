// Jobs that are cheaper together, and the planned stops that they may move into.

import { get, list, put, remove } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields } from "../filters.js";
import { NOTHING, counted, date, number } from "../format.js";
import { firstStep, planHeading, scopeOf } from "../plan/frame.js";
import { partName } from "../plan/row.js";
import { address, refresh } from "../routes.js";
import {
  confirmThen,
  dateInput,
  empty,
  field,
  formDialog,
  grid,
  input,
  lead,
  linkButton,
  machineLink,
  pagedTable,
  section,
  select,
  table,
  tiles,
  warnings,
  writeButton,
} from "../widgets.js";

const HORIZONS = [30, 90, 180, 365].map((days) => [days, `${days} days`]);

function move(job) {
  const days = Math.round(Math.abs(job.moved_days));
  const shift = `${counted(days, "day")} ${job.moved_days < 0 ? "early" : "late"}`;
  return h("div", {}, `${partName(job)}, ${days ? shift : "on time"}`);
}

function riskChange({ added_failure_probability: added }) {
  if (added == null) return NOTHING;
  return `${added < 0 ? "−" : "+"}${Math.abs(added * 100).toFixed(1)} points`;
}

const COLUMNS = [
  ["Date", (one) => [h("time", {}, date(one.at)), h("small", {}, one.stop?.name)]],
  ["Machine", (one) => [machineLink(one.equipment), h("small", {}, one.name)]],
  ["Replace together", (one) => one.moves.map(move), "wide"],
  ["Expected saving", (one) => number(one.saving), "number"],
  ["Chance of failure", riskChange, "number"],
];

const STOP_COLUMNS = [
  ["Stop", (stop) => stop.name],
  ["Of", (stop) => stop.equipment],
  ["From", (stop) => date(stop.starts_at)],
  ["To", (stop) => date(stop.ends_at)],
  ["Actions", (stop) => writeButton("Delete", () => deleteStop(stop), "small"), "controls"],
];

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const asked = { ...scopeOf(query), horizon_days: query.horizon_days ?? 90, limit: 50 };
  const [nothingYet, found, scope] = await Promise.all([
    firstStep("Maintenance plan"),
    get("work-packages", asked),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const stops = await list("planned-stops", { since: found.as_of });
  const { totals } = found;
  const advice =
    "A package needs replacements that are due close together or near a planned stop, and a " +
    "set-up cost in their strategies.";
  return [
    planHeading(),
    lead("Jobs done together, or in a planned stop, pay for stopping the machine only once."),
    filterBar([
      scope,
      field("Jobs due within", select("horizon_days", HORIZONS, asked.horizon_days)),
      asOfField(query),
    ]),
    totals.packages &&
      tiles([
        ["Packages", number(totals.packages)],
        ["Jobs in them", number(totals.jobs)],
        ["Expected saving", number(totals.saving)],
      ]),
    warnings(found.warnings, { shown: 0 }),
    totals.packages
      ? pagedTable(COLUMNS, found, "work-packages", asked)
      : empty("No packages", advice, linkButton("Open strategies", address("strategies"))),
    section(
      "Planned stops",
      stops.length ? table(STOP_COLUMNS, stops) : lead("None lies ahead."),
      writeButton("Add a stop", addStop),
    ),
  ];
}

async function addStop() {
  const tags = (await list("equipment")).map(({ tag }) => h("option", { value: tag }));
  const fields = grid(
    field("Name", input("name", null, { required: true, placeholder: "Spring shutdown" })),
    field(
      "Machine or branch",
      input("equipment", null, { required: true, list: "tags" }),
      "Everything below it stops too.",
    ),
    field("From", dateInput("starts_at", null, { required: true })),
    field("To", dateInput("ends_at")),
    h("datalist", { id: "tags" }, tags),
  );
  const store = (stop) => put("planned-stops", { items: [stop] });
  if (await formDialog("Add a planned stop", fields, "Add", store)) refresh();
}

async function deleteStop({ equipment, name }) {
  const forget = () => remove("planned-stops", { equipment, name });
  const effect = "Jobs will no longer be moved into it.";
  if (await confirmThen(`Delete ${name}?`, effect, "Delete", forget)) refresh();
}
