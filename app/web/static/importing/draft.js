// The form for one file. Every change runs the import again as a dry run.

import { post, get, upload } from "../api.js";
import { fill, h } from "../dom.js";
import { counted } from "../format.js";
import {
  card,
  failure,
  field,
  form,
  grid,
  input,
  jobProgress,
  more,
  select,
  valuesOf,
  working,
} from "../widgets.js";
import { asQuery, choicesFrom, codeChoices, columnChoices, optionChoices } from "./choices.js";
import { preview } from "./report.js";

export const NOUNS = {
  events: "work order",
  equipment: "machine",
  readings: "row",
  fmea: "failure mode",
};

/** A larger file goes to a worker, which reports its progress and has no time limit. */
const LARGEST_DIRECT_BYTES = 2 ** 20;

/**
 * @param {string} kind
 * @param {File} file
 * @param {import("../routes.js").Query} query
 * @param {HTMLElement} status Shows the progress.
 * @param {AbortSignal} [signal] Cancels a job whose answer is no longer wanted.
 */
async function send(kind, file, query, status, signal) {
  const label = query.dry_run ? "Reading the file" : "Importing";
  fill(status, working(label));
  if (file.size <= LARGEST_DIRECT_BYTES) return upload(`imports/${kind}`, file, query);

  const { id } = await upload(`imports/${kind}/jobs`, file, query);
  // It is refused if the job has just ended, which is as good.
  const cancel = () => post(`jobs/${id}/cancel`).catch(() => null);
  if (signal?.aborted) return cancel();
  signal?.addEventListener("abort", cancel);
  await new Promise((ended) => fill(status, jobProgress(id, label, ended)));
  signal?.removeEventListener("abort", cancel);
  const job = await get(`imports/jobs/${id}`);
  if (job.report) return job.report;
  throw new Error(job.refusal?.detail ?? job.error ?? "It was cancelled, and nothing was stored.");
}

/** Leaves controls alone unless they changed, so that a list that is open stays open. */
function redraw(element, ...content) {
  const fresh = h("div", {}, content);
  const state = (one) =>
    JSON.stringify([one.textContent, valuesOf(one), one.querySelectorAll("[aria-invalid]").length]);
  const focused = element.querySelector("input:not([type=checkbox]):focus");
  // Text that has been entered is in the fresh controls too, and must not hold a new question back.
  const name = focused?.getAttribute("name") ?? "";
  const isTyping = focused && valuesOf(element)[name] !== valuesOf(fresh)[name];
  if (isTyping || state(fresh) === state(element)) return;
  const titleOf = (details) => details.firstChild.textContent;
  const opened = [...element.querySelectorAll("details[open]")].map(titleOf);
  for (const details of fresh.querySelectorAll("details"))
    details.open = opened.includes(titleOf(details));
  fill(element, [...fresh.childNodes]);
}

/**
 * @param {File} file
 * @param {string} kind
 * @param {any[]} mappings The saved ones.
 * @param {(answer: any, options: Record<string, any>) => Promise<void>} stored
 */
export function draft(file, kind, mappings, stored) {
  let choices = choicesFrom();
  let mappingName = "";
  let trial = new AbortController();
  const parts = [columnChoices, codeChoices, optionChoices].map((controls) => ({
    controls,
    open: h("div"),
    settled: h("div"),
  }));
  const [result, status] = [h("div"), h("div", { class: "pinned" })];
  const asking = h(
    "div",
    {},
    mappings.length && savedMappings(),
    parts.map(({ open }) => open),
  );
  const checking = more(
    "Check or change how it is read",
    parts.map(({ settled }) => settled),
  );

  function savedMappings() {
    const onchange = ({ target }) => {
      mappingName = target.value;
      choices = choicesFrom(mappings.find(({ name }) => name === mappingName)?.options);
      for (const { open, settled } of parts) [open, settled].forEach((part) => fill(part));
      tryOut();
    };
    const names = [["", "(none)"], ...mappings.map(({ name }) => [name, name])];
    return grid(field("Use a saved mapping", select("mapping", names, "", { onchange })));
  }

  async function tryOut() {
    trial.abort();
    const { signal } = (trial = new AbortController());
    result.inert = true; // what it shows is no longer what would be stored
    const query = { ...asQuery(choices), dry_run: true };
    const answer = await send(kind, file, query, status, signal).catch((error) => error);
    if (signal.aborted) return;
    result.inert = false;
    fill(status);
    const failed = answer instanceof Error;
    for (const { controls, open, settled } of parts) {
      if (controls !== optionChoices && (failed || !answer.headers.length)) continue;
      const drawn = controls(kind, failed ? null : answer, choices, tryOut);
      redraw(open, drawn.open);
      redraw(settled, drawn.settled);
    }
    if (failed) return fill(result, failure(answer));
    fill(result, preview(answer), !answer.refusal && importForm(answer));
  }

  function importForm({ created, updated }) {
    const news = created + updated;
    const text = news ? `Import ${counted(news, NOUNS[kind])}` : "Import, though nothing is new";
    const oninput = ({ target }) => (mappingName = target.value);
    const name = input("save_as", mappingName, { placeholder: "a name, if you like", oninput });
    const saveAs = grid(field("Save these choices for the next export", name));
    return form(saveAs, text, async ({ save_as }) => {
      asking.inert = checking.inert = true;
      try {
        await stored(
          await send(kind, file, { ...asQuery(choices), save_as }, status),
          choices.options,
        );
      } finally {
        asking.inert = checking.inert = false;
        fill(status);
      }
    });
  }

  tryOut();
  return card(file.name, asking, result, checking, status);
}
