// Parts that several pages use.

export * from "./widgets/buttons.js";
export * from "./widgets/charts.js";
export * from "./widgets/dialogs.js";
export * from "./widgets/forms.js";
export * from "./widgets/layout.js";
export * from "./widgets/plots.js";
export * from "./widgets/progress.js";
export * from "./widgets/selection.js";
export * from "./widgets/tables.js";
export * from "./widgets/warnings.js";
