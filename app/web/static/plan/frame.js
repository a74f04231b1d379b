// What the plan's four views share.

import { canWrite } from "../access.js";
import { download, getBlob, list } from "../api.js";
import { h } from "../dom.js";
import { address, currentRoute, pick } from "../routes.js";
import { actions, button, dialog, empty, heading, importLink, tabs } from "../widgets.js";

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

/** @param {import("../routes.js").Query} query */
export const reportButton = (query) => button("Print report", () => showReport(query));

async function showReport(query) {
  const srcdoc = await (await getBlob("report", query)).text();
  const sandbox = "allow-same-origin allow-modals";
  const frame = h("iframe", { srcdoc, sandbox, title: "The report" });
  const buttons = actions(
    button("Print, or save as PDF", () => frame.contentWindow?.print(), "primary"),
    button("Download", () => download("report", query, "maintenance-report.html")),
  );
  dialog("Report", buttons, frame).classList.add("large");
}
