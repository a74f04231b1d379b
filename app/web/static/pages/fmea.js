// FMEA worksheets: choosing one, its settings, and its risk matrix.

import { canWrite } from "../access.js";
import { get, list, patch, post, remove } from "../api.js";
import { fill, h, stylesheet } from "../dom.js";
import { filterBar } from "../filters.js";
import { counted } from "../format.js";
import { change } from "../routes.js";
import {
  checkbox,
  confirmThen,
  empty,
  exportButtons,
  field,
  formDialog,
  heading,
  importLink,
  input,
  lead,
  more,
  plot,
  select,
  warnings,
  writeButton,
} from "../widgets.js";
import { together } from "../widgets/figures.js";
import { addRow } from "./fmea-row.js";
import { sheetTable } from "./fmea-table.js";
import { unlistedFailures } from "./fmea-unlisted.js";

await stylesheet(import.meta.url);

const TITLE = "FMEA";

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const sheets = await list("fmea/worksheets");
  const create = writeButton("New worksheet", () => editSettings({ type: query.type }));
  if (!sheets.length) {
    const advice =
      "Bring your team's sheet as it is, with its ratings. Or start a new one, from the parts " +
      "that a type's records name and how often they fail.";
    return [
      heading(TITLE),
      empty("No FMEA yet", advice, importLink("Import an FMEA", "fmea"), create),
    ];
  }
  const { id } =
    sheets.find((each) => `${each.id}` === query.worksheet) ??
    sheets.find((each) => each.type === query.type) ??
    sheets[0];
  const path = `fmea/worksheets/${id}`;
  const sheet = await get(path, { order: "rank", with_unlisted: true });
  const notices = h("div");
  const matrix = h("div", { class: "plots" });
  const showResults = (current) => {
    const board = warnings(current.warnings.map(withPageRemedy), { about: { type: current.type } });
    fill(notices, board);
    fill(matrix, plot("fmea_matrix", "Risk matrix", { worksheet_id: id }, board));
  };
  showResults(sheet);
  const rows = sheetTable(sheet, showResults);
  const options = sheets.map((each) => [each.id, each.name]);
  const search = h("input", { type: "search", oninput: () => rows.search(search.value) });
  const add = writeButton("Add a failure mode", () => addRow(sheet), "primary");
  const recorded = sheet.unlisted.length > 0 && canWrite() && unlistedFailures(sheet);
  const advice = "Add the ways in which each part can fail, and rate them.";
  return [
    heading(TITLE, exportButtons(`${path}/export`, {}, `fmea-${id}`), create),
    filterBar(
      together(
        field("Worksheet", select("worksheet", options, id)),
        sheet.rows && field("Find", search),
        (sheet.rows || recorded) && add,
        writeButton("Settings", () => editSettings(sheet)),
      ),
    ),
    notices,
    sheet.rows
      ? [lead(introduction(sheet)), rows.element, more("Risk matrix", matrix)]
      : !recorded && empty("No failure modes yet", advice, add),
    recorded,
  ];
}

const withPageRemedy = (warning) =>
  warning.field === "scale"
    ? { ...warning, remedy: "Give the team's rating scale under Settings." }
    : warning;

const introduction = ({ rows }) =>
  `${counted(rows, "failure mode")}, ranked by risk so that a low RPN buries no severe failure. ` +
  (canWrite() ? "Type in any cell: it is saved as you leave it." : "");

async function editSettings(sheet) {
  const [types, ruleBases] = await Promise.all([list("equipment/types"), list("fmea/rule-bases")]);
  const names = new Set([...types.map(({ type }) => type), sheet.type].filter(Boolean));
  const typeOptions = [["", "None"], ...[...names].map((type) => [type, type])];
  const rules = [["", "The standard rules"], ...ruleBases.map(({ id, name }) => [id, name])];
  const scale = input("scale", sheet.scale ?? "1-10", { required: true });
  const fields = [
    field("Name", input("name", sheet.name, { required: true })),
    field(
      "Type of equipment",
      select("type", typeOptions, sheet.id ? sheet.type : (sheet.type ?? types[0]?.type)),
      "Its recorded failures are offered as rows, and its plan uses the FMEA.",
    ),
    field(
      "Rating scale",
      scale,
      "Such as 1-5, or 1-4,1-5,1-5 for severity, occurrence and detection in turn.",
    ),
    ruleBases.length && field("Risk rules", select("rule_base_id", rules, sheet.rule_base_id)),
    sheet.detection_assumed && checkbox("Detection is not rated yet", "detection_assumed", true),
    sheet.id &&
      h(
        "p",
        {},
        writeButton("Delete this worksheet", () => deleteSheet(sheet), "small danger"),
      ),
  ];
  const save = async (values) => {
    const body = { ...values, rule_base_id: Number(values.rule_base_id) || null };
    const saved = await (sheet.id
      ? patch(`fmea/worksheets/${sheet.id}`, body)
      : post("fmea/worksheets", body));
    change({ worksheet: saved.id });
  };
  formDialog(sheet.id ? "Worksheet settings" : "New worksheet", fields, "Save", save);
}

function deleteSheet({ id, name, rows }) {
  confirmThen(`Delete ${name}?`, `Its ${counted(rows, "row")} go with it.`, "Delete", async () => {
    await remove(`fmea/worksheets/${id}`);
    change({ worksheet: null });
  });
}
