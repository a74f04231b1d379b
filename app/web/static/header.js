// The menu, which also says when the pages show a date other than today.

import { askForKey, canWrite, storedKey } from "./access.js";
import { fill, h } from "./dom.js";
import { date } from "./format.js";
import { MENU, PARENTS, knownPage } from "./pages.js";
import { address, change, currentRoute } from "./routes.js";
import { button, muted } from "./widgets.js";

/** @param {HTMLElement} header */
export function drawHeader(header) {
  const { page, query } = currentRoute();
  const current = PARENTS[knownPage(page)] ?? knownPage(page);
  const link = ([name, title]) =>
    h("a", { href: address(name), "aria-current": name === current && "page" }, title);
  const groups = Object.entries(MENU).map(([title, pages]) =>
    h("div", {}, h("p", {}, title), Object.entries(pages).map(link)),
  );
  const toggle = h("button", { type: "button", class: "menu", "aria-expanded": "false" }, "Menu");
  toggle.onclick = () => (toggle.ariaExpanded = String(toggle.ariaExpanded !== "true"));
  const changeKey = async () => (await askForKey()) && location.reload();
  const icon = h("img", { src: "static/icon.svg", alt: "", width: 26, height: 26 });
  fill(
    header,
    button("Skip to the page", () => document.querySelector("h1")?.focus(), "skip"),
    h("a", { class: "brand", href: address("plan") }, icon, "Wearout"),
    query.as_of &&
      h(
        "p",
        { class: "as-of" },
        h("span", {}, "As of ", h("time", {}, date(query.as_of))),
        button("Today", () => change({ as_of: null }), "quiet"),
      ),
    toggle,
    h(
      "nav",
      { "aria-label": "Pages" },
      groups,
      h(
        "div",
        {},
        h("a", { href: "docs" }, "API"),
        storedKey() && button("Change key", changeKey, "quiet"),
        storedKey() && !canWrite() && h("p", {}, muted("Your key can only read.")),
      ),
    ),
  );
}
