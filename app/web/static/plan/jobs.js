// The plan's table. A decision redraws its own row, so the reader keeps their place.

import { listAll } from "../api.js";
import { fill, focusOn, h } from "../dom.js";
import { NOTHING } from "../format.js";
import { change } from "../routes.js";
import {
  button,
  dialog,
  machineLink,
  pagedTable,
  selection,
  tableRow,
  warnings,
  writeButton,
} from "../widgets.js";
import { decide, decideAllButtons, decisionButtons } from "./deciding.js";
import {
  decision,
  due,
  explanation,
  failureChance,
  flags,
  isSure,
  jobName,
  partName,
  policy,
  saving,
  work,
} from "./row.js";

/**
 * @param {any} plan Its first page.
 * @param {import("../routes.js").Query} query What it was asked for with.
 */
export function jobsTable(plan, query) {
  const redraw = (row) => {
    const old = view.querySelector(`[name="review-${row.key}"]`)?.closest("tr");
    if (old) fill(old, [...tableRow(columns, row).children]);
    focusOn(view, `[name="review-${row.key}"]`);
  };
  const open = (row) => {
    const changed = (decided) => {
      // Once the form above it has closed, or the keyboard's place would be lost.
      setTimeout(() => (opened.close(), redraw(decided)));
    };
    const opened = dialog(
      jobName(row),
      explanation(row, plan.window_days, warnings(row.warnings, { about: row })),
      row.decision?.reason && h("p", {}, `Reason given: ${row.decision.reason}`),
      decisionButtons(row, plan.as_of, changed),
    );
    opened.classList.add("large");
    // Enter must not answer the job before it has been read.
    focusOn(opened, ".close");
  };
  const controls = (row) => [
    decision(row) ??
      (row.due_at &&
        writeButton("Accept", async () => redraw(await decide(row, "accepted")), "small", {
          "aria-label": `Accept ${jobName(row)}`,
        })),
    button("Review", () => open(row), "small", {
      name: `review-${row.key}`,
      "aria-label": `Review ${jobName(row)}`,
    }),
  ];
  const sorter = (title, sort) => sortButton(title, sort, query.sort);
  const { column, bar } = selection({
    noun: "job",
    keyOf: (row) => row.key,
    nameOf: jobName,
    all: () => listAll("plan", { ...query, limit: 1000 }),
    buttons: (rows) => decideAllButtons(rows, plan.as_of),
  });
  const columns = [
    column,
    [sorter("Machine", "equipment"), machine, "machine"],
    [sorter("Part", "component"), partName, "part"],
    [sorter("Work", "task"), task, "work"],
    [sorter("Due", "due_at"), due, "due"],
    [
      sorter(`Fails in ${plan.window_days} days`, "-failure_probability"),
      failureChance,
      "number chance",
    ],
    (plan.totals.saving_over_practice ?? plan.totals.yearly_saving) != null && [
      sorter("Saves a year", "-saving_over_practice"),
      rowSaving,
      "number saving",
    ],
    ["Decision", controls, "controls"],
  ];
  const view = h("div", { class: "jobs" }, pagedTable(columns, plan, "plan", query), bar);
  return view;
}

const machine = (row) => [machineLink(row.equipment), h("small", {}, row.name)];

const task = (row) => [
  h("strong", {}, work(row)),
  flags(row),
  h("small", {}, policy(row).replace(work(row), "").trim()),
];

const rowSaving = (row) =>
  row.saving_over_practice == null
    ? NOTHING
    : [
        saving(row.saving_over_practice, row.saving_is_upper_bound),
        row.saving_over_practice > 0 && !isSure(row) && h("small", {}, "or a loss"),
      ];

/** Pressed again it reverses the order, and then gives the ranking back. */
function sortButton(title, first, current) {
  const reversed = first.startsWith("-") ? first.slice(1) : `-${first}`;
  const next = { [first]: reversed, [reversed]: "" }[current] ?? first;
  const direction = current?.startsWith("-") ? "descending" : "ascending";
  return button(title, () => change({ sort: next }), "sort", {
    name: `sort-${first}`,
    "data-order": [first, reversed].includes(current) && direction,
  });
}
