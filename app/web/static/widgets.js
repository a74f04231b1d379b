// Parts that several pages use.

import { download, get, getBlob } from "./api.js";
import { fill, h } from "./dom.js";
import { NOTHING } from "./format.js";
import { address } from "./routes.js";

export const failure = (error) => h("p", { class: "note error", role: "alert" }, error.message);
export const muted = (...children) => h("span", { class: "muted" }, children);
export const badge = (text, tone) => h("span", { class: `badge ${tone}` }, text);
export const section = (title, ...children) => h("section", {}, h("h2", {}, title), children);
export const field = (label, control) => h("label", { class: "field" }, label, control);

export const heading = (title, ...actions) =>
  h("div", { class: "heading" }, h("h1", { tabindex: -1 }, title), h("div", {}, actions));

export const machineLink = (tag, as_of) =>
  h("a", { href: address("machine", { tag, as_of }) }, tag);

export const importLink = (text, kind) =>
  h("a", { class: "button primary", href: address("import", { kind }) }, text);

export const empty = (title, advice, action) =>
  h("div", { class: "empty" }, h("h2", {}, title), h("p", {}, advice), action);

/** The first few warnings in full, and any others a click away. */
export function warnings(items, shown = 3) {
  const notes = items.map(({ message }) => h("p", { class: "note warning" }, message));
  if (notes.length <= shown + 1) return notes;
  const summary = h("summary", {}, `${notes.length - shown} more warnings`);
  return [notes.slice(0, shown), h("details", { class: "more" }, summary, notes.slice(shown))];
}

/** `options` are [value, label] pairs. */
export function select(name, options, chosen, properties = {}) {
  const items = options.map(([value, label]) =>
    h("option", { value, selected: String(value) === String(chosen ?? "") }, label),
  );
  return h("select", { name, ...properties }, items);
}

/** `figures` are [label, value, tone] triples. */
export function tiles(figures) {
  const tile = ([label, value, tone]) =>
    h("div", { class: tone }, h("dt", {}, label), h("dd", {}, value));
  return h("dl", { class: "tiles" }, figures.filter(Boolean).map(tile));
}

/** A button that shows its action's failure beside itself. */
export function actionButton(text, action, className) {
  const outcome = h("span");
  const onclick = async () => {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    fill(outcome, await action().then(() => null, failure));
    button.ariaBusy = "false";
  };
  const button = h("button", { type: "button", class: className, onclick }, text);
  return [button, outcome];
}

export const exportButtons = (path, query, name) =>
  [
    ["csv", "Export CSV"],
    ["xlsx", "Export Excel"],
  ].map(([format, text]) =>
    actionButton(text, () => download(path, { ...query, format }, `${name}.${format}`)),
  );

/** `columns` are [title, item => content, class] triples. On a phone each row becomes a card. */
export function table(columns, items) {
  const titles = columns.map(([title, , kind]) => h("th", { scope: "col", class: kind }, title));
  const body = h("tbody", {}, rows(columns, items));
  return h("div", { class: "table" }, h("table", {}, h("thead", {}, h("tr", {}, titles)), body));
}

function rows(columns, items) {
  const cell = (item, [title, content, kind]) =>
    h("td", { "data-title": title, class: kind }, h("div", {}, content(item) ?? NOTHING));
  return items.map((item) => h("tr", {}, columns.map((column) => cell(item, column))));
}

/** A table of a list's first page, with a button that adds the next. */
export function pagedTable(columns, firstPage, path, query) {
  const view = table(columns, firstPage.items);
  let cursor = firstPage.next_cursor;
  const addPage = async () => {
    const page = await get(path, { ...query, cursor });
    view.querySelector("tbody").append(...rows(columns, page.items));
    cursor = page.next_cursor;
    more.hidden = !cursor;
  };
  const more = h("p", { hidden: !cursor }, actionButton("Show more", addPage));
  return [view, more];
}

/** Fetched by script, since an image's address cannot carry the key. */
export function plot(name, description, query) {
  const figure = h("figure", { class: "plot" }, muted(`Drawing: ${description}…`));
  const draw = async () => {
    const width = Math.min(Math.max(figure.clientWidth, 320), 1100);
    const source = URL.createObjectURL(await getBlob(`plots/${name}`, { ...query, width }));
    const onload = () => URL.revokeObjectURL(source);
    fill(figure, h("img", { src: source, alt: description, onload }));
  };
  // Its width is known only once it is laid out, which in a closed section is when that opens.
  const watcher = new ResizeObserver(() => {
    if (!figure.clientWidth) return;
    watcher.disconnect();
    draw().catch((error) => fill(figure, muted(`${description}: ${error.message}`)));
  });
  watcher.observe(figure);
  return figure;
}
