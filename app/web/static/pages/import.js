// Drop a file, correct how it is read against a dry run, then store it.

import { list, post, upload } from "../api.js";
import { fill, h } from "../dom.js";
import { counted, dateTime, number } from "../format.js";
import { address } from "../routes.js";
import { button, failure, field, heading, muted, section, select, table } from "../widgets.js";
import { columnChoices, kindChoices, optionChoices } from "./import-choices.js";
import { preview, report } from "./import-report.js";

const KINDS = [
  ["events", "Work orders"],
  ["equipment", "Equipment"],
  ["readings", "Readings"],
  ["fmea", "An FMEA"],
];

export async function page(query) {
  const stage = h("div");
  const history = h("div", {}, await pastImports());
  const stored = async (answer, kind) => {
    fill(stage, outcome(answer, kind)).querySelector("a").focus();
    input.value = "";
    file = null;
    fill(history, await pastImports());
  };
  let file = null;
  const start = (chosen = file) => {
    file = chosen;
    if (file) fill(stage, draft(file, kind.value, stored));
  };
  const kind = select("contents", KINDS, query.kind, { onchange: () => start() });
  const input = h("input", { type: "file", onchange: () => start(input.files[0]) });
  return [
    heading("Import a file"),
    h("div", { class: "filters" }, field("The file holds", kind)),
    dropZone(input, start),
    stage,
    history,
  ];
}

function dropZone(input, start) {
  const hover = (over) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", over);
  };
  const ondrop = (event) => {
    hover(false)(event);
    input.files = event.dataTransfer.files;
    start(input.files[0]);
  };
  const zone = h(
    "label",
    { class: "drop", ondragover: hover(true), ondragleave: hover(false), ondrop },
    h("strong", {}, "Drop a file here, or choose one"),
    muted("CSV, Excel, ODS or JSON, as your CMMS exports it. Nothing is stored until you say so."),
    input,
  );
  return zone;
}

/** The form for one file. Every change runs the import again as a dry run. */
function draft(file, kind, stored) {
  const choices = { map: new Map(), kinds: new Map(), options: {} };
  const pairs = (entries) => [...entries].map((pair) => pair.join(":"));
  const send = (dry_run) =>
    upload(`imports/${kind}`, file, {
      ...choices.options,
      map: pairs(choices.map),
      kinds: pairs(choices.kinds),
      dry_run,
    });
  const mapping = h("div");
  const result = h("div", { "aria-live": "polite" }, h("p", {}, muted("Reading the file…")));
  let latest = null;

  async function tryOut() {
    const mine = (latest = send(true).catch((error) => error));
    result.inert = true; // what it shows is no longer what would be stored
    const answer = await mine;
    if (mine !== latest) return;
    result.inert = false;
    if (answer instanceof Error) return fill(result, failure(answer));

    const focused = mapping.contains(document.activeElement) && document.activeElement.name;
    fill(mapping, columnChoices(answer, choices, tryOut), kindChoices(answer, choices, tryOut));
    if (focused) mapping.querySelector(`[name="${CSS.escape(focused)}"]`)?.focus();
    const store = async () => stored(await send(false), kind);
    const go = button(`Import ${counted(answer.rows, "row")}`, store, "primary");
    fill(result, preview(answer), !answer.refusal && h("p", {}, go));
  }

  tryOut();
  const options = optionChoices(kind, choices, tryOut);
  return h("section", { class: "card" }, h("h2", {}, file.name), mapping, options, result);
}

function outcome(answer, kind) {
  const [text, href] =
    kind === "fmea"
      ? ["See the ranking", address("fmea", { worksheet: answer.worksheet_id })]
      : ["See the plan", address("plan")];
  const link = h("p", {}, h("a", { class: "button primary", href }, text));
  return h("section", { class: "card" }, h("h2", {}, "Imported"), report(answer), link);
}

async function pastImports() {
  const imports = await list("imports", { limit: 10 });
  const columns = [
    ["When (UTC)", (past) => dateTime(past.created_at)],
    ["File", (past) => past.filename, "wide"],
    ["Holds", (past) => Object.fromEntries(KINDS)[past.kind]],
    ["New", (past) => number(past.created), "number"],
    ["Changed", (past) => number(past.updated), "number"],
    ["Undo", undoButton],
  ];
  return imports.length && section("Recent imports", table(columns, imports));
}

function undoButton(past) {
  if (past.undone_at) return muted("undone");
  const undo = async () => {
    if (!confirm(`Take back what ${past.filename ?? "this import"} stored?`)) return;
    await post(`imports/${past.id}/undo`);
    fill(cell, muted("undone"));
  };
  const cell = h("span", {}, button("Undo", undo, "quiet"));
  return cell;
}
