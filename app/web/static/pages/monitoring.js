// Monitoring: what the readings say of condition, wear and remaining life.

import { list } from "../api.js";
import { stylesheet } from "../dom.js";
import { address } from "../routes.js";
import { empty, heading, importLink, tabs } from "../widgets.js";
import { conditionView } from "./monitoring-condition.js";
import { modelsView } from "./monitoring-models.js";
import { wearView } from "./monitoring-wear.js";

await stylesheet(import.meta.url);

const TITLE = "Monitoring";
const VIEWS = {
  condition: { title: "Condition", draw: conditionView },
  wear: { title: "Wear", draw: wearView },
  models: { title: "Remaining life", draw: modelsView },
};

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const [channel] = await list("readings/channels", { limit: 1 });
  const shown = Object.hasOwn(VIEWS, query.view) ? query.view : "condition";
  if (!channel && shown === "condition") {
    const advice =
      "Import readings such as vibration, temperature or thickness. Each is judged against the " +
      "machine's own baseline at once, with no model to train.";
    return [
      heading(TITLE),
      empty("No readings yet", advice, importLink("Import readings", "readings")),
    ];
  }
  const links = Object.entries(VIEWS).map(([view, { title }]) => [
    title,
    address("monitoring", { view }),
    view === shown,
  ]);
  return [
    heading(TITLE),
    tabs("Views", /** @type {any} */ (links)),
    await VIEWS[shown].draw(query),
  ];
}
