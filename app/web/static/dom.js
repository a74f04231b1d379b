// Builds elements. Strings become text nodes, never markup, so users' text stays text.

/** @typedef {any} Content A node, a string, something falsy to leave out, or a list of those. */

/**
 * Properties that start with "on" are listeners; the others are attributes.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} properties
 * @param {...Content} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...nodes(children));
  return element;
}

const nodes = (children) => children.flat(Infinity).filter(Boolean);

/**
 * Replaces an element's children. Lists are flattened; null, false, 0 and "" are left out.
 * The keyboard's place passes to the new control with the same `name`.
 * @template {Element} Parent
 * @param {Parent} element
 * @param {...Content} children
 */
export function fill(element, ...children) {
  const focused = document.activeElement;
  const name = element.contains(focused) && focused?.getAttribute("name");
  element.replaceChildren(...nodes(children));
  if (!name) return element;
  focusOn(element, `[name="${CSS.escape(name)}"]`);
  const heir = document.activeElement;
  if (heir instanceof HTMLInputElement && heir.type === "search")
    heir.selectionStart = heir.value.length;
  return element;
}

/**
 * @param {Element} parent
 * @param {string} selector
 */
export function focusOn(parent, selector) {
  const found = parent.querySelector(selector);
  if (found instanceof HTMLElement) found.focus({ preventScroll: true });
}

/**
 * Adds a script or a stylesheet to the document, and resolves when it has loaded.
 * @param {HTMLElement} element
 */
export const load = (element) =>
  new Promise((resolve, reject) => {
    element.onload = resolve;
    element.onerror = () => reject(new Error("A part of this page did not load. Reload it."));
    document.head.append(element);
  });

/**
 * Loads the stylesheet that lies beside a module: `await stylesheet(import.meta.url)`.
 * @param {string} moduleUrl
 */
export const stylesheet = (moduleUrl) =>
  load(h("link", { rel: "stylesheet", href: moduleUrl.replace(/\.js$/, ".css") }));
