// Charts to hover over and click, drawn by Plotly. It is large, so it loads on first use.

import { fill, h, load } from "../dom.js";
import { failure } from "./layout.js";
import { whenLaidOut } from "./plots.js";

/** The colours of the service's own plots. */
export const COLOURS = {
  ink: "#1f2933",
  grey: "#616e7c",
  faint: "#e4e7eb",
  blue: "#1f6fb2",
  paleBlue: "#d3e4f3",
  orange: "#c26a00",
  red: "#b42318",
};

const AXIS = { gridcolor: COLOURS.faint, zeroline: false, automargin: true };
const LOOK = {
  font: { family: "system-ui, sans-serif", size: 13, color: COLOURS.ink },
  colorway: [COLOURS.blue, COLOURS.orange, COLOURS.red, COLOURS.grey],
  margin: { l: 10, r: 10, t: 10, b: 10 },
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  hovermode: "closest",
  // On a touch screen, a drag must scroll the page.
  dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  xaxis: AXIS,
  yaxis: AXIS,
};
const CONFIG = { displayModeBar: false, responsive: true };

/** @type {Promise<any> | undefined} */
let library;
const plotly = () =>
  (library ??= load(h("script", { src: "libraries/plotly.min.js" })).then(() => window["Plotly"]));

/**
 * Plotly reads tags in labels, so pass users' text through this.
 * @param {string} text
 */
export const chartText = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%&#123;");

/**
 * A chart cannot be reached by keyboard, so give its figures and actions in a table too.
 * @param {string} description
 * @param {any[]} traces
 * @param {Record<string, any>} [layout]
 * @param {(point: any) => void} [clicked]
 */
export function chart(description, traces, layout = {}, clicked = undefined) {
  const element = h("div", { class: "chart", role: "img", "aria-label": description });
  element.style.height = `${layout.height ?? 360}px`;
  const draw = async () => {
    const styled = { template: { layout: LOOK }, ...layout };
    const drawn = await (await plotly()).newPlot(element, traces, styled, CONFIG);
    if (clicked) drawn.on("plotly_click", ({ points }) => clicked(points[0]));
  };
  whenLaidOut(element, () => draw().catch((error) => fill(element, failure(error))));
  return element;
}
