// The recorded failures that a worksheet lacks, each to be rated and added.

import { post } from "../api.js";
import { counted, number } from "../format.js";
import { refresh } from "../routes.js";
import { form, input, lead, more, section, table, toast } from "../widgets.js";
import { range, withRemark } from "../widgets/figures.js";
import { RATINGS, ratingLimits } from "./fmea-row.js";

const MOST_ROWS = 50;

/** @type {(sheet: any) => import("../dom.js").Content} */
export function unlistedFailures(sheet) {
  /** @type {any[]} */
  const rows = sheet.unlisted.slice(0, MOST_ROWS).map((found, place) => {
    const name = [found.item ?? "whole machine", found.failure_mode].filter(Boolean).join(", ");
    const known = {
      occurrence: found.observed.suggested_occurrence,
      detection: sheet.assumed_detection,
    };
    const controls = Object.entries(RATINGS).map(([rating, title]) => {
      const own = { required: false, "aria-label": `${title} of recorded ${name}` };
      const limits = { ...ratingLimits(sheet, rating), ...own };
      return [rating, input(`${rating}-new-${place}`, known[rating], limits)];
    });
    return { ...found, name, controls: Object.fromEntries(controls) };
  });
  const rate = ({ observed }) => withRemark(number(observed.rate), range(observed.rate_interval));
  const columns = [
    ["Part, failure mode", ({ name }) => name, "wide"],
    ["Failures", ({ observed }) => number(observed.failures), "number"],
    ["Per machine and year", rate, "number"],
    ...Object.entries(RATINGS).map(([rating, title]) => [
      title,
      ({ controls }) => controls[rating],
      "number",
    ]),
  ];
  const add = async () => {
    const items = rows.filter(({ controls }) => controls.severity.value).map(asItem);
    if (!items.length) throw new Error("Give a severity to each row that you want to add.");
    await post(`fmea/worksheets/${sheet.id}/rows`, { items });
    toast(`Added ${counted(items.length, "row")}.`);
    refresh();
  };
  const content = [
    lead(
      "The records give the occurrence. Rate the severity and detection of those to add.",
      sheet.unlisted.length > MOST_ROWS && ` The ${MOST_ROWS} most frequent are shown.`,
    ),
    form(table(columns, rows), "Add the rated rows", add),
  ];
  return sheet.rows
    ? more(`Recorded failures that this sheet lacks (${sheet.unlisted.length})`, content)
    : section("Start from the recorded failures", content);
}

function asItem({ item, failure_mode, name, controls }) {
  const ratings = Object.keys(RATINGS).map((rating) => {
    if (!controls[rating].value) throw new Error(`Rate the ${rating} of ${name} too.`);
    return [rating, controls[rating].valueAsNumber];
  });
  return { item, failure_mode, ...Object.fromEntries(ratings) };
}
