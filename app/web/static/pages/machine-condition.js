// The part of a machine's page that shows its readings, condition and wear.

/**
 * Resolves to nothing for a machine that has no readings.
 * @type {(machine: any, query: import("../routes.js").Query, planRows: any[]) => Promise<import("../dom.js").Content>}
 */
export const machineCondition = async () => null;
