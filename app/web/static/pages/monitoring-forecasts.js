// Each machine's remaining life by a wear fit or a model, the shortest first, and one's plot.

import { fill, h } from "../dom.js";
import { date, number } from "../format.js";
import { button, machineLink, muted, plot, warnings } from "../widgets.js";
import { longTable, range, withRemark } from "../widgets/figures.js";

/**
 * @param {{items: any[], unit: string, warnings: any[]}} answer
 * @param {any[][]} ownColumns
 * @param {(life: any) => any[]} plotOf The name, description and query of a machine's plot.
 */
export function forecasts({ items, unit, warnings: except }, ownColumns, plotOf) {
  if (!items.length) return h("p", {}, muted("No machine of this type is in service."));
  const left = ({ rul, failed }) => (failed ? -1 : (rul ?? Number.MAX_VALUE));
  const lives = items.toSorted((a, b) => left(a) - left(b));
  const figure = h("div", { class: "card forecast" });
  const draw = (life) => {
    const [name, description, query] = plotOf(life);
    const board = warnings(life.warnings, { about: life, except });
    fill(figure, board, plot(name, `${description}, ${life.equipment}`, query, board));
  };
  const show = (life) => {
    draw(life);
    figure.scrollIntoView({ block: "nearest" });
  };
  const remaining = (life) => {
    if (life.beyond_horizon) return `at least ${number(life.rul)}`;
    const isDoubted = life.warnings.some(({ gravity }) => gravity !== "note");
    return withRemark(number(life.rul), isDoubted && "has a warning");
  };
  const plotButton = (life) =>
    button("Plot", () => show(life), "small", { "aria-label": `Plot ${life.equipment}` });
  const columns = [
    ["Machine", ({ equipment }) => machineLink(equipment)],
    [`Life left, ${unit}`, remaining, "number"],
    ["90% interval", ({ interval }) => range(interval), "number"],
    ...ownColumns,
    [
      "Counted from",
      (life) => (life.read_at ? h("time", {}, date(life.read_at)) : number(life.read_usage)),
    ],
    ["Action", plotButton, "controls"],
  ];
  draw(lives[0]);
  return [longTable(columns, lives), figure];
}
