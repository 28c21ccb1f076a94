// Says when the data and a prior disagree, and when the loss gives a prior too little weight.
import { finding, findingsOn, type Finding } from "../../core/messages/findings.js";
import { listed, showNumber } from "../../core/messages/format.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Prior } from "../../core/statistics/priors.js";
import type { AxisPrior } from "./axis-prior.js";
import type { PriorCheck } from "./update.js";

/** The share of right priors that are doubted, on each side. */
const FALSE_ALARMS = 0.001;
/** Below this, as much is lost as by leaving out half of all that is known. */
const LEAST_EFFICIENCY = 0.5;

/** −1 or 1 if the value is far out in a tail. A prior may be densest at an end, and a value there is in no tail. */
function tailOf(prior: Prior, value: number): number {
  if (prior.logDensity(value) >= prior.logDensity(prior.quantile(0.5))) return 0;
  return Number(value > prior.quantile(1 - FALSE_ALARMS)) - Number(value < prior.quantile(FALSE_ALARMS));
}

/**
 * A narrow prior keeps the answer out of its tails whatever the data says. So where the slopes are known, the `checks`
 * test the value that the data asks for instead.
 */
export function priorFindings(
  priors: readonly AxisPrior[],
  values: ParameterValues,
  checks: readonly PriorCheck[] = [],
): Finding[] {
  const conflicts = priors.flatMap(({ name, prior }) => {
    const value = Number(values[name]);
    const chance = checks.find((check) => check.prior.name === name)?.chanceBelow ?? NaN;
    const side = Number.isNaN(chance)
      ? tailOf(prior, value)
      : Number(chance > 1 - FALSE_ALARMS) - Number(chance < FALSE_ALARMS);
    if (side === 0) return [];
    const [low, high] = [0.025, 0.975].map((probability) => showNumber(prior.quantile(probability), 4));
    return finding(
      "prior-conflict",
      name,
      `The data and the prior of ${name} disagree: the prior has 95% of its mass from ${low} to ${high}, and the data asks for a ${side < 0 ? "lower" : "higher"} value. The answer, ${showNumber(value, 4)}, is a compromise that may suit neither. Check the prior, its units, and the model.`,
    );
  });
  const slighted = checks.filter(({ efficiency }) => efficiency < LEAST_EFFICIENCY).map(({ prior }) => prior.name);
  return conflicts.concat(
    findingsOn(listed(slighted), {
      "prior-slighted":
        slighted.length > 0 &&
        `The data varies more than the loss takes it to, so the fit gives too little weight to what is known beforehand of ${listed(slighted)}. The intervals allow for that, but some of what is known goes unused. To use it, state larger errors, or ask for a posterior.`,
    }),
  );
}
