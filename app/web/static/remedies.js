// Turns the request that remedies a warning into a link to the page that makes it.

import { canWrite } from "./access.js";
import { h } from "./dom.js";
import { date } from "./format.js";
import { address, currentRoute, lifeQuery } from "./routes.js";

/** @typedef {{equipment?: string, type?: string | null, component?: string | null}} Subject */

/** By the start of the route: [route, the button's text, page, the page's query]. */
const PAGES = [
  ["strategies", "Open strategies", "strategies", ({ type }) => type && { type }],
  ["imports/events", "Import work orders", "import", () => ({ kind: "events" })],
  ["imports/readings", "Import readings", "import", () => ({ kind: "readings" })],
  ["imports/fmea", "Import an FMEA", "import", () => ({ kind: "fmea" })],
  ["imports/{id}/undo", "See past imports", "import"],
  ["readings", "Import readings", "import", () => ({ kind: "readings" })],
  ["routines", "Open routines", "routines", ({ type }) => type && { type }],
  ["merges", "Merge names", "names"],
  ["text", "Name parts", "parts", ({ type }) => type && { type }],
  ["quality", "Check the records", "improve"],
  ["condition", "Open monitoring", "monitoring"],
  ["degradation", "Open monitoring", "monitoring"],
  ["rul", "Open monitoring", "monitoring"],
  ["inspections", "Open inspections", "inspections"],
  ["fmea", "Open the FMEA", "fmea"],
  ["trees", "Open trees", "trees"],
];

/** @type {(warning: import("./widgets/warnings.js").Warning, about: Subject) => any[] | null} */
function destination({ route, method, field, values = {} }, about) {
  const here = currentRoute();
  if (field === "as_of" && values.as_of) {
    return [`Show as of ${date(values.as_of)}`, here.page, { ...here.query, as_of: values.as_of }];
  }
  if (field === "as_of" && route === "/v1/plan" && here.page !== "improve") {
    return ["See what to do", "improve", {}];
  }
  if (!route || (method !== "GET" && !canWrite())) return null;
  const path = route.replace("/v1/", "");
  const subject = { ...about, ...values };
  let found = null;
  if (/^(equipment|events)/.test(path) && typeof subject.equipment === "string") {
    found = ["Open the machine", "machine", { tag: subject.equipment }];
  } else if (path.startsWith("equipment")) {
    found = ["Edit machines", "machines", subject.type ? { type: subject.type } : {}];
  } else if (path === "lives/orders" && subject.type && subject.component) {
    const { type, component } = subject;
    found = ["Check its changeouts", "changeouts", { type, component }];
  } else if (/^(distributions|weibull|lives|trends)/.test(path) && subject.type) {
    found = ["Study its lives", "life", lifeQuery(subject)];
  } else {
    /** @type {any[]} */
    const [, text, page, queryOf] = PAGES.find(([start]) => path.startsWith(`${start}`)) ?? [];
    if (page && method !== "DELETE") found = [text, page, queryOf?.(subject) || {}];
  }
  return found && found[1] !== here.page ? found : null;
}

/** @type {(warning: import("./widgets/warnings.js").Warning, about: Subject) => HTMLElement | null} */
export function remedyLink(warning, about) {
  const found = destination(warning, about);
  if (!found) return null;
  const [text, page, query] = found;
  return h("a", { class: "button small", href: address(page, query), title: warning.remedy }, text);
}
