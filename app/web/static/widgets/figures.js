// Estimates with their bounds, and long tables of them.

import { h, stylesheet } from "../dom.js";
import { number } from "../format.js";
import { button } from "./buttons.js";
import { muted } from "./layout.js";
import { table, tableRow } from "./tables.js";

await stylesheet(import.meta.url);

/** @import { Content } from "../dom.js" */

/**
 * Thin evidence gives estimates and bounds that are too long to write out.
 * @param {number | null} value
 */
export const figure = (value) =>
  value && (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-4)
    ? value.toExponential(1)
    : number(value);

/** @param {(number | null)[] | null} [bounds] */
export function range(bounds) {
  const [low, high] = bounds ?? [];
  if (low == null) return high == null ? null : `up to ${figure(high)}`;
  return high == null ? `${figure(low)} or more` : `${figure(low)} to ${figure(high)}`;
}

/** @type {(value: Content, remark: Content) => Content} */
export const withRemark = (value, remark) => [value, remark && [h("br"), muted(remark)]];

/**
 * A share from 0 to 1 as a bar, beside the text that says it.
 * @type {(share: number, text: string) => HTMLElement}
 */
export const shareBar = (share, text) =>
  h("span", { class: "share", style: `--share: ${100 * share}%` }, text);

/**
 * A table of the first few items, with a button that adds more.
 * @param {import("./tables.js").Column[]} columns
 * @param {any[]} items
 */
export function longTable(columns, items, first = 10) {
  const view = table(columns, items.slice(0, first));
  let shown = first;
  const addRows = () => {
    const added = items.slice(shown, (shown += 50));
    const rows = added.map((item) => tableRow(columns, item));
    view.querySelector("tbody")?.append(...rows);
    next.hidden = shown >= items.length;
    /** @type {HTMLElement | null} */ (rows[0].querySelector("a, button, textarea"))?.focus();
  };
  const count = muted(` of ${items.length.toLocaleString("en")}`);
  const next = h("p", { hidden: shown >= items.length }, button("Show more", addRows), count);
  return [view, next];
}

/**
 * Controls of a filter bar that count as one, and so stay in sight on a phone.
 * @param {...Content} controls
 */
export const together = (...controls) => h("div", { class: "together" }, controls);
