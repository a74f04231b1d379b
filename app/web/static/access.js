// The caller's key, and what it may do.

import { h } from "./dom.js";
import { formDialog } from "./widgets/dialogs.js";
import { field, input } from "./widgets/forms.js";

const KEY_ITEM = "wearout-key";
let role = "read";
/** @type {Promise<boolean> | null} */
let asking = null;

export const storedKey = () => sessionStorage.getItem(KEY_ITEM);

/** Leave out every control that stores something unless this holds. */
export const canWrite = () => role !== "read";

/** @param {string} held */
export function setRole(held) {
  role = held;
}

/** Resolves to whether a key was given. Calls made meanwhile share the one dialog. */
export function askForKey(reason = "") {
  const key = { type: "password", autocomplete: "off", pattern: "\\s*[!-~]+\\s*", required: true };
  const content = [
    reason && h("p", { class: "note error", role: "alert" }, reason),
    field("API key", input("key", null, key)),
    h(
      "p",
      { class: "muted" },
      "Whoever runs the service makes one with ",
      h("code", {}, "wearout keys create"),
      ". It is kept until you close this tab.",
    ),
  ];
  asking ??= formDialog("This service needs a key", content, "Use this key", (values) =>
    sessionStorage.setItem(KEY_ITEM, values.key),
  ).finally(() => (asking = null));
  return asking;
}
