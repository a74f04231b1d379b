// A component's work orders by date and cost: which were changeouts, and correcting many at once.

import { canWrite } from "../access.js";
import { listAll, patch } from "../api.js";
import { fill, h } from "../dom.js";
import { asOfField, filterBar } from "../filters.js";
import { counted, date, number } from "../format.js";
import { address, change, pick, refresh } from "../routes.js";
import {
  COLOURS,
  actions,
  badge,
  button,
  chart,
  chartText,
  empty,
  field,
  heading,
  input,
  lead,
  linkButton,
  machineLink,
  muted,
  select,
  tiles,
  toast,
} from "../widgets.js";
import { longTable, together, withRemark } from "../widgets/figures.js";

/** @import { Query } from "../routes.js" */

const FIRST_ROWS = 25;
const OUTCOMES = {
  service: { name: "Service", colour: COLOURS.paleBlue, size: 6 },
  small_job: { name: "Small job", colour: COLOURS.grey, size: 6 },
  planned_changeout: { name: "Planned changeout", colour: COLOURS.blue, size: 12, tone: "info" },
  failure: { name: "Changeout on failure", colour: COLOURS.red, size: 12, tone: "urgent" },
};
const SORTINGS = [
  ["doubt", "Doubtful first"],
  ["cost", "Dearest first"],
  ["date", "Newest first"],
];
const CORRECTIONS = {
  Changeout: { renews: true },
  "Planned changeout": { renews: true, kind: "replacement" },
  "Small job": { renews: false },
  "Let the evidence decide": { renews: null },
};

/** @param {Query} query */
export async function page(query) {
  const subjects = (await listAll("lives/components", pick(query, "as_of"))).filter(
    ({ type, component }) => type && component != null,
  );
  if (!subjects.length) {
    const advice = "Changeouts are told from small jobs once the work orders name their parts.";
    const naming = canWrite() && linkButton("Name parts", address("parts"));
    return [heading("Changeouts"), empty("No parts are named yet", advice, naming)];
  }
  const types = [...new Set(subjects.map((subject) => subject.type))];
  const type = types.includes(query.type) ? query.type : types[0];
  const parts = subjects.filter((each) => each.type === type).map((each) => each.component);
  const component = query.component ?? parts[0];
  const order = query.order ?? "doubt";
  const orders = await listAll("lives/orders", { type, component, order, as_of: query.as_of });
  const choice = (name, values, chosen) =>
    select(
      name,
      [...new Set([...values, chosen])].map((value) => [value, value]),
      chosen,
    );
  const fields = [
    together(
      field("Type", choice("type", types, type)),
      field("Part", choice("component", parts, component)),
    ),
    field("Order", select("order", SORTINGS, order)),
    asOfField(query),
  ];
  return [
    heading("Changeouts", linkButton("Study its lives", address("life", { type, component }))),
    lead("Only a changeout makes a part new. A small job counts as a failure of its machine."),
    filterBar(fields, (changes) =>
      change({ ...("type" in changes && { component: null }), ...changes }),
    ),
    orders.length
      ? [totals(orders), review(orders)]
      : empty("No orders", "No work order names this part by this date."),
  ];
}

function totals(orders) {
  const count = (test) => number(orders.filter(test).length);
  return tiles([
    ["Changeouts", count((order) => order.changeout)],
    ["Small jobs", count((order) => order.counts_as === "small_job")],
    ["Doubtful", count((order) => order.doubtful)],
  ]);
}

/** The chart, the list and the corrections share one set of ticked orders. */
function review(orders) {
  const ticked = new Set();
  const [list, tally] = [h("div"), h("span", { role: "status" })];
  let found = orders;
  const count = () => fill(tally, muted(`${counted(ticked.size, "order")} ticked. Mark as:`));
  const draw = () => {
    fill(list, longTable(columns(ticked, count), found, FIRST_ROWS));
    count();
  };
  const oninput = () => {
    const wanted = search.value.toLowerCase().split(/\s+/);
    const text = (order) => `${order.equipment} ${orderText(order)}`.toLowerCase();
    found = orders.filter((order) => wanted.every((word) => text(order).includes(word)));
    ticked.clear();
    draw();
  };
  const search = input("find", null, { type: "search", oninput });
  const tickAll = () => {
    const all = found.every(({ id }) => ticked.has(id));
    for (const { id } of found) ticked[all ? "delete" : "add"](id);
    draw();
  };
  const bringUp = (order) => {
    found = [order, ...found.filter((other) => other !== order)];
    ticked.add(order.id);
    draw();
  };
  const correct = async (correction) => {
    if (!ticked.size) throw new Error("Tick the orders to correct first.");
    await patch("events", { ids: [...ticked], ...correction });
    toast(`Corrected ${counted(ticked.size, "work order")}.`);
    refresh();
  };
  const corrections = Object.entries(CORRECTIONS).map(([text, correction]) =>
    button(text, () => correct(correction), "small"),
  );
  draw();
  return [
    costChart(orders, bringUp),
    h("div", { class: "filters" }, field("Find in the orders", search)),
    canWrite() && actions(button("Tick all found", tickAll, "small"), tally, corrections),
    list,
  ];
}

const orderText = ({ external_id, description }) =>
  [external_id, description].filter(Boolean).join(": ") || "An order without a number or text";

/** @type {(ticked: Set<number>, changed: () => unknown) => any[]} */
function columns(ticked, changed) {
  const box = (order) =>
    h("input", {
      type: "checkbox",
      checked: ticked.has(order.id),
      "aria-label": `${order.equipment}, ${date(order.at)}, ${orderText(order)}`,
      onchange: ({ target }) => (ticked[target.checked ? "add" : "delete"](order.id), changed()),
    });
  const place = ({ position, position_assumed }) =>
    position_assumed ? `${position} (assumed)` : position;
  const outcome = ({ counts_as, doubtful }) => [
    badge(OUTCOMES[counts_as].name, OUTCOMES[counts_as].tone),
    doubtful && [" ", badge("doubtful", "caution")],
  ];
  return [
    canWrite() && ["Tick", box],
    ["Date", (order) => order.at && h("time", {}, date(order.at))],
    ["Machine", (order) => withRemark(machineLink(order.equipment), place(order))],
    ["Work order", (order) => withRemark(orderText(order), order.reason), "wide"],
    ["Cost", (order) => number(order.cost), "number"],
    ["Counts as", outcome],
  ];
}

/** Orders without a cost lie along the foot of the logarithmic scale. */
function costChart(orders, clicked) {
  const dated = orders.filter((order) => order.at);
  const costs = dated.map((order) => order.cost).filter((cost) => cost > 0);
  if (!costs.length) return null;
  const foot = costs.reduce((least, cost) => Math.min(least, cost)) / 3;
  const traces = Object.entries(OUTCOMES).map(([outcome, { name, colour, size }]) => {
    const own = dated.filter((order) => order.counts_as === outcome);
    const hint = (order) =>
      chartText(`${order.equipment}, ${number(order.cost)}: ${orderText(order).slice(0, 60)}`);
    return {
      name,
      mode: "markers",
      x: own.map((order) => order.at),
      y: own.map((order) => (order.cost > 0 ? order.cost : foot)),
      customdata: own.map((order) => orders.indexOf(order)),
      hovertext: own.map(hint),
      hoverinfo: "text",
      marker: {
        color: colour,
        size,
        symbol: own.map((order) => (order.cost > 0 ? "circle" : "x")),
        line: { color: COLOURS.orange, width: own.map((order) => (order.doubtful ? 2 : 0)) },
      },
    };
  });
  const layout = { yaxis: { type: "log", title: { text: "Cost (× for none)" } } };
  return chart("The orders by date and cost", traces, layout, (point) =>
    clicked(orders[point.customdata]),
  );
}
