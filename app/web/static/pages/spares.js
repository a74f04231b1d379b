// How many spares to hold of each part.

import { get } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields } from "../filters.js";
import { chance, counted, number } from "../format.js";
import { firstStep, scopeOf } from "../plan/frame.js";
import { address, pick } from "../routes.js";
import {
  COLOURS,
  badge,
  button,
  card,
  chart,
  chartText,
  dialog,
  empty,
  field,
  heading,
  lead,
  numberInput,
  pagedTable,
  select,
  warnings,
} from "../widgets.js";

const TITLE = "Spares";
const [PAGE_SIZE, PLOTTED] = [30, 12];
const LEVELS = [0.9, 0.95, 0.98, 0.99];

const nameOf = (spare) => [spare.type, spare.component].filter(Boolean).join(" ");
const days = (spare) => `${number(spare.lead_time_days)} days`;

function explain(spare) {
  dialog(nameOf(spare), [
    spare.reasons.map((reason) => h("p", {}, reason)),
    warnings(spare.warnings, { shown: 3, about: spare }),
  ]);
}

function doubt(spare) {
  if (spare.warnings.some(({ code }) => code === "repairs_take_spares")) {
    return badge("May be repairs", "caution");
  }
  return spare.provisional ? badge("Provisional", "caution") : null;
}

const COLUMNS = [
  [
    "Part",
    (spare) => [
      button(spare.component, () => explain(spare), "quiet"),
      h("small", {}, [spare.type, `${number(spare.parts)} in service`].filter(Boolean).join(", ")),
    ],
    "wide",
  ],
  ["Lead time", (spare) => [days(spare), !spare.lead_time_stated && h("small", {}, "assumed")]],
  ["Failures", (spare) => spare.failures?.toFixed(2), "number"],
  ["Planned jobs", (spare) => spare.planned_jobs?.toFixed(2), "number"],
  ["Stock", (spare) => spare.stock && h("b", {}, number(spare.stock)), "number"],
  ["Met at once", (spare) => chance(spare.service_level), "number"],
  ["Take care", doubt],
];

function stockChart(spares) {
  const y = spares.map((spare) => chartText(`${nameOf(spare)}, ${days(spare)}`));
  const bars = (name, color, size) => ({
    ...{ type: "bar", orientation: "h", name, marker: { color }, y },
    x: spares.map(size),
  });
  return chart(
    "Each stock, as the demand expected in the lead time and a margin",
    [
      bars("Failures", COLOURS.orange, (spare) => spare.failures),
      bars("Planned jobs", COLOURS.blue, (spare) => spare.planned_jobs),
      bars("Margin", COLOURS.paleBlue, (spare) => Math.max(spare.stock - spare.demand, 0)),
    ],
    {
      barmode: "stack",
      height: 100 + 26 * spares.length,
      legend: { traceorder: "normal" },
      xaxis: { title: { text: "Stock" }, hoverformat: ",.1f" },
      yaxis: { autorange: "reversed" },
    },
  );
}

/** @param {import("../routes.js").Query} query */
export async function page(query) {
  const assumed = pick(query, "lead_time_days", "service_level");
  const asked = { ...scopeOf(query), ...assumed, limit: PAGE_SIZE };
  const [nothingYet, found, scope] = await Promise.all([
    firstStep(TITLE),
    get("spares", asked),
    scopeFields(query),
  ]);
  if (nothingYet) return nothingYet;
  const level = Number(query.service_level ?? 0.95);
  const levels = [...new Set([...LEVELS, level])].map((one) => [one, `${number(100 * one)}%`]);
  const leadTime = numberInput("lead_time_days", query.lead_time_days, { min: 1, max: 3650 });
  const top = [
    heading(TITLE),
    filterBar([
      scope,
      asOfField(query),
      field("Assumed lead time, days", leadTime),
      field("Assumed service level", select("service_level", levels, level)),
    ]),
    warnings(found.warnings, { shown: 1 }),
  ];
  if (!found.items.length) {
    const name = h("a", { href: address("parts", pick(query, "type")) }, "Name parts");
    return [top, empty("No parts to stock", "Spares need orders that name their part.", name)];
  }
  const sized = found.items.filter((spare) => spare.stock).slice(0, PLOTTED);
  return [
    top,
    lead(
      "The stock that covers the coming lead time, if you reorder one for each that is used. ",
      h("a", { href: address("strategies", pick(query, "type")) }, "A strategy"),
      " gives a part its own lead time and service level.",
    ),
    sized.length && card(`The first ${counted(sized.length, "stock")}`, stockChart(sized)),
    pagedTable(COLUMNS, found, "spares", asked),
  ];
}
