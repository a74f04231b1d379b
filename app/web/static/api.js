// Calls to the public API. Addresses are relative, so the service may sit behind a path prefix.

import { askForKey, storedKey } from "./access.js";
import { queryString } from "./routes.js";

/** @import { Query } from "./routes.js" */

/** A refusal, with the API's `code` for it and its `errors` by field or row. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {{detail?: string, code?: string, errors?: any[]}} problem
   */
  constructor(status, problem) {
    super(problem.detail ?? `The service answered ${status}.`);
    this.status = status;
    this.code = problem.code;
    this.errors = problem.errors ?? [];
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Query} query
 * @param {any} [body]
 * @returns {Promise<Response>}
 */
async function request(method, path, query = {}, body = undefined) {
  const key = storedKey();
  const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
  const isJson = body !== undefined && !(body instanceof FormData);
  if (isJson) headers.set("Content-Type", "application/json");
  const response = await fetch(`v1/${path}${queryString(query)}`, {
    method,
    headers,
    body: isJson ? JSON.stringify(body) : body,
  }).catch(() => {
    throw new Error("The service does not answer. Check that it is running, then try again.");
  });
  if (response.ok) return response;

  const problem = await response.json().catch(() => ({}));
  if (response.status === 401) {
    const changed = key !== storedKey();
    if (changed || (await askForKey(key ? problem.detail : ""))) {
      return request(method, path, query, body);
    }
  }
  throw new ApiError(response.status, problem);
}

/** @param {Response} response */
const json = (response) => (response.status === 204 ? null : response.json());

/** @type {(method: string) => (path: string, body?: any, query?: Query) => Promise<any>} */
const sender = (method) => (path, body, query) => request(method, path, query, body).then(json);

export const post = sender("POST");
export const put = sender("PUT");
export const patch = sender("PATCH");

/** @type {(path: string, query?: Query) => Promise<any>} */
export const get = (path, query) => request("GET", path, query).then(json);

/** @type {(path: string, query?: Query) => Promise<any>} */
export const remove = (path, query) => request("DELETE", path, query).then(json);

/** @type {(path: string, query?: Query) => Promise<Blob>} */
export const getBlob = async (path, query) => (await request("GET", path, query)).blob();

/**
 * The first thousand items of a list.
 * @type {(path: string, query?: Query) => Promise<any[]>}
 */
export const list = async (path, query) => (await get(path, { limit: 1000, ...query })).items;

/**
 * Every item of a list, page after page.
 * @param {string} path
 * @param {Query} [query]
 */
export async function listAll(path, query) {
  /** @type {any[]} */
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { limit: 1000, ...query, cursor });
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

/** @type {(path: string, file: File, query?: Query) => Promise<any>} */
export function upload(path, file, query) {
  const form = new FormData();
  form.append("file", file);
  return post(path, form, query);
}

/** @type {(path: string, query: Query, filename: string) => Promise<void>} */
export async function download(path, query, filename) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await getBlob(path, query));
  link.download = filename;
  link.click();
  URL.revokeObjectURL(link.href);
}
