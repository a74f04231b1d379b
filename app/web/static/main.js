// Shows the page that the address names.

import { askForKey, hasKey } from "./api.js";
import { fill, h } from "./dom.js";
import { fleetPage } from "./pages/fleet.js";
import { fmeaPage } from "./pages/fmea.js";
import { importPage } from "./pages/import.js";
import { machinePage } from "./pages/machine.js";
import { machinesPage } from "./pages/machines.js";
import { modelsPage } from "./pages/models.js";
import { planPage } from "./pages/plan.js";
import { currentRoute, refresh } from "./routes.js";
import { failure, heading } from "./widgets.js";

const PAGES = new Map([
  ["plan", planPage],
  ["machine", machinePage],
  ["machines", machinesPage],
  ["fleet", fleetPage],
  ["fmea", fmeaPage],
  ["models", modelsPage],
  ["import", importPage],
]);

const main = document.querySelector("main");
let latest = null;

async function show() {
  const samePage = latest?.page === currentRoute().page;
  const route = (latest = currentRoute());
  main.ariaBusy = "true";
  const content = await (PAGES.get(route.page) ?? planPage)(route.query).catch(errorPage);
  if (route !== latest) return;

  const focused = main.contains(document.activeElement) && document.activeElement.name;
  fill(main, content);
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1").textContent} · Wearout`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${route.page}` ? "page" : null;
  }
  // A changed filter keeps the keyboard's place; a new page starts at its title.
  const filter = samePage && focused && main.querySelector(`[name="${CSS.escape(focused)}"]`);
  (filter || main.querySelector("h1")).focus({ preventScroll: true });
  if (!samePage) scrollTo(0, 0);
}

const errorPage = (error) => [
  heading("This page could not be shown"),
  failure(error),
  h("button", { type: "button", onclick: refresh }, "Try again"),
];

const changeKey = document.querySelector("#change-key");
changeKey.hidden = !hasKey();
changeKey.addEventListener("click", async () => (await askForKey()) && refresh());
window.addEventListener("hashchange", show);
show();
