// What the plan's four views share.

import { canWrite } from "../access.js";
import { list } from "../api.js";
import { address, currentRoute, pick } from "../routes.js";
import { empty, heading, importLink, tabs } from "../widgets.js";

const VIEWS = { plan: "Jobs", packages: "Packages", decisions: "Decisions", backtest: "Backtest" };

/** @param {import("../routes.js").Query} query */
export const scopeOf = (query) => pick(query, "type", "under", "as_of");

/** @param {...import("../dom.js").Content} buttons */
export function planHeading(...buttons) {
  const current = currentRoute().page in VIEWS ? currentRoute().page : "plan";
  return [
    heading("Maintenance plan", buttons),
    tabs(
      "Views of the plan",
      Object.entries(VIEWS).map(([page, title]) => [title, address(page), page === current]),
    ),
  ];
}

/**
 * The page to show while nothing is stored, or else null.
 * @param {string} title
 */
export async function firstStep(title) {
  if ((await list("equipment", { limit: 1 })).length) return null;
  const advice = canWrite()
    ? "Start with a work-order export from your CMMS, as a CSV file or a workbook."
    : "Someone with a key that can write must first import work orders.";
  return [heading(title), empty("No machines yet", advice, importLink("Import a file"))];
}
