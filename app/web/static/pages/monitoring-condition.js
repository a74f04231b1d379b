// Every monitored machine's condition, the worst first.

import { canWrite } from "../access.js";
import { get, list } from "../api.js";
import { h } from "../dom.js";
import { asOfField, filterBar, scopeFields } from "../filters.js";
import { date, number, words } from "../format.js";
import { address, pick } from "../routes.js";
import {
  empty,
  lead,
  linkButton,
  pagedTable,
  section,
  table,
  tiles,
  writeButton,
} from "../widgets.js";
import { withRemark } from "../widgets/figures.js";
import { machineCondition } from "./machine-condition.js";
import { editLimits, limitsInWords, stateBadge } from "./monitoring-limits.js";

/** @import { Query } from "../routes.js" */

const COLUMNS = [
  ["Machine", (row) => withRemark(readingsLink(row.equipment), row.name), "wide"],
  ["State", ({ state, stopped }) => withRemark(stateBadge(state), stopped && "stopped")],
  ["Last read", (row) => h("time", {}, date(row.read_at))],
  ["Why", why, "wide"],
];

const readingsLink = (equipment) =>
  h("a", { href: address("monitoring", { equipment }) }, equipment);

function why({ state, channels, warnings }) {
  const reason = channels.find((channel) => channel.reason)?.reason;
  const doubt = warnings.find(({ gravity }) => gravity !== "note")?.message;
  if (reason) return withRemark(reason, doubt);
  const lacksLimit = channels.some(({ role, limits }) => role === "limits_only" && !limits);
  if (state !== "unknown") return doubt;
  return (
    doubt ??
    (lacksLimit ? "Wear is judged only against limits, and none is set." : warnings[0]?.message)
  );
}

/** @param {Query} query */
export async function conditionView(query) {
  if (query.equipment) return oneMachine(query);
  const scope = { ...pick(query, "type", "under", "as_of"), limit: 50 };
  const [found, limits, fields] = await Promise.all([
    get("condition", scope),
    list("condition/limits", pick(query, "type")),
    scopeFields(query),
  ]);
  const { alarm = 0, watch = 0, normal = 0, unknown = 0 } = found.counts;
  const set = limits.filter((limit) => limit.role || limit.component || limitsInWords(limit));
  const everything = linkButton(
    "Show all machines",
    address("monitoring", { type: null, under: null }),
  );
  return [
    filterBar([fields, asOfField(query)]),
    found.items.length
      ? [
          tiles([
            ["In alarm", number(alarm), alarm && "urgent"],
            ["To watch", number(watch), watch && "caution"],
            ["Normal", number(normal)],
            unknown && ["Not known", number(unknown)],
          ]),
          lead(`Open a machine to see its readings${canWrite() ? " and to set limits" : ""}.`),
          pagedTable(COLUMNS, found, "condition", scope),
        ]
      : empty("No readings here", "No machine in this selection has any.", everything),
    set.length && section("Limits", table(limitColumns(), set)),
  ];
}

async function oneMachine(query) {
  const tag = query.equipment;
  const [machine] = await list("equipment", { tag });
  const content = machine && (await machineCondition(machine, query, []));
  return [
    h("h2", {}, machine?.name ? `${tag} · ${machine.name}` : tag),
    lead(
      h("a", { href: address("monitoring") }, "All machines"),
      " · ",
      h("a", { href: address("machine", { tag }) }, "Its plan and history"),
    ),
    content ?? empty("No readings", "None are stored under this tag."),
  ];
}

const limitColumns = () => [
  ["Type", (limit) => limit.type],
  ["Reading", (limit) => withRemark(limit.channel, limit.component)],
  ["Limits", (limit) => limitsInWords(limit, limit.unit) ?? words(limit.role), "wide"],
  canWrite() && [
    "Action",
    ({ type, channel }) => writeButton("Change", () => editLimits(type, channel), "small"),
    "controls",
  ],
];
