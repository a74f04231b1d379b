import { h } from "../dom.js";
import { plainMessage } from "../format.js";
import { address } from "../routes.js";

/** @import { Content } from "../dom.js" */

/** @param {{message: string}} error */
export const failure = (error) =>
  h("p", { class: "note error", role: "alert" }, plainMessage(error.message));

/** @param {...Content} children */
export const muted = (...children) => h("span", { class: "muted" }, children);

/**
 * A sentence that says what a page or a section is for.
 * @param {...Content} children
 */
export const lead = (...children) => h("p", { class: "lead" }, children);

/** @type {(text: string, tone?: "urgent" | "caution" | "good" | "info" | null) => HTMLElement} */
export const badge = (text, tone) => h("span", { class: `badge ${tone ?? ""}` }, text);

/** @type {(title: Content, ...children: Content[]) => HTMLElement} */
export const section = (title, ...children) => h("section", {}, h("h2", {}, title), children);

/** @type {(title: Content, ...children: Content[]) => HTMLElement} */
export const card = (title, ...children) =>
  h("section", { class: "card" }, title && h("h2", {}, title), children);

/**
 * Buttons or links in a row.
 * @param {...Content} children
 */
export const actions = (...children) => h("div", { class: "actions" }, children);

/** @type {(title: string, ...buttons: Content[]) => HTMLElement} */
export const heading = (title, ...buttons) =>
  h("div", { class: "heading" }, h("h1", { tabindex: -1 }, title), actions(buttons));

/** @type {(title: string, advice: Content, ...buttons: Content[]) => HTMLElement} */
export const empty = (title, advice, ...buttons) =>
  h("div", { class: "empty" }, h("h2", {}, title), h("p", {}, advice), actions(buttons));

/**
 * What is seldom needed, a click away.
 * @type {(title: Content, ...children: Content[]) => HTMLDetailsElement}
 */
export const more = (title, ...children) =>
  h("details", { class: "more" }, h("summary", {}, title), children);

/** @param {string} tag */
export const machineLink = (tag) => h("a", { href: address("machine", { tag }) }, tag);

/**
 * Links to the views of one subject.
 * @param {string} label
 * @param {[title: string, href: string, isCurrent: boolean][]} views
 */
export const tabs = (label, views) =>
  h(
    "nav",
    { class: "tabs", "aria-label": label },
    views.map(([title, href, isCurrent]) =>
      h("a", { href, "aria-current": isCurrent && "page" }, title),
    ),
  );

/**
 * Key figures, each as [label, value, tone, remark]. Falsy ones are left out.
 * @param {any[]} figures
 */
export function tiles(figures) {
  const tile = ([label, value, tone, remark]) =>
    h("div", { class: tone }, h("dt", {}, label), h("dd", {}, value, remark && muted(remark)));
  return h("dl", { class: "tiles" }, figures.filter(Boolean).map(tile));
}
