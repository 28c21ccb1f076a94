// On a plateau the data cannot tell values apart, but a prior can.
import { clamp, norm } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Sensitivity } from "../uncertainty/sensitivity.js";
import type { AxisPrior } from "./axis-prior.js";

/** Cuts each plateau to its prior's 95% interval. Where the data says nothing at all, the prior gives the whole interval. */
export function withinPriors(sensitivity: Sensitivity, priors: readonly AxisPrior[], x: Point): Sensitivity {
  const { directions, slopes, grain } = sensitivity;
  if (!grain) return sensitivity;
  const alongDirections = grain.alongDirections.map((along, k): typeof along => {
    const prior = priors.find(({ index }) => directions[k][index] === 1);
    if (!prior || !along.plateau) return along;
    if (norm(slopes[k]) === 0) return { ...along, plateau: undefined };
    const [low, high] = [0.025, 0.975].map((probability) => prior.quantile(probability) - x[prior.index]);
    return { ...along, plateau: [clamp(low, along.plateau[0], 0), clamp(high, 0, along.plateau[1])] };
  });
  return { ...sensitivity, grain: { ...grain, alongDirections } };
}
