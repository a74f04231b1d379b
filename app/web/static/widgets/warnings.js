import { fill, h } from "../dom.js";
import { counted, plainMessage } from "../format.js";
import { remedyLink } from "../remedies.js";
import { more, muted } from "./layout.js";

/**
 * @typedef {object} Warning
 * @property {string} code
 * @property {string} message
 * @property {"critical" | "caution" | "note"} gravity
 * @property {string | null} [remedy]
 * @property {string | null} [method]
 * @property {string | null} [route]
 * @property {string | null} [field]
 * @property {Record<string, any>} [values]
 */

const GRAVITIES = ["critical", "caution", "note"];

/**
 * The one place for the warnings about a subject. Critical ones and the first few cautions show in
 * full, and the rest are a click away. `add` takes those of a later answer, such as a plot's, and
 * drops the codes that are there already.
 * @param {Warning[]} items
 * @param {{shown?: number, about?: import("../remedies.js").Subject, except?: Warning[]}} options
 *   `about` aims the remedies' buttons. `except` are those that the page shows elsewhere.
 */
export function warnings(items = [], { shown = 2, about = {}, except = [] } = {}) {
  const element = h("div", { class: "warnings" });
  /** @type {Warning[]} */
  const held = [];
  /** @param {Warning[]} added */
  const add = (added) => {
    const known = new Set([...held, ...except].map(({ code }) => code));
    held.push(...added.filter(({ code }) => !known.has(code)));
    held.sort((a, b) => GRAVITIES.indexOf(a.gravity) - GRAVITIES.indexOf(b.gravity));
    const inFull = held.filter(
      ({ gravity }, place) => gravity === "critical" || (gravity !== "note" && place < shown),
    );
    const rest = held.slice(inFull.length);
    const noun = rest.every(({ gravity }) => gravity === "note") ? "note" : "warning";
    const title = counted(rest.length, inFull.length ? `more ${noun}` : noun);
    const folded = more(
      title,
      rest.map((warning) => note(warning, about)),
    );
    folded.open = !!element.querySelector("details[open]");
    fill(
      element,
      inFull.map((warning) => note(warning, about)),
      rest.length && folded,
    );
  };
  add(items);
  return Object.assign(element, { add });
}

/** @type {(warning: Warning, about: import("../remedies.js").Subject) => HTMLElement} */
function note(warning, about) {
  const link = remedyLink(warning, about);
  const advice = !link && warning.gravity !== "note" && !givesRemedy(warning) && warning.remedy;
  return h(
    "div",
    { class: `note ${warning.gravity}`, "data-code": warning.code },
    h("p", {}, plainMessage(warning.message), advice && [" ", muted(advice)]),
    link,
  );
}

/**
 * Some messages end with their remedy, in nearly the catalogue's words.
 * @param {Warning} warning
 */
const givesRemedy = ({ message, remedy }) =>
  !!remedy && message.includes(remedy.split(" ", 3).join(" "));
