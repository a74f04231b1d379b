// Plots that the service draws.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { plainMessage } from "../format.js";
import { muted } from "./layout.js";
import { working } from "./progress.js";
import { warnings } from "./warnings.js";

/**
 * Calls `draw` once the element has a width, which in a closed section is when that opens.
 * @type {(element: HTMLElement, draw: () => void) => void}
 */
export function whenLaidOut(element, draw) {
  const watcher = new ResizeObserver(() => {
    if (!element.clientWidth) return;
    watcher.disconnect();
    requestAnimationFrame(draw);
  });
  watcher.observe(element);
}

/**
 * @param {string} name The last part of the plot's route.
 * @param {string} description
 * @param {import("../routes.js").Query} query
 * @param {ReturnType<typeof warnings>} [board] Takes its warnings, which otherwise go under it.
 */
export function plot(name, description, query, board) {
  const figure = h("figure", { class: "plot" }, working(`Drawing: ${description}`));
  const draw = async () => {
    const width = Math.min(Math.max(figure.clientWidth, 320), 1100);
    const drawn = await get(`plots/${name}`, { ...query, width, format: "json" });
    const src = URL.createObjectURL(new Blob([drawn.svg], { type: "image/svg+xml" }));
    const alt = `${description}. ${drawn.summary}`;
    const image = h("img", { src, alt, onload: () => URL.revokeObjectURL(src) });
    board?.add(drawn.warnings);
    fill(figure, image, !board && warnings(drawn.warnings));
  };
  const failed = (error) => fill(figure, muted(`${description}: ${plainMessage(error.message)}`));
  whenLaidOut(figure, () => draw().catch(failed));
  return figure;
}
