// Calls to the public API, with the key that the user is asked for when one is needed.

const KEY_ITEM = "wearout-key";
const dialog = document.querySelector("#key-dialog");
let asking = null;

export const hasKey = () => sessionStorage.getItem(KEY_ITEM) !== null;

/** Resolves to whether a key was given. Calls made meanwhile share the one dialog. */
export function askForKey(reason = "") {
  asking ??= new Promise((resolve) => {
    const form = dialog.querySelector("form");
    dialog.querySelector("#key-reason").textContent = reason;
    dialog.returnValue = "";
    dialog.addEventListener(
      "close",
      () => {
        const given = dialog.returnValue === "use";
        if (given) sessionStorage.setItem(KEY_ITEM, form.elements.key.value.trim());
        document.querySelector("#change-key").hidden = !hasKey();
        form.reset();
        asking = null;
        resolve(given);
      },
      { once: true },
    );
    dialog.showModal();
  });
  return asking;
}

/** A query string that leaves out empty values and repeats lists. */
export function queryString(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    [value].flat().map((each) => [name, each]),
  );
  const given = pairs.filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

async function request(method, path, query = {}, body = undefined) {
  const key = sessionStorage.getItem(KEY_ITEM);
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const isJson = body !== undefined && !(body instanceof FormData);
  if (isJson) headers["Content-Type"] = "application/json";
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
    const changed = key !== sessionStorage.getItem(KEY_ITEM);
    if (changed || (await askForKey(key ? problem.detail : ""))) {
      return request(method, path, query, body);
    }
  }
  throw new Error(problem.detail ?? `The service answered ${response.status}.`);
}

export const get = async (path, query) => (await request("GET", path, query)).json();
export const post = async (path, body, query) => (await request("POST", path, query, body)).json();
export const put = async (path, body) => (await request("PUT", path, {}, body)).json();
export const getBlob = async (path, query) => (await request("GET", path, query)).blob();

/** The first thousand items of a list. */
export const list = async (path, query) => (await get(path, { limit: 1000, ...query })).items;

export function upload(path, file, query) {
  const form = new FormData();
  form.append("file", file);
  return post(path, form, query);
}

export async function download(path, query, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await getBlob(path, query));
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}
