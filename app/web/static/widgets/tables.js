import { get } from "../api.js";
import { h } from "../dom.js";
import { NOTHING } from "../format.js";
import { button } from "./buttons.js";

/**
 * A column is [title, item => content, class]. Falsy ones are left out. The classes are "number",
 * "wide" (prose, or a whole line on a phone) and "controls" (buttons, with an unseen title).
 * @typedef {any[] | false | null | undefined} Column
 */

/**
 * On a phone each row becomes a card.
 * @param {Column[]} columns
 * @param {any[]} items
 */
export function table(columns, items) {
  const titles = shown(columns).map(([title, , kind]) =>
    h("th", { scope: "col", class: kind }, h("span", {}, title)),
  );
  const body = h(
    "tbody",
    {},
    items.map((item) => tableRow(columns, item)),
  );
  return h("div", { class: "table" }, h("table", {}, h("thead", {}, h("tr", {}, titles)), body));
}

/** @type {(columns: Column[]) => any[][]} */
const shown = (columns) => columns.filter((column) => Array.isArray(column));

/** @type {(columns: Column[], item: any) => HTMLTableRowElement} */
export function tableRow(columns, item) {
  /** @param {any[]} column */
  const cell = ([title, content, kind]) => {
    const value = content(item) ?? NOTHING;
    const label = title instanceof Node ? title.textContent : title;
    const properties = { "data-title": label, "data-empty": value === NOTHING, class: kind };
    return h("td", properties, h("div", {}, value === 0 ? "0" : value));
  };
  return h("tr", {}, shown(columns).map(cell));
}

/**
 * A table of a list's first page, with a button that adds the next.
 * @param {Column[]} columns
 * @param {{items: any[], next_cursor: string | null}} firstPage
 * @param {string} path
 * @param {import("../routes.js").Query} query
 */
export function pagedTable(columns, firstPage, path, query) {
  const view = table(columns, firstPage.items);
  let cursor = firstPage.next_cursor;
  const addPage = async () => {
    const page = await get(path, { ...query, cursor });
    view.querySelector("tbody")?.append(...page.items.map((item) => tableRow(columns, item)));
    cursor = page.next_cursor;
    next.hidden = !cursor;
  };
  const next = h("p", { hidden: !cursor }, button("Show more", addPage));
  return [view, next];
}
