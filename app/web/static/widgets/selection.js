// Ticks in a table, and a bar that acts on the ticked items at once.

import { canWrite } from "../access.js";
import { fill, h } from "../dom.js";
import { counted } from "../format.js";
import { button } from "./buttons.js";

/**
 * Give `column` to a table, and put `bar` after it. A read key gets neither.
 * @param {object} options
 * @param {string} options.noun
 * @param {(item: any) => any} options.keyOf An item without a key cannot be ticked.
 * @param {(item: any) => string} options.nameOf
 * @param {() => any[] | Promise<any[]>} options.all Every item of the list, also on later pages.
 * @param {(chosen: any[]) => import("../dom.js").Content} options.buttons
 */
export function selection({ noun, keyOf, nameOf, all, buttons }) {
  const [chosen, ticks] = [new Map(), new Map()];
  const bar = h("div", { class: "actions selected", hidden: true });
  const show = () => {
    for (const [key, tick] of ticks) tick.checked = chosen.has(key);
    head.checked = chosen.size > 0 && [...ticks.keys()].every((key) => chosen.has(key));
    head.indeterminate = chosen.size > 0 && !head.checked;
    bar.hidden = !chosen.size;
    fill(
      bar,
      h("strong", { role: "status" }, `${counted(chosen.size, noun)} selected`),
      chosen.size && buttons([...chosen.values()]),
      button("Select all", selectAll, "quiet", { name: "select-all" }),
      button("Clear", clear, "quiet"),
    );
  };
  const clear = () => (chosen.clear(), show());
  const selectAll = async () => {
    for (const item of await all()) if (keyOf(item) != null) chosen.set(keyOf(item), item);
    show();
  };
  const tick = (label, onchange) => h("input", { type: "checkbox", "aria-label": label, onchange });
  const head = tick(`Select every ${noun}`, () => (head.checked ? selectAll() : clear()));
  const cell = (item) => {
    const key = keyOf(item);
    if (key == null) return "";
    const own = tick(`Select ${nameOf(item)}`, () => {
      if (own.checked) chosen.set(key, item);
      else chosen.delete(key);
      show();
    });
    own.checked = chosen.has(key);
    ticks.set(key, own);
    return own;
  };
  return { column: canWrite() && [head, cell, "tick"], bar: canWrite() && bar, clear };
}
