// Traces that the charts of life data share.

import { COLOURS, chartText } from "../widgets.js";

/** @type {(title: string, more?: object) => object} */
export const axis = (title, more = {}) => ({ title: { text: chartText(title) }, ...more });

/** @type {(name: string, points: any[], line?: object, key?: string) => Record<string, any>} */
export const curve = (name, points, line = { color: COLOURS.blue }, key = "value") => ({
  name,
  mode: "lines",
  x: points.map(({ time }) => time),
  y: points.map((point) => point[key]),
  line,
});

/** @type {(name: string, points: any[]) => object} */
export const steps = (name, points) => curve(name, points, { color: COLOURS.ink, shape: "hv" });

/** @type {(name: string, points: any[], lower?: string, upper?: string) => object[]} */
export function band(name, points, lower = "lower", upper = "upper") {
  const bounded = points.filter((point) => point[lower] != null && point[upper] != null);
  const edge = (key) => ({ ...curve(name, bounded, { width: 0 }, key), hoverinfo: "skip" });
  return [
    { ...edge(lower), showlegend: false },
    { ...edge(upper), fill: "tonexty", fillcolor: `${COLOURS.blue}30` },
  ];
}
