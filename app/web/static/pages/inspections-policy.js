// The wear at which to replace each part, found by simulation and then adopted.

import { post } from "../api.js";
import { fill, h } from "../dom.js";
import { number } from "../format.js";
import { refresh } from "../routes.js";
import { button, card, table, toast, warnings, working, writeButton } from "../widgets.js";
import { measured } from "./monitoring-limits.js";

export function policyFinder(system) {
  const outcome = h("div");
  const ask = (store) => post("inspections/policy", { system_id: system.id, store });
  const adopt = async () => {
    await ask(true);
    toast("The system now follows these levels.");
    refresh();
  };
  const find = async () => {
    fill(outcome, working("Simulating inspections"));
    const policy = await ask(false).finally(() => fill(outcome));
    const columns = [
      ["Part", ({ name }) => name],
      ["Replace at", (part) => measured(policy.replace_at[part.name], part.wear_unit), "number"],
      ["At present", (part) => measured(system.replace_at[part.name], part.wear_unit), "number"],
    ];
    const shown = [...system.warnings, ...(system.last_inspection?.warnings ?? [])];
    fill(
      outcome,
      card(
        "The cheapest levels",
        h("p", { role: "status" }, summary(policy)),
        warnings(policy.warnings, { except: shown }),
        table(columns, system.components),
        writeButton("Follow these levels", adopt, "primary"),
      ),
    );
  };
  return [button("Find the cheapest wear to replace at", find), outcome];
}

function summary({ schedule, interval, mean_interval: mean, cost_rate: cost, baselines, unit }) {
  const schedules = {
    adaptive: `Choose each date from the wear found, on average ${number(mean)} ${unit} apart.`,
    fixed: `Inspect every ${number(interval)} ${unit}.`,
    never: "Inspection does not pay.",
  };
  const plain = baselines.fixed_interval;
  const against = plain
    ? `, against ${number(plain.cost_rate)} if only failed parts are replaced`
    : "";
  const each = unit.replace(/s$/, "");
  return `${schedules[schedule]} In the long run that costs ${number(cost)} per ${each}${against}.`;
}
