// A page and its filters live in the address, so that they can be bookmarked and shared.

import { queryString } from "./api.js";

export const address = (page, query = {}) => `#/${page}${queryString(query)}`;

export function currentRoute() {
  const [, page = "", query = ""] = location.hash.match(/^#\/([^?]*)\??(.*)$/) ?? [];
  return { page: page || "plan", query: Object.fromEntries(new URLSearchParams(query)) };
}

export function go(page, query) {
  location.hash = address(page, query);
}

export const refresh = () => window.dispatchEvent(new HashChangeEvent("hashchange"));
