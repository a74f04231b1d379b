// The API words its remedies as requests. Here they name the controls of the life data page.

export const COLUMN_FIELDS = {
  time: "Column of ages",
  status: "Column of statuses",
  count: "Column of counts",
  entry: "Column of ages when first watched",
  after: "Column of ages last seen working",
};

/** By a warning's field or route. */
const REMEDIES = {
  as_planned: "Act on the plan, and use this page to understand it.",
  merge_days: "Set Join orders within, above.",
  "/v1/trends/test": "See Trend and repairs, below.",
  "/v1/distributions/compare": "See Distributions, below.",
};

/** @type {[RegExp, any][]} */
const PHRASES = [
  [/ to `\/v1\/weibull\/fit`/g, ""],
  [/`fixed_shape`/g, "a known shape"],
  [/`mle`/g, "maximum likelihood"],
  [/`(rank_x|rank_y|ihs)`/g, "This method"],
  [/\bfailed=/g, ""],
  [/, or name the columns in a header or as in columns=[\w,]+/g, ", or add a header"],
  [
    /\bmap=(\w+):([^\s,.]*)/g,
    (_, name, column) => `${column || "none"} under ${COLUMN_FIELDS[name]}`,
  ],
];

export function withPageRemedy(warning) {
  const remedy = REMEDIES[warning.field] ?? REMEDIES[warning.route];
  return remedy ? { ...warning, remedy } : warning;
}

/**
 * A refusal quotes the warnings of the lives, which the page shows already.
 * @type {(error: {message: string}, warnings?: {message: string}[]) => Error}
 */
export function inPageWords(error, warnings = []) {
  const own = warnings.reduce((text, { message }) => text.replace(message, ""), error.message);
  return new Error(PHRASES.reduce((text, [phrase, words]) => text.replace(phrase, words), own));
}
