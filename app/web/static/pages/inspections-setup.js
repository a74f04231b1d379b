// Describes a system. Wear is asked for as a typical life and its scatter, and sent as the gamma
// process that has them.

import { list, post, put } from "../api.js";
import { h } from "../dom.js";
import { componentName } from "../format.js";
import { address, go } from "../routes.js";
import {
  actions,
  button,
  card,
  field,
  form,
  grid,
  heading,
  input,
  linkButton,
  more,
  numberInput,
  select,
  valuesOf,
} from "../widgets.js";

const USUAL_SCATTER = 20;
const NEEDED = { required: true };
const POSITIVE = { required: true, min: 1e-9 };

const rounded = (value, digits = 4) => Number(value.toPrecision(digits));

/** @type {(system: any, query: import("../routes.js").Query) => Promise<import("../dom.js").Content>} */
export async function setupPage(system, query) {
  const [fits, machines] = await Promise.all([list("degradation/fits"), list("equipment")]);
  const given = system || { unit: "days", equipment: query.equipment, components: [{}], costs: {} };
  const tags = h(
    "datalist",
    { id: "tags" },
    machines.map(({ tag }) => h("option", { value: tag })),
  );
  const floor = given.min_reliability && rounded(100 * given.min_reliability, 12);
  const needsAll = given.required === given.components.length;
  const general = card(
    "The system",
    grid(
      field("Name", input("name", given.name, NEEDED)),
      field(
        "Machine",
        input("equipment", given.equipment, { list: "tags" }),
        "Its tag, for the plan to show the dates.",
      ),
      field("Unit of time", input("unit", given.unit, NEEDED), "Days, hours or cycles."),
      field("Cost of an inspection", numberInput("inspection", given.costs.inspection, NEEDED)),
      field(
        "Cost of downtime",
        numberInput("downtime", given.costs.downtime, NEEDED),
        "For each unit of time that it is down.",
      ),
    ),
    more(
      "Redundancy, shocks and rules",
      grid(
        field(
          "Parts that must work (k of n)",
          numberInput("required", needsAll ? null : given.required, {
            min: 1,
            step: 1,
            placeholder: "all",
          }),
        ),
        field("Shocks per unit of time", numberInput("shock_rate", given.shock_rate || null)),
        field(
          "Units of time in a day",
          numberInput("units_per_day", given.units_per_day),
          "Turns hours run or cycles into dates.",
        ),
        field(
          "Fixed interval",
          numberInput("fixed_interval", given.fixed_interval, { placeholder: "the cheapest" }),
        ),
        field(
          "Minimum reliability, %",
          numberInput("floor", floor, { max: 99.9999 }),
          "Until the next inspection.",
        ),
      ),
    ),
    tags,
  );
  const parts = h("div");
  /** @type {WeakMap<Element, () => any>} */
  const readers = new WeakMap();
  const addPart = (part = {}) => {
    const { element, read } = partEditor(part, given.replace_at?.[part.name], fits);
    readers.set(element, read);
    parts.append(element);
    return element;
  };
  given.components.forEach((part) => addPart(part));
  const save = async () => {
    const { inspection, downtime, floor, shock_rate, ...values } = valuesOf(general);
    const read = [...parts.children].map((element) => readers.get(element)?.());
    if (!read.length) throw new Error("Add at least one part.");
    const levels = read.filter(({ replace_at }) => replace_at != null);
    const body = {
      ...values,
      costs: { inspection, downtime },
      shock_rate: shock_rate ?? 0,
      min_reliability: floor && floor / 100,
      components: read.map(({ component }) => component),
      replace_at: Object.fromEntries(levels.map((part) => [part.component.name, part.replace_at])),
    };
    const saved = await (system
      ? put(`inspections/systems/${system.id}`, body)
      : post("inspections/systems", body));
    go("inspections", { system: saved.id });
  };
  const another = button("Add a part", () => addPart().querySelector("input")?.focus());
  const cancel = linkButton("Cancel", address("inspections", { system: system?.id }));
  return [
    heading(system ? "Edit the system" : "Set up a system"),
    form([general, parts, actions(another)], "Save", save, cancel),
  ];
}

function partEditor(part, replaceAt, fits) {
  const span = Math.abs(part.wear_limit - part.wear_when_new);
  const life = part.name && rounded((span * part.gamma_rate) / part.gamma_shape);
  const scatter = part.name ? rounded(100 / Math.sqrt(span * part.gamma_rate)) : USUAL_SCATTER;
  const byHand = h(
    "fieldset",
    {},
    grid(
      field(
        "Reading when new",
        numberInput("wear_when_new", part.wear_when_new ?? 0, { ...NEEDED, min: null }),
      ),
      field(
        "Reading at failure",
        numberInput("wear_limit", part.wear_limit, { ...NEEDED, min: null }),
      ),
      field(
        "Typical life",
        numberInput("life", life, POSITIVE),
        "From new to failure, in the system's unit of time.",
      ),
      field(
        "Scatter, %",
        numberInput("scatter", scatter, POSITIVE),
        "The standard deviation of wear by then.",
      ),
    ),
  );
  const fitOptions = fits.map((fit) => [
    fit.id,
    `${fit.type}, ${componentName(fit.component)}: ${fit.channel}`,
  ]);
  const own = part.fit_id ? "As stored" : "The figures below";
  // A fit supplies all four figures. Those of a stored part stay as they were unless another is chosen.
  const onchange = () => (byHand.hidden = byHand.disabled = !!source.value);
  const source = select("fit_id", [["", own], ...fitOptions], null, { onchange });
  const element = card(
    "Wearing part",
    grid(
      field("Name of the part", input("name", part.name, NEEDED)),
      field("Replacement cost", numberInput("replacement_cost", part.replacement_cost, NEEDED)),
      field("Unit of wear", input("wear_unit", part.wear_unit), "Such as mm."),
      field(
        "Replace at a reading of",
        numberInput("replace_at", replaceAt, { min: null }),
        "Leave it blank to have it worked out later.",
      ),
      fits.length && field("Wear model", source),
    ),
    byHand,
    more(
      "Shock damage",
      grid(
        field("Wear per shock, mean", numberInput("damage", part.shock_damage?.mean)),
        field(
          "Wear per shock, standard deviation",
          numberInput("damage_sd", part.shock_damage?.sd),
        ),
        field("Shock load, mean", numberInput("size", part.shock_size?.mean)),
        field("Shock load, standard deviation", numberInput("size_sd", part.shock_size?.sd)),
        field("Breaking load", numberInput("shock_limit", part.shock_limit)),
      ),
    ),
    button("Remove this part", () => element.remove(), "small danger"),
  );
  const read = () => {
    const values = valuesOf(element);
    const { name, replacement_cost, shock_limit, wear_limit, wear_when_new } = values;
    const law = (mean, sd) => (mean == null ? null : { mean, sd: sd ?? 0 });
    const shocks = {
      shock_limit,
      shock_damage: law(values.damage, values.damage_sd),
      shock_size: law(values.size, values.size_sd),
    };
    const isAsStored =
      values.life === life &&
      values.scatter === scatter &&
      Math.abs(wear_limit - wear_when_new) === span;
    const { gamma_shape, gamma_rate, fit_id } = isAsStored ? part : gammaProcess(values);
    const wear = values.fit_id
      ? { fit_id: Number(values.fit_id) }
      : { wear_limit, wear_when_new, gamma_shape, gamma_rate, fit_id };
    return {
      component: { name, replacement_cost, wear_unit: values.wear_unit, ...shocks, ...wear },
      replace_at: values.replace_at,
    };
  };
  return { element, read };
}

/**
 * Mean wear reaches the limit at `life`, with `scatter` per cent of it as standard deviation.
 * @param {Record<string, any>} values
 */
function gammaProcess({ name, wear_limit, wear_when_new, life, scatter, fit_id }) {
  const span = Math.abs(wear_limit - wear_when_new);
  if (!span && !fit_id)
    throw new Error(`${name} must fail at another reading than when it is new.`);
  const regularity = (100 / scatter) ** 2;
  return { gamma_shape: regularity / life, gamma_rate: regularity / span };
}
