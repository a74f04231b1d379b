// Values in a planner's words. A value that does not exist shows as a dash.

export const NOTHING = "–";

export const TASKS = {
  time_based: "Replace",
  on_condition: "Check condition",
  failure_finding: "Test function",
  run_to_failure: "Run to failure",
  redesign: "Redesign",
  collect_data: "Collect data",
};

export const EVENT_KINDS = [
  ["failure", "Failure"],
  ["replacement", "Planned replacement"],
  ["service", "Service or check"],
];

export const BASES = {
  rul_model: "Remaining-life model",
  wear_fit: "Wear fit",
  inspection: "Inspection schedule",
  life_model: "Failure history",
  fmea: "FMEA only",
  none: "No evidence",
};

export const PATTERNS = {
  A: "bathtub",
  B: "sharp wear-out",
  C: "steady wear",
  D: "low when new, then level",
  E: "random",
  F: "early failures",
};

const orNothing = (format) => (value) => (value == null ? NOTHING : format(value));

export const number = orNothing((value) =>
  value.toLocaleString(
    "en",
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  ),
);

/** Never rounds a chance to certainty. */
export const chance = orNothing((value) => {
  if (value < 0.005) return "<1%";
  return value > 0.995 ? ">99%" : `${Math.round(value * 100)}%`;
});

export const date = orNothing((time) => time.slice(0, 10));
export const dateTime = orNothing((time) => time.slice(0, 16).replace("T", " "));
export const words = orNothing((name) => name.replaceAll("_", " "));
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const componentName = (component) => component ?? "whole machine";

/**
 * The API's errors name its fields in backticks.
 * @param {string} message
 */
export const plainMessage = (message) => message.replace(/`([^`]*)`/g, (_, name) => words(name));
