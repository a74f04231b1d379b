import { get, list } from "../api.js";
import { h } from "../dom.js";
import { number, words } from "../format.js";
import { go } from "../routes.js";
import {
  badge,
  empty,
  exportButtons,
  field,
  heading,
  importLink,
  muted,
  pagedTable,
  plot,
  section,
  select,
  warnings,
} from "../widgets.js";

const TITLE = "FMEA ranking";
const PRIORITIES = { H: ["high", "urgent"], M: ["medium", "caution"], L: ["low", "plain"] };

const withNote = (text, note) => [text, note && [h("br"), muted(note)]];
const ratings = (row) => [row.severity, row.occurrence, row.detection].map(number).join("·");

const COLUMNS = [
  ["Rank", (row) => number(row.rank), "number"],
  ["Item", (row) => withNote(row.item, row.function)],
  ["Failure mode", (row) => withNote(row.failure_mode, row.effect), "wide"],
  ["S·O·D", (row) => [ratings(row), disagreement(row)]],
  ["RPN", (row) => number(row.rpn), "number"],
  ["Action priority", (row) => row.action_priority && badge(...PRIORITIES[row.action_priority])],
  ["Risk", (row) => withNote(words(row.category), `fuzzy score ${number(row.fuzzy_score)}`)],
  ["Action", (row) => withNote(row.action, row.after && `leaves: ${words(row.after.category)}`)],
];

const disagreement = ({ observed }) =>
  observed?.disagrees && [" ", badge(`history: O ${observed.suggested_occurrence}`, "caution")];

export async function page(query) {
  const sheets = await list("fmea/worksheets");
  if (!sheets.length) {
    const advice = "Bring your team's sheet as it is, with severity, occurrence and detection.";
    return [heading(TITLE), empty("No FMEA yet", advice, importLink("Import an FMEA", "fmea"))];
  }
  const id = Number(query.worksheet ?? sheets[0].id);
  const path = `fmea/worksheets/${id}`;
  const ranked = { order: "rank", limit: 50 };
  const sheet = await get(path, ranked);
  const options = sheets.map((each) => [each.id, each.name]);
  const onchange = (event) => go("fmea", { worksheet: event.target.value });
  return [
    heading(TITLE, exportButtons(`${path}/export`, {}, `fmea-${id}`)),
    h("div", { class: "filters" }, field("Worksheet", select("sheet", options, id, { onchange }))),
    h(
      "p",
      { class: "muted" },
      "Ranked by risk category, so that a low RPN buries no severe failure.",
    ),
    warnings(sheet.warnings),
    pagedTable(COLUMNS, sheet, path, ranked),
    sheet.rows &&
      section(
        "Risk matrix",
        h("div", { class: "plots" }, plot("fmea_matrix", "Risk matrix", { worksheet_id: id })),
      ),
  ];
}
