import { canWrite } from "../access.js";
import { download } from "../api.js";
import { h } from "../dom.js";
import { address } from "../routes.js";
import { toast } from "./dialogs.js";

/**
 * A button that is busy while its action runs, and tells of its failure.
 * @param {import("../dom.js").Content} text
 * @param {() => unknown} action
 * @param {string} [style] "primary", "quiet", "small" or "danger".
 * @param {Record<string, any>} [properties]
 */
export function button(text, action, style, properties = {}) {
  const onclick = async () => {
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    try {
      await action();
    } catch (error) {
      toast(error);
    } finally {
      element.ariaBusy = null;
    }
  };
  const element = h("button", { type: "button", class: style, onclick, ...properties }, text);
  return element;
}

/**
 * The same, for an action that stores something: a read key does not get it.
 * @param {Parameters<typeof button>} options
 */
export const writeButton = (...options) => canWrite() && button(...options);

/** @type {(text: string, href: string, style?: string) => HTMLElement} */
export const linkButton = (text, href, style = "") =>
  h("a", { class: `button ${style}`, href }, text);

/** @type {(text: string, kind?: string) => HTMLElement | false} */
export const importLink = (text, kind) =>
  canWrite() && linkButton(text, address("import", { kind }), "primary");

/** @type {(path: string, query: import("../routes.js").Query, name: string) => HTMLElement[]} */
export const exportButtons = (path, query, name) =>
  Object.entries({ csv: "Export CSV", xlsx: "Export Excel" }).map(([format, text]) =>
    button(text, () => download(path, { ...query, format }, `${name}.${format}`)),
  );
