import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { writeButton } from "./buttons.js";
import { failure } from "./layout.js";

/** @import { Content } from "../dom.js" */

const POLL_MILLISECONDS = 500;

/** @param {{status: string}} job */
export const isUnfinished = ({ status }) => status === "queued" || status === "running";

/**
 * For work whose length is not known.
 * @param {string} text
 */
export const working = (text) =>
  h("p", { class: "progress" }, h("progress", { "aria-label": text }), `${text}…`);

/**
 * A part of a page that loads by itself, shows its own failure, and can be loaded again.
 * Of several loads under way, the latest wins.
 * @param {() => Promise<Content>} content
 */
export function live(content, waitingText = "Loading") {
  const element = h("div", {}, working(waitingText));
  let loads = 0;
  const reload = async () => {
    const turn = ++loads;
    element.ariaBusy = "true";
    const loaded = await content().catch(failure);
    if (turn !== loads) return;
    fill(element, loaded).ariaBusy = "false";
  };
  reload();
  return Object.assign(element, { reload });
}

/**
 * A job's progress, with a way to cancel it. It stops asking once it has left the page.
 * @param {number} jobId
 * @param {string} label
 * @param {(job: any) => unknown} ended Gets the job, whether it succeeded or not.
 */
export function jobProgress(jobId, label, ended) {
  const bar = h("progress", { max: 1, "aria-label": label });
  const status = h("span", { role: "status" }, label);
  const cancel = writeButton("Cancel", () => post(`jobs/${jobId}/cancel`), "small");
  const element = h("div", { class: "progress" }, bar, status, cancel);
  let wasShown = false;
  const poll = async () => {
    if (wasShown && !element.isConnected) return;
    wasShown = element.isConnected;
    try {
      const job = await get(`jobs/${jobId}`);
      if (!isUnfinished(job)) return await ended(job);
      if (job.progress) bar.value = job.progress;
      status.textContent = job.status === "queued" ? "Waiting for a worker" : label;
    } catch (error) {
      status.textContent = error.message;
    }
    setTimeout(poll, POLL_MILLISECONDS);
  };
  setTimeout(poll);
  return element;
}
