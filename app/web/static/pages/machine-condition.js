// The part of a machine's page that shows its readings, condition and wear.

import { canWrite } from "../access.js";
import { get, list } from "../api.js";
import { fill, h } from "../dom.js";
import { counted } from "../format.js";
import {
  COLOURS,
  card,
  chart,
  chartText,
  field,
  live,
  more,
  muted,
  plot,
  select,
  warnings,
  writeButton,
} from "../widgets.js";
import { longTable, range, withRemark } from "../widgets/figures.js";
import { editLimits, limitsInWords, measured, stateBadge } from "./monitoring-limits.js";

const CHANNELS_LISTED = 6;

/**
 * Resolves to nothing for a machine that has no readings.
 * @type {(machine: any, query: import("../routes.js").Query, planRows: any[]) => Promise<import("../dom.js").Content>}
 */
export async function machineCondition(machine, { as_of }, planRows) {
  const { tag: equipment, type } = machine;
  const stored = await list("readings/channels", { equipment });
  if (!stored.length) return null;
  const [[condition], fits, models] = await Promise.all([
    list("condition", { equipment, as_of }),
    type ? list("degradation/fits", { type }) : [],
    type && get("rul/models", { type }),
  ]);
  const names = stored.map(({ channel }) => channel);
  const channels = condition?.channels ?? [];
  const except = planRows.flatMap((row) => row.warnings ?? []);
  const board = warnings(condition?.warnings, { about: { equipment, type }, except });
  const newest = fits.filter(
    (fit, place) =>
      names.includes(fit.channel) &&
      place ===
        fits.findIndex(
          (other) => other.channel === fit.channel && other.component === fit.component,
        ),
  );
  const inPlan = models?.in_plan ?? [];
  return card(
    ["Condition ", condition && stateBadge(condition.state)],
    board,
    channels.length && longTable(channelColumns(type), channels, CHANNELS_LISTED),
    h(
      "div",
      { class: newest.length || inPlan.length ? "plots" : null },
      channels.length &&
        plot(
          "condition",
          "Readings against their baselines and limits",
          { equipment, as_of },
          board,
        ),
      inPlan.map((model_id) =>
        plot("rul", "Remaining life", { equipment, model_id, as_of }, board),
      ),
      newest.map(({ id, channel }) =>
        plot("wear", `Wear by ${channel}`, { equipment, fit_id: id, as_of }, board),
      ),
    ),
    allReadings(machine, names, channels, as_of),
  );
}

function channelColumns(type) {
  const normal = ({ normal_low: low, normal_high: high, unit }) =>
    low == null ? null : [range([low, high]), unit].filter(Boolean).join(" ");
  const setLimits = (channel) => {
    const remark = normal(channel) && `On this machine, ${normal(channel)} is normal.`;
    return writeButton(
      "Set limits",
      () => editLimits(type, channel.channel, remark || false),
      "small",
      {
        "aria-label": `Set limits for ${channel.channel}`,
      },
    );
  };
  return [
    ["Reading", (channel) => withRemark(channel.channel, channel.component)],
    [
      "State",
      ({ role, state }) => (role === "regime" ? muted("load or speed") : stateBadge(state)),
    ],
    ["Now", (channel) => measured(channel.level, channel.unit), "number"],
    ["Normal", normal, "number"],
    ["Limits", (channel) => limitsInWords(channel.limits, channel.unit)],
    canWrite() && type && ["Action", setLimits, "controls"],
  ];
}

/** The whole record of one channel, through every renewal. It loads when it is opened. */
function allReadings(machine, names, channels, until) {
  const options = names.map((name) => [name, name]);
  const choice = select("reading", options, channels[0]?.channel);
  const view = h("div");
  const draw = () => {
    const judged = channels.find(({ channel }) => channel === choice.value);
    fill(
      view,
      live(() => readingsChart(machine, choice.value, judged, until)),
    );
  };
  choice.onchange = draw;
  const folded = more(
    "All its readings",
    h("div", { class: "filters" }, field("Reading", choice)),
    view,
  );
  folded.addEventListener("toggle", draw, { once: true });
  return folded;
}

async function readingsChart({ tag, usage_unit: unit }, channel, judged, until) {
  const series = (query) =>
    get("readings/series", { equipment: tag, channel, points: 2000, ...query });
  const [whole] = (await series({})).items;
  const isDated = whole.at.some(Boolean);
  const [found] = isDated && until ? (await series({ until })).items : [whole];
  if (!found) return muted("It had not been read by that date.");
  const trace = {
    x: isDated ? found.at : found.usage,
    y: found.values,
    mode: found.values.length > 200 ? "lines" : "lines+markers",
    line: { color: COLOURS.ink, width: 1 },
    hoverinfo: "x+y",
  };
  const shapes = Object.entries(judged?.limits ?? {})
    .filter(([, level]) => level != null)
    .map(([name, level]) => ({
      ...{ type: "line", xref: "paper", x0: 0, x1: 1, y0: level, y1: level },
      line: { color: name.startsWith("alarm") ? COLOURS.red : COLOURS.orange, dash: "dash" },
    }));
  const layout = {
    shapes,
    xaxis: { title: { text: isDated ? "Date (UTC)" : chartText(`Meter, ${unit ?? "usage"}`) } },
    yaxis: { title: { text: chartText(judged?.unit ? `${channel}, ${judged.unit}` : channel) } },
  };
  const thinned = found.count > found.values.length ? ", thinned to draw" : "";
  return [
    chart(`All readings of ${channel}`, [trace], layout),
    muted(
      `${counted(found.count, "reading")}${thinned}. Drag to zoom, and double-click to zoom out.`,
    ),
  ];
}
