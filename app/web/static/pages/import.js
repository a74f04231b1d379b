// Drop a file, settle how it is read, and store it. Past imports can be undone.

import { canWrite } from "../access.js";
import { get, list, post, remove } from "../api.js";
import { fill, h } from "../dom.js";
import { counted, date, dateTime, number } from "../format.js";
import { NOUNS, draft } from "../importing/draft.js";
import { report } from "../importing/report.js";
import { currentRoute, go, refresh } from "../routes.js";
import {
  badge,
  button,
  confirmThen,
  dialog,
  field,
  heading,
  lead,
  more,
  muted,
  pagedTable,
  section,
  select,
  table,
  toast,
  warnings,
  writeButton,
} from "../widgets.js";

const KINDS = {
  events: "Work orders",
  equipment: "Machines",
  readings: "Readings",
  fmea: "An FMEA",
};

const PAST_COLUMNS = [
  [
    "File",
    (past) => [past.filename ?? "Sent by a program", h("small", {}, KINDS[past.kind])],
    "wide",
  ],
  ["When (UTC)", (past) => h("time", {}, dateTime(past.created_at))],
  ["New", (past) => number(past.created), "number"],
  ["Changed", (past) => number(past.updated), "number"],
  ["Actions", pastControls, "controls"],
];

const MAPPING_COLUMNS = [
  ["Name", (mapping) => mapping.name, "wide"],
  [
    "Actions",
    (mapping) => writeButton("Delete", () => deleteMapping(mapping), "small"),
    "controls",
  ],
];

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const paged = { limit: 10 };
  const [past, mappings] = await Promise.all([get("imports", paged), list("mappings")]);
  return [
    heading("Import a file"),
    canWrite() ? uploader(query.kind, mappings) : lead("Importing needs a key that can write."),
    past.items.length && section("Past imports", pagedTable(PAST_COLUMNS, past, "imports", paged)),
    mappings.length && more("Saved mappings", table(MAPPING_COLUMNS, mappings)),
  ];
}

function uploader(firstKind, mappings) {
  const stage = h("div");
  const start = () => {
    const [file] = chooser.files ?? [];
    const stored = (answer, options) => land(kind.value, answer, options.type);
    fill(stage, file && draft(file, kind.value, mappings, stored));
  };
  const hover = (over) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", over);
  };
  const ondrop = (event) => {
    hover(false)(event);
    chooser.files = event.dataTransfer.files;
    start();
  };
  const kind = select("contents", Object.entries(KINDS), firstKind, { onchange: start });
  const chooser = h("input", { type: "file", onchange: start });
  const zone = h(
    "label",
    { class: "drop", ondragover: hover(true), ondragleave: hover(false), ondrop },
    h("strong", {}, "Drop a file here, or choose one"),
    muted("CSV, Excel, ODS or JSON, as your CMMS exports it. Nothing is stored until you say so."),
    chooser,
  );
  return [h("div", { class: "filters" }, field("The file holds", kind)), zone, stage];
}

/**
 * Opens the page that shows what was stored, without filters that could hide it. Only new orders
 * move the date that the pages are as of.
 */
async function land(kind, answer, type = null) {
  const stored = `${counted(answer.created + answer.updated, NOUNS[kind])} stored.`;
  toast(stored);
  if (currentRoute().page !== "import") return;
  const scope = { type, under: null };
  if (kind === "fmea") return go("fmea", { ...scope, worksheet: answer.worksheet_id });
  if (kind === "equipment") return go("machines", scope);
  if (kind === "readings") return go("monitoring", scope);

  // The file is stored whatever becomes of this, and the next page tells of its own failure.
  const soonest = (as_of = null) =>
    get("plan", { type, as_of, sort: "due_at", limit: 1 }).catch(() => null);
  const today = await soonest();
  const end =
    today?.records_end && date(today.records_end) < date(today.as_of) && today.records_end;
  const plan = end ? await soonest(end) : today;
  if (end) toast(`${stored} The records end on ${date(end)}, so the pages are as of then.`);
  go(plan?.items[0]?.due_at ? "plan" : "findings", { ...scope, as_of: end });
}

function pastControls(past) {
  const name = past.filename ?? "this import";
  return [
    past.undone_at ? badge("undone") : writeButton("Undo", () => undo(past, name), "small"),
    button("Details", () => dialog(past.filename ?? "Import", report(past)), "small"),
  ];
}

async function undo({ id }, name) {
  const effect = "What it added is removed, and what it replaced comes back. Later changes stay.";
  let doubts = [];
  const action = async () => ({ warnings: doubts } = await post(`imports/${id}/undo`));
  if (!(await confirmThen(`Undo ${name}?`, effect, "Undo the import", action))) return;
  refresh();
  toast("The import is undone.");
  if (doubts.length) dialog("Undone, but take care", warnings(doubts, { shown: doubts.length }));
}

async function deleteMapping({ id, name }) {
  const effect = "Programs that import with this mapping will be refused.";
  if (await confirmThen(`Delete ${name}?`, effect, "Delete", () => remove(`mappings/${id}`)))
    refresh();
}
