// Trees: which part holds a system back.

import { get, list, post, remove } from "../api.js";
import { h, stylesheet } from "../dom.js";
import { asOfField, filterBar, windowField } from "../filters.js";
import { change, pick } from "../routes.js";
import {
  badge,
  button,
  card,
  confirmThen,
  empty,
  field,
  formDialog,
  heading,
  importLink,
  input,
  lead,
  live,
  machineLink,
  numberInput,
  plot,
  section,
  select,
  tiles,
  warnings,
  writeButton,
} from "../widgets.js";
import { longTable, withRemark } from "../widgets/figures.js";

await stylesheet(import.meta.url);

const TITLE = "Trees";
const PURPOSE = "A tree weighs the parts of a system, and shows which one holds it back most.";
// So that a part of which nothing is known is never named as the weakest.
const UNKNOWN_RELIABILITY = 1;

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const [trees, [anyMachine]] = await Promise.all([list("trees"), list("equipment", { limit: 1 })]);
  const build = (style) => anyMachine && writeButton("Build a tree", () => buildTree(query), style);
  if (!trees.length) {
    const advice = anyMachine
      ? "Build one from a branch or a machine."
      : "Import your plant first.";
    const first = build("primary") ?? importLink("Import work orders", "events");
    return [heading(TITLE), empty("No trees yet", `${PURPOSE} ${advice}`, first)];
  }
  const { id } = trees.find((each) => `${each.id}` === query.tree) ?? trees.at(-1);
  const tree = await get(`trees/${id}`);
  const hasParts = Object.keys(tree.parts).length > 0;
  const options = trees.map((each) => [each.id, each.name]);
  const period = hasParts ? pick(query, "window_days", "as_of") : {};
  return [
    heading(
      TITLE,
      build(),
      writeButton("Delete", () => deleteTree(tree), "danger"),
    ),
    lead(PURPOSE),
    filterBar([
      field("Tree", select("tree", options, id)),
      hasParts && [windowField(query), asOfField(query)],
    ]),
    assessment(tree, period),
  ];
}

async function buildTree(query) {
  const [branches, machines] = await Promise.all([
    list("equipment", { has_children: true }),
    list("equipment", { has_children: "false", type: query.type }),
  ]);
  const options = [...branches, ...machines].map(({ tag, name }) => [
    tag,
    name ? `${tag}: ${name}` : tag,
  ]);
  const hint = "Its parts become the leaves, weighted by their severity in the FMEA.";
  const fields = [
    field("Branch or machine", select("under", options, query.under), hint),
    field("Name", input("name", null, { placeholder: "the branch's own" })),
  ];
  formDialog("Build a tree", fields, "Build", async (values) =>
    change({ tree: (await post("trees/from-hierarchy", values)).id }),
  );
}

function deleteTree({ id, name }) {
  confirmThen(`Delete ${name}?`, "The machines and their records stay.", "Delete", () =>
    remove(`trees/${id}`).then(() => change({ tree: null })),
  );
}

function assessment(tree, period) {
  /** @type {Map<string, number>} */
  const tried = new Map();
  /** @type {string[]} */
  let order = []; // Kept from the first answer, so that rows stay put while values are tried.
  const tryValue = (leaf, control) => {
    if (!control.reportValidity()) return;
    if (control.value) tried.set(leaf, control.valueAsNumber / 100);
    else tried.delete(leaf);
    view.reload();
  };
  const forget = () => (tried.clear(), view.reload());
  const view = live(async () => {
    const sources = { ...period, default_reliability: UNKNOWN_RELIABILITY };
    const found = await post(`trees/${tree.id}/assess`, {
      ...sources,
      window_days: period.window_days && Number(period.window_days),
      reliabilities: Object.fromEntries(tried),
    });
    const loss = (leaf) => (1 - found.leaves[leaf]) * found.sensitivity[leaf];
    const weakest = (leaf) => +(leaf === found.weakest_path.at(-1));
    if (!order.length)
      order = tree.leaves.toSorted((a, b) => weakest(b) - weakest(a) || loss(b) - loss(a));
    const board = warnings(found.warnings, { shown: 1 });
    const leaf = [...tried].map(([name, value]) => `${name}:${value}`);
    const isBlank = found.assumed.length === tree.leaves.length;
    return [
      isBlank
        ? h(
            "p",
            { class: "note" },
            "Nothing is known of these parts yet. Give their reliabilities below.",
          )
        : [verdict(tree, found), board],
      h(
        "div",
        { class: "plots tree" },
        section(
          "Parts",
          lead(
            "Sensitivity is how fast the system's health follows a part's reliability. " +
              "Type a reliability to see what would change: nothing is stored.",
          ),
          longTable(
            leafColumns(tree, found, tried, tryValue),
            order,
            tried.size ? order.length : 10,
          ),
          tried.size && button("Clear what I typed", forget),
        ),
        !isBlank &&
          card(null, plot("tree", "The tree", { tree_id: tree.id, ...sources, leaf }, board)),
      ),
    ];
  }, "Assessing the tree");
  return view;
}

const partOf = (tree, name) => Object.hasOwn(tree.parts, name) && tree.parts[name];

/** A name that the user gave stays. Those made from a tag are not for reading. */
function plainName(tree, name) {
  const part = partOf(tree, name);
  if (!part || !name.startsWith(`${part.equipment}/`)) return name;
  return `${part.equipment} ${part.component ?? "as a whole"}`;
}

function verdict(tree, { value, weakest_path: names }) {
  const path = names.map((name) => plainName(tree, name));
  const route = path.length ? path.join(" → ") : "no part holds it back";
  return tiles([
    ["Weakest part", path.at(-1) ?? "None", path.length && "caution", route],
    ["Health of the system", value.toFixed(2), null, "a score from 0 to 1, not a probability"],
  ]);
}

function leafColumns(tree, found, tried, tryValue) {
  const percent = (share) => `${Number((100 * share).toPrecision(share > 0.99 ? 4 : 3))}`;
  const name = (leaf) => {
    const part = partOf(tree, leaf);
    const title = part ? [machineLink(part.equipment), ` ${part.component ?? "as a whole"}`] : leaf;
    return [title, leaf === found.weakest_path.at(-1) && [" ", badge("weakest", "caution")]];
  };
  const reliability = (leaf) =>
    found.assumed.includes(leaf)
      ? withRemark("Unknown", "taken as sound")
      : `${percent(found.leaves[leaf])}%`;
  const trial = (leaf) =>
    numberInput(`leaf-${leaf}`, tried.has(leaf) ? percent(tried.get(leaf)) : null, {
      max: 100,
      "aria-label": `Reliability of ${plainName(tree, leaf)}, in per cent`,
      // After the keyboard has moved on, so that the new table keeps its place.
      onchange: (event) => setTimeout(() => tryValue(leaf, event.target)),
    });
  return [
    ["Part", name],
    ["Reliability", reliability, "number"],
    [
      "Sensitivity",
      (leaf) => (found.assumed.includes(leaf) ? null : found.sensitivity[leaf].toFixed(3)),
      "number",
    ],
    ["Try, %", trial, "number"],
  ];
}
