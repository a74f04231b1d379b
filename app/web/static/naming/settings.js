// Which actions renew a part, and the answers given so far.

import { canWrite } from "../access.js";
import { get, patch, remove } from "../api.js";
import { h } from "../dom.js";
import { capitalised, counted } from "../format.js";
import { refresh } from "../routes.js";
import { checkbox, confirmThen, form, lead, pagedTable, toast, writeButton } from "../widgets.js";

/** @type {(type: string, summary: any, changed: () => Promise<unknown>) => any} */
export function renewingActions(type, summary, changed) {
  const named = summary.actions.filter(({ action }) => action);
  const label = ({ action, orders, example }) =>
    h("span", {}, `${capitalised(action)}: ${counted(orders, "order")}`, h("small", {}, example));
  const meaning = lead(
    "An order whose text names only unticked actions is a small job, and ends no life. " +
      "One that names no action still can, unless its cost or wording shows a small job.",
  );
  if (!canWrite()) {
    return [
      meaning,
      h(
        "ul",
        {},
        named.filter((one) => one.renews).map((one) => h("li", {}, label(one))),
      ),
    ];
  }
  const ticks = named.map((one) => checkbox(label(one), one.action, one.renews));
  return form([meaning, ticks], "Save the actions", async (values) => {
    const renewing_actions = Object.keys(values).filter((action) => values[action]);
    await patch("text/settings", { renewing_actions }, { type });
    toast("The renewing actions are saved.");
    await changed();
  });
}

/** @type {(type: string, changed: () => Promise<unknown>) => Promise<any>} */
export async function givenAnswers(type, changed) {
  const query = { type, limit: 50 };
  const forget = async ({ id }) => {
    await remove(`text/answers/${id}`);
    await changed();
  };
  const forgetAll = async () => {
    const effect = `The plan for ${type} goes back to what it was before the first answer.`;
    const action = () => remove("text/answers", { type });
    if (await confirmThen("Delete all the answers?", effect, "Delete them", action)) refresh();
  };
  const columns = [
    ["Text", (answer) => answer.text, "wide"],
    ["Part", (answer) => answer.component ?? "no part"],
    ["Actions", (answer) => writeButton("Delete", () => forget(answer), "small"), "controls"],
  ];
  const answers = await get("text/answers", query);
  if (!answers.items.length) return lead("None yet.");
  return [
    pagedTable(columns, answers, "text/answers", query),
    writeButton("Delete all the answers", forgetAll, "danger"),
  ];
}
