// The fields with which a wear fit, a model or a limit says what it is for.

import { list } from "../api.js";
import { h } from "../dom.js";
import { field, live, select } from "../widgets.js";

/** @import { Content } from "../dom.js" */

const pairs = (names) => [...new Set(names)].map((name) => [name, name]);

/**
 * A choice of type, and below it the fields that depend on the type's channels and components.
 * It starts at `preferred` if that has readings, or else at a type that has.
 * @param {string | undefined} preferred
 * @param {(channels: string[], components: string[]) => Content} dependent
 */
export async function typeFields(preferred, dependent) {
  const [types, [own], [any]] = await Promise.all([
    list("equipment/types"),
    preferred ? list("readings/channels", { type: preferred, limit: 1 }) : [],
    list("readings/channels", { limit: 1 }),
  ]);
  if (!any) throw new Error("Import some readings first.");
  if (!types.length)
    throw new Error("Give the machines a type first: those of one type learn from each other.");
  const first = own ? preferred : (await list("equipment", { tag: any.equipment }))[0].type;
  const choice = select("type", pairs(types.map(({ type }) => type)), first, {
    onchange: () => below.reload(),
  });
  const below = live(async () => {
    const [channels, components] = await namesOf(choice.value);
    return channels.length
      ? h("div", { class: "form" }, dependent(channels, components))
      : h("p", { class: "note" }, "No machine of this type has readings.");
  });
  return [field("Type of equipment", choice), below];
}

/** @type {(type: string) => Promise<string[][]>} */
export async function namesOf(type) {
  const [channels, parts] = await Promise.all([
    list("readings/channels", { type }),
    list("lives/components", { type }),
  ]);
  return [
    [...new Set(channels.map(({ channel }) => channel))],
    parts.map(({ component }) => component).filter(Boolean),
  ];
}

/** @param {string[]} channels */
export const channelField = (channels) => field("Reading", select("channel", pairs(channels)));

/** @type {(label: string, components: string[], hint: string, value?: string) => Content} */
export const componentField = (label, components, hint, value) => [
  field(
    label,
    h("input", { name: "component", value, list: "components", placeholder: "whole machine" }),
    hint,
  ),
  h(
    "datalist",
    { id: "components" },
    components.map((name) => h("option", { value: name })),
  ),
];
