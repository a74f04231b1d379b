// A page and its filters live in the address, so that they can be bookmarked and shared.

/** @typedef {Record<string, any>} Query Blanks and `false` are left out, and lists repeat. */

/** These follow the user from page to page. A link drops one by giving it as null. */
const KEPT_FILTERS = ["type", "under", "as_of", "window_days"];

/** @param {Query} values */
export function queryString(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    [value].flat().map((each) => [name, each]),
  );
  const given = pairs.filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** @type {(query: Query, ...names: string[]) => Query} */
export const pick = (query, ...names) =>
  Object.fromEntries(names.filter((name) => name in query).map((name) => [name, query[name]]));

/**
 * The life page's query. Without a component it would open the part that fails most.
 * @param {{type?: string | null, component?: string | null}} part
 */
export const lifeQuery = ({ type, component }) =>
  component === null ? { type, part: "unnamed" } : { type, component };

export function currentRoute() {
  const [, page = "", query = ""] = location.hash.match(/^#\/([^?]*)\??(.*)$/) ?? [];
  return { page: page || "plan", query: Object.fromEntries(new URLSearchParams(query)) };
}

/** @type {(page: string, query?: Query) => string} */
export const address = (page, query = {}) =>
  `#/${page}${queryString({ ...pick(currentRoute().query, ...KEPT_FILTERS), ...query })}`;

/** @type {(page: string, query?: Query) => void} */
export function go(page, query) {
  const target = address(page, query);
  if (target === location.hash) refresh();
  else location.hash = target;
}

/**
 * Draws this page again with some of its query changed.
 * @param {Query} changes
 */
export function change(changes) {
  const { page, query } = currentRoute();
  go(page, { ...query, ...changes });
}

/**
 * Notes changes in the address without drawing the page again.
 * @param {Query} changes
 */
export function remember(changes) {
  const { page, query } = currentRoute();
  history.replaceState(null, "", address(page, { ...query, ...changes }));
  window.dispatchEvent(new Event("addresschange"));
}

export const refresh = () => window.dispatchEvent(new HashChangeEvent("hashchange"));
