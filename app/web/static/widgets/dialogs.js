import { h } from "../dom.js";
import { plainMessage } from "../format.js";
import { form } from "./forms.js";

/** @import { Content } from "../dom.js" */

const TOAST_MILLISECONDS = 6000;

/**
 * Opens a dialog, which leaves the document when it closes.
 * @param {string} title
 * @param {...Content} content
 */
export function dialog(title, ...content) {
  const close = { type: "button", class: "close", "aria-label": "Close" };
  const element = h(
    "dialog",
    { "aria-label": title, onclose: () => element.remove() },
    h("h2", {}, title),
    content,
    h("button", { ...close, onclick: () => element.close() }, "×"),
  );
  document.body.append(element);
  element.showModal();
  return element;
}

/**
 * A form in a dialog, which stays open if its action fails. Resolves to whether it was done.
 * @param {string} title
 * @param {Content} content
 * @param {string} submitText
 * @param {(values: import("./forms.js").Values) => unknown} action
 * @returns {Promise<boolean>}
 */
export function formDialog(title, content, submitText, action) {
  const submit = async (values) => {
    await action(values);
    element.close("done");
  };
  const cancel = h("button", { type: "button", onclick: () => element.close() }, "Cancel");
  const element = dialog(title, form(content, submitText, submit, cancel));
  return new Promise((resolve) =>
    element.addEventListener("close", () => resolve(element.returnValue === "done")),
  );
}

/**
 * Asks before an action that is hard to take back. Resolves to whether it was done.
 * @type {(question: string, effect: Content, verb: string, action: () => unknown) => Promise<boolean>}
 */
export const confirmThen = (question, effect, verb, action) =>
  formDialog(question, h("p", {}, effect), verb, action);

/**
 * Says for a moment that something was done. A failure stays until it is dismissed.
 * @param {string | Error} message
 */
export function toast(message) {
  const failed = message instanceof Error;
  const dismiss = () => element.remove();
  const element = h(
    "p",
    { class: failed ? "toast error" : "toast", role: failed && "alert" },
    failed ? plainMessage(message.message) : message,
    failed && h("button", { type: "button", class: "quiet", onclick: dismiss }, "Dismiss"),
  );
  // An open dialog covers everything outside it.
  const cover = failed && document.querySelector("dialog[open]");
  if (cover) cover.append(element);
  else document.querySelector("#toasts")?.replaceChildren(element);
  if (!failed) setTimeout(dismiss, TOAST_MILLISECONDS);
}
