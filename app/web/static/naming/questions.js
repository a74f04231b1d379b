// Ten texts at a time, to be answered without leaving the keyboard.

import { get, put } from "../api.js";
import { h } from "../dom.js";
import { chance, counted } from "../format.js";
import { empty, form, input, lead, toast, warnings } from "../widgets.js";

const BATCH = 10;
const NO_PART = "-";

function accuracy({ checked, right, accuracy_interval: interval }) {
  const purpose = "These orders are drawn at random to measure the guesses, so answer every one.";
  if (!checked) return purpose;
  const range = interval ? ` (90% range ${interval.map(chance).join(" to ")})` : "";
  return `${purpose} So far ${right} of ${checked} were right${range}.`;
}

function remarks({ similar_orders, suggestion, confident, item }) {
  const isDoubtful = !confident && suggestion && item && suggestion !== item;
  return [
    similar_orders > 1 && `like ${counted(similar_orders, "order")}`,
    isDoubtful && `unsure: or “${item}”?`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * @param {{type: string, component?: string, audit?: boolean}} subject With a component, the texts
 *   taken to be of it. In an audit, texts drawn at random.
 * @param {() => Promise<unknown>} answered
 */
export async function questions({ type, component, audit }, answered) {
  const [asked, drawn] = await Promise.all([
    get("text/questions", { type, component, limit: BATCH }),
    audit && get("text/audit", { type, limit: BATCH }),
  ]);
  const { items } = drawn || asked;
  if (!items.length)
    return empty("Nothing left to ask", "Every one of these texts has its answer.");

  const known = h(
    "datalist",
    { id: "known-parts" },
    asked.components.map((value) => h("option", { value })),
  );
  const learn = ({ target: { value } }) => {
    const isNew = ![...known.options].some((option) => option.value === value);
    if (value && isNew) known.append(h("option", { value }));
  };
  const inputs = items.map(({ suggestion }, place) =>
    input(`answer-${place}`, suggestion, {
      list: known.id,
      autocomplete: "off",
      maxlength: 200,
      required: audit,
      onchange: learn,
      onfocus: ({ target }) => target.select(),
      onkeydown: (event) => {
        if (event.key !== "Enter" || event.isComposing || place === items.length - 1) return;
        event.preventDefault();
        inputs[place + 1].focus();
      },
    }),
  );
  const line = (question, place) =>
    h(
      "label",
      { class: "question" },
      h("span", {}, question.text, h("small", {}, remarks(question))),
      inputs[place],
    );
  const store = async (values) => {
    const answers = items
      .map(({ text }, place) => ({ type, text, component: values[`answer-${place}`] }))
      .filter((answer) => answer.component)
      .map((answer) => (answer.component === NO_PART ? { ...answer, component: null } : answer));
    if (!answers.length) throw new Error("Name at least one part.");
    await put(audit ? "text/audit" : "text/answers", { items: answers });
    toast(`${counted(answers.length, "answer")} saved.`);
    await answered();
  };
  const keys = [
    "Enter keeps the name and moves on; typing replaces it. Use one name for a part throughout. ",
    `A dash means no part${audit ? "" : ", and a blank skips the text"}.`,
  ];
  return [
    drawn && h("p", {}, accuracy(drawn)),
    lead(keys),
    // Those of the type as a whole stand beside its plan.
    drawn && warnings(drawn.warnings, { except: asked.warnings }),
    form([h("div", {}, items.map(line)), known], "Save and ask more", store),
  ];
}
