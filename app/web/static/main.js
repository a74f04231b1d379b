// Shows the page that the address names.

import { setRole } from "./access.js";
import { get } from "./api.js";
import { fill, focusOn } from "./dom.js";
import { drawHeader } from "./header.js";
import { knownPage } from "./pages.js";
import { currentRoute, refresh } from "./routes.js";
import { button, failure, heading } from "./widgets.js";

const header = /** @type {HTMLElement} */ (document.querySelector("header"));
const main = /** @type {HTMLElement} */ (document.querySelector("main"));
/** @type {ReturnType<typeof currentRoute> | undefined} */
let latest;
let shownPage = "";
let roleKnown = false;

async function contentOf({ page, query }) {
  if (!roleKnown) setRole((await get("keys/current")).role);
  roleKnown = true;
  const module = await import(`./pages/${knownPage(page)}.js`);
  return module.page(query);
}

async function show() {
  const route = (latest = currentRoute());
  main.ariaBusy = "true";
  drawHeader(header);
  const content = await contentOf(route).catch(errorPage);
  if (route !== latest) return;

  drawHeader(header);
  fill(main, content);
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1")?.textContent} · Wearout`;
  // A changed filter keeps the keyboard's place; a new page starts at its title.
  const isNewPage = route.page !== shownPage;
  shownPage = route.page;
  if (isNewPage) scrollTo(0, 0);
  if (isNewPage || document.activeElement === document.body) {
    focusOn(main, main.querySelector("[autofocus]") ? "[autofocus]" : "h1");
  }
}

const errorPage = (error) => [
  heading("This page could not be shown"),
  failure(error),
  button("Try again", refresh),
];

window.addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show();
});
window.addEventListener("addresschange", () => drawHeader(header));
show();
