// Condition in words, and the limits that a type's readings are held to.

import { list, put, remove } from "../api.js";
import { number } from "../format.js";
import { refresh } from "../routes.js";
import {
  badge,
  field,
  formDialog,
  grid,
  input,
  lead,
  more,
  numberInput,
  select,
  toast,
} from "../widgets.js";
import { componentField, namesOf } from "./monitoring-fields.js";

const TONES = { alarm: "urgent", watch: "caution", normal: "good" };
const LEVELS = {
  watch_above: "Watch from",
  alarm_above: "Alarm from",
  watch_below: "Watch below",
  alarm_below: "Alarm below",
};
const ROLES = [
  ["", "Automatic"],
  ["condition", "By its baseline and the limits"],
  ["limits_only", "By the limits alone"],
  ["regime", "It is load or speed, not condition"],
];

export const stateBadge = (state) => badge(state, TONES[state]);

/** @type {(value: number | null | undefined, unit?: string | null) => any} */
export const measured = (value, unit) =>
  value == null || !unit ? number(value) : `${number(value)} ${unit}`;

export const limitsInWords = (limits, unit) =>
  Object.entries(LEVELS)
    .filter(([name]) => limits?.[name] != null)
    .map(([name, title]) => `${title.toLowerCase()} ${measured(limits[name], unit)}`)
    .join(", ") || null;

/** @type {(type: string, channel: string, remark?: string | false) => Promise<void>} */
export async function editLimits(type, channel, remark) {
  const [limits, [, components]] = await Promise.all([
    list("condition/limits", { type }),
    namesOf(type),
  ]);
  const stored = limits.find((each) => each.channel === channel) ?? {};
  const levels = Object.entries(LEVELS).map(([name, title]) =>
    field(title, numberInput(name, stored[name], { min: null })),
  );
  const fields = [
    lead(
      `They hold for every machine of the type ${type}. Leave blank what does not apply. `,
      remark,
    ),
    field("Unit", input("unit", stored.unit), "Such as mm/s. It is shown with the figures."),
    grid(levels),
    more(
      "How it is judged",
      field("Method", select("role", ROLES, stored.role)),
      componentField(
        "Part that it monitors",
        components,
        "Its alarm goes on this part's row of the plan.",
        stored.component,
      ),
    ),
  ];
  formDialog(`Limits for ${channel}`, fields, "Save", async (values) => {
    const rising = [values.alarm_below, values.watch_below, values.watch_above, values.alarm_above];
    const given = rising.filter((level) => level != null);
    if (given.some((level, place) => place && level <= given[place - 1])) {
      throw new Error(
        "An alarm must lie beyond its watch level, and the lower limits below the upper.",
      );
    }
    const isBlank = Object.values(values).every((value) => value == null);
    await (isBlank
      ? remove("condition/limits", { type, channel })
      : put("condition/limits", { items: [{ type, channel, ...values }] }));
    toast(isBlank ? `${channel} has no limits now.` : `Saved the limits for ${channel}.`);
    refresh();
  });
}
