// What was decided, and what then happened.

import { get } from "../api.js";
import { h } from "../dom.js";
import { filterBar, scopeFields } from "../filters.js";
import { capitalised, date, number } from "../format.js";
import { planHeading, scopeOf } from "../plan/frame.js";
import { decision, partName } from "../plan/row.js";
import { address } from "../routes.js";
import {
  badge,
  empty,
  linkButton,
  machineLink,
  pagedTable,
  section,
  table,
  warnings,
} from "../widgets.js";

const OUTCOMES = {
  replaced: "Replaced",
  checked: "Checked",
  survived: "Ran without failing",
  superseded: "Decided again",
  pending: "Too early to say",
};

const outcome = ({ outcome: { result, at } }) => [
  result === "failed" ? badge("failed", "urgent") : OUTCOMES[result],
  result !== "pending" && h("small", {}, date(at)),
];

const COLUMNS = [
  ["Decided", (one) => [h("time", {}, date(one.decided_at)), h("small", {}, one.decided_by)]],
  ["Machine", (one) => machineLink(one.equipment)],
  ["Part", partName],
  ["Decision", (one) => decision({ decision: one, recall: null })],
  ["Reason", (one) => one.reason, "wide"],
  ["What happened", outcome],
];

const count = (title, name) => [title, (tally) => number(tally[name]), "number"];
const REVIEW_COLUMNS = [
  ["Decision", (tally) => capitalised(tally.status)],
  count("Jobs", "decisions"),
  count("Done", "done"),
  count("Too early to say", "pending"),
  ["Failures forecast", (tally) => tally.expected_failures.toFixed(1), "number"],
  count("Failures seen", "failures"),
];

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const asked = { ...scopeOf(query), limit: 50 };
  const [decisions, review, scope] = await Promise.all([
    get("decisions", asked),
    get("decisions/review", scopeOf(query)),
    scopeFields(query),
  ]);
  const advice = "Jobs that are accepted, deferred or rejected are kept here with their outcome.";
  return [
    planHeading(),
    filterBar(scope),
    decisions.items.length
      ? [
          section(
            "Were they right?",
            warnings(review.warnings),
            table(REVIEW_COLUMNS, review.items),
          ),
          section("Decisions", pagedTable(COLUMNS, decisions, "decisions", asked)),
        ]
      : empty("No decisions yet", advice, linkButton("See the jobs", address("plan"))),
  ];
}
