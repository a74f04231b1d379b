// Every page: a module in pages/ that exports `page(query)`, which resolves to its content.

/** The menu, as groups of pages with their titles. */
export const MENU = {
  Work: {
    findings: "Findings",
    plan: "Plan",
    routines: "Routines",
    spares: "Spares",
    budget: "Budget",
    machines: "Machines",
    fleet: "Fleet",
  },
  Analyse: {
    life: "Life data",
    fmea: "FMEA",
    monitoring: "Monitoring",
    inspections: "Inspections",
    trees: "Trees",
  },
  "Set up": {
    import: "Import",
    parts: "Name parts",
    strategies: "Strategies",
    improve: "Improve answers",
  },
};

/** Pages that are reached from another, whose entry in the menu they light. */
export const PARENTS = {
  machine: "machines",
  packages: "plan",
  decisions: "plan",
  backtest: "plan",
  names: "improve",
  changeouts: "life",
};

const FORMER_NAMES = { models: "monitoring" };
const NAMES = [...Object.values(MENU).flatMap(Object.keys), ...Object.keys(PARENTS)];

/** @param {string} name */
export function knownPage(name) {
  if (Object.hasOwn(FORMER_NAMES, name)) return FORMER_NAMES[name];
  return NAMES.includes(name) ? name : "plan";
}
