// What stands out in the work orders, and where the money and the downtime go.

import { get } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields } from "../filters.js";
import { ordersBehind } from "../findings/orders.js";
import { spendCard } from "../findings/spend.js";
import { number } from "../format.js";
import { firstStep, reportButton, scopeOf } from "../plan/frame.js";
import { suggestedTypesNote } from "../records/machines.js";
import { address, refresh } from "../routes.js";
import {
  badge,
  button,
  dialog,
  field,
  heading,
  lead,
  linkButton,
  pagedTable,
  select,
  warnings,
} from "../widgets.js";

const TITLE = "Findings";
const KINDS = {
  bad_actor: "Bad actor",
  repeat_defect: "Repeat",
  rising: "Rising",
  dear_order: "Large order",
  routine: "Routine",
};
const STAKES = {
  cost: "At stake a year",
  downtime_hours: "Hours at stake a year",
  orders: "Orders at stake a year",
};

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const paged = { ...scopeOf(query), kind: query.kind, limit: 10 };
  const [nothingYet, found, scope, typesNote] = await Promise.all([
    firstStep(TITLE),
    get("findings", paged),
    scopeFields(query),
    suggestedTypesNote(),
  ]);
  if (nothingYet) return nothingYet;
  const kinds = Object.entries(KINDS)
    .filter(([kind]) => found.counts[kind] || kind === query.kind)
    .map(([kind, title]) => [kind, `${title} (${found.counts[kind] ?? 0})`]);
  const doubts = found.warnings.filter(({ code }) => !typesNote || code !== "untyped_equipment");
  return [
    heading(TITLE, reportButton(scopeOf(query))),
    filterBar([
      scope,
      field("Kind", select("kind", [["", "All"], ...kinds], query.kind)),
      asOfField(query),
    ]),
    typesNote,
    warnings(doubts),
    found.items.length
      ? pagedTable(columns(found.measure, scopeOf(query)), found, "findings", paged)
      : lead("No machine, item or order stands out from the rest by more than chance explains."),
    spendCard(),
  ];
}

function columns(measure, scope) {
  const showOrders = ({ key, kind, reason }) =>
    dialog(
      KINDS[kind],
      h("p", {}, reason),
      ordersBehind("findings/orders", { ...scope, key }, refresh),
    );
  const controls = (finding) => [
    finding.routine &&
      linkButton(
        "Routine",
        address("routines", { type: finding.type, search: finding.subject }),
        "small",
      ),
    button("Orders", () => showOrders(finding), "small"),
  ];
  const stake = (finding) => {
    const amount = finding[`yearly_${measure}`];
    return amount ? number(Number(amount.toPrecision(2))) : null;
  };
  return [
    ["Kind", ({ kind }) => badge(KINDS[kind], "info")],
    ["Finding", ({ reason }) => reason, "wide"],
    [STAKES[measure], stake, "number"],
    ["Actions", controls, "controls"],
  ];
}
