// Merging types, parts and tags that are spelt in several ways.

import { canWrite } from "../access.js";
import { get, post, remove } from "../api.js";
import { h } from "../dom.js";
import { date, number, words } from "../format.js";
import { refresh } from "../routes.js";
import {
  confirmThen,
  empty,
  field,
  formDialog,
  grid,
  heading,
  input,
  lead,
  pagedTable,
  section,
  select,
  toast,
  warnings,
  writeButton,
} from "../widgets.js";

const KINDS = { component: "Part", type: "Type", tag: "Machine" };

const subject = ({ kind, type }) => [KINDS[kind], h("small", {}, type)];
const spelling = ({ name, count }) => `${name} (${number(count)})`;

const SUGGESTION_COLUMNS = [
  ["Of a", subject],
  ["Spellings, with their records", (one) => one.spellings.map(spelling).join(", "), "wide"],
  ["Actions", (one) => writeButton("Merge", () => chooseSpelling(one), "small"), "controls"],
];
const MERGED_COLUMNS = [
  ["Of a", subject],
  ["Arrives as", (one) => one.alias],
  ["Is stored as", (one) => one.name],
  ["Since", (one) => date(one.created_at)],
  ["Actions", (one) => writeButton("Forget", () => forget(one), "small"), "controls"],
];

export async function page() {
  const [suggestions, merged] = await Promise.all([get("merges/suggestions"), get("merges")]);
  const advice =
    canWrite() && "Names that differ more, such as brg and bearing, you can merge yourself.";
  return [
    heading("Names spelt alike", writeButton("Merge other names", chooseNames)),
    lead(
      "Two spellings of one name split its history in two. A merge holds for later imports too.",
    ),
    suggestions.items.length
      ? pagedTable(SUGGESTION_COLUMNS, suggestions, "merges/suggestions", {})
      : empty("No names look alike", advice),
    merged.items.length && section("Merged", pagedTable(MERGED_COLUMNS, merged, "merges", {})),
  ];
}

/** Asks for a merge, shows what it would move, and then does it. */
async function merge(title, fields, requestOf) {
  let request, trial;
  const tryOut = async (values) => {
    request = requestOf(values);
    trial = await post("merges", { ...request, dry_run: true });
  };
  if (!(await formDialog(title, fields, "See what it would change", tryOut))) return;
  await confirmMerge(request, trial);
}

async function confirmMerge(request, trial) {
  const tally = (counts) =>
    Object.entries(counts)
      .filter(([, count]) => count)
      .map(
        ([name, count]) => `${name === "events" ? "work orders" : words(name)}: ${number(count)}`,
      )
      .join(", ");
  const [moved, repeats] = [tally(trial.moved), tally(trial.repeats)];
  const effect = [
    h(
      "p",
      {},
      moved ? `These records get the new name (${moved}).` : "No record has that name yet.",
    ),
    repeats && h("p", {}, `These are stored under both names, and will be kept once (${repeats}).`),
    warnings(trial.warnings),
    h("p", {}, h("strong", {}, "This cannot be undone.")),
  ];
  const question = `Merge ${request.names.join(", ")} into ${request.into}?`;
  if (!(await formDialog(question, effect, "Merge", () => post("merges", request)))) return;
  toast(`Merged into ${request.into}.`);
  refresh();
}

function chooseSpelling({ kind, type, into: commonest, spellings }) {
  const names = spellings.map(({ name }) => name);
  const options = spellings.map((one, place) => [place, spelling(one)]);
  const choice = field("Spelling to keep", select("kept", options, names.indexOf(commonest)));
  return merge("Merge spellings", choice, ({ kept }) => ({
    kind,
    type,
    into: names[kept],
    names: names.filter((name) => name !== names[kept]),
  }));
}

function chooseNames() {
  const fields = grid(
    field("The names are of a", select("kind", Object.entries(KINDS))),
    field("Only in this type", input("type"), "For parts. Blank is every type."),
    field("Name to give up", input("name", null, { required: true })),
    field("Name to keep", input("into", null, { required: true })),
  );
  return merge("Merge names", fields, ({ kind, type, name, into }) => ({
    kind,
    type: kind === "component" ? type : null,
    names: [name],
    into,
  }));
}

async function forget({ id, alias }) {
  const effect = "New records keep that name again. Those that were moved stay where they are.";
  if (await confirmThen(`Forget ${alias}?`, effect, "Forget", () => remove(`merges/${id}`)))
    refresh();
}
