// How life depends on maker, duty or size.

import { canWrite } from "../access.js";
import { post } from "../api.js";
import { filterBar } from "../filters.js";
import { chance, number } from "../format.js";
import { address, change } from "../routes.js";
import { badge, checkbox, empty, failure, lead, linkButton, table } from "../widgets.js";
import { range, withRemark, together } from "../widgets/figures.js";
import { inPageWords } from "./life-words.js";

/** @param {import("./life.js").Study} study */
export async function attributesView(study) {
  const { attributes, query, fitting } = study;
  if (!attributes.length) return noAttributes(study.source.scope);
  // The address holds the places of those that are ticked, such as 0.2.
  const ticked = query.attributes?.split(".") ?? ["0", "1", "2"];
  const names = attributes.filter((_, place) => ticked.includes(`${place}`));
  const boxes = attributes.map((name, place) => checkbox(name, `${place}`, names.includes(name)));
  const apply = (changes) => {
    const places = attributes.map((_, place) => `${place}`);
    const chosen = places.filter((place) => changes[place] ?? ticked.includes(place));
    change({ attributes: chosen.join(".") || "none" });
  };
  const { confidence } = fitting;
  const result = (found) => [
    study.notices(found),
    table(columns(confidence), Object.entries(found.coefficients)),
    lead(`All share the shape ${number(found.shape)}, fitted to ${found.failures} failures.`),
  ];
  return [
    lead("Tick what may bear on life. Each effect is measured with the others held equal."),
    filterBar(together(boxes), apply),
    names.length &&
      (await post("weibull/regression", { ...study.withAttributes(names), confidence }).then(
        result,
        (error) => failure(inPageWords(error, study.warnings)),
      )),
  ];
}

function noAttributes(scope) {
  const advice = scope
    ? "Give these machines a maker, a duty or a size, to see which of them last longer."
    : "Add a column such as maker or duty to the table, with a value in every row.";
  const link = linkButton("Import equipment", address("import", { kind: "equipment" }));
  return empty("No attributes to compare by", advice, scope && canWrite() && link);
}

function columns(confidence) {
  const ratios = ({ bounds }) => bounds.map((bound) => (bound == null ? null : Math.exp(bound)));
  const verdict = ({ bounds: [low, high] }) => {
    if (low > 0) return badge("longer life", "good");
    return high < 0 ? badge("shorter life", "caution") : badge("not shown to matter");
  };
  return [
    ["Attribute", ([name, term]) => withRemark(name.replace("=", ": "), term.meaning), "wide"],
    ["Life is multiplied by", ([, term]) => number(term.life_ratio), "number"],
    [`${chance(confidence)} bounds`, ([, term]) => range(ratios(term)), "number"],
    ["Verdict", ([, term]) => verdict(term)],
  ];
}
