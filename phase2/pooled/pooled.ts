// A trust-region method whose model learns from every run nearby. docs/methods.md describes it.
import type { SmoothLoss } from "../../src/core/loss.js";
import { termCount } from "../../src/core/numerics/quadratic.js";
import type { LocalMethod } from "../../src/core/search.js";
import { median } from "../../src/core/statistics/summaries.js";
import { uobyqa } from "../uobyqa/deterministic.js";
import { withLimits, type LimitRules } from "./limits.js";
import { valueFitter } from "./local-model.js";
import { Multistart } from "./multistart.js";
import { residualFitter } from "./residuals.js";

export interface PooledOptions {
  /** The share of the runs that may go to other basins than the best. Default 0.25, or 0 without a Phase I. */
  readonly exploration?: number;
  /** As a share of each parameter's range. */
  readonly initialRadius?: number;
}

/** What a study asks beyond the least mean value. */
export interface Aims extends LimitRules {
  /** With this, the outputs are modelled instead of the value, and the loss of their mean is minimized. */
  readonly loss?: SmoothLoss;
}

export function pooled({ exploration = 0.25, initialRadius }: PooledOptions, aims: Aims): LocalMethod {
  const { loss, limits } = aims;
  return function* (search, { centre, radius, semiAxes }) {
    const { dimension, noise, domain } = search;
    const makeFitter = () => {
      const fitModel = loss ? residualFitter(dimension, noise, loss) : valueFitter(dimension, noise);
      return limits.length > 0 ? withLimits(fitModel, dimension, noise, aims) : fitModel;
    };
    const region = { centre: domain.snap(centre), radius: initialRadius ?? radius, semiAxes };
    const areValuesFair = limits.length === 0 && !loss;
    const multistart = new Multistart(search, region, {
      makeFitter,
      allowance: exploration * search.budget,
      limits,
      areValuesFair,
    });
    // Without noise, interpolation gains the last digits much faster than a model that allows for error.
    const terms = termCount(dimension);
    const canPolish = () =>
      noise === "none" &&
      areValuesFair &&
      domain.isPlain &&
      search.batch === 1 &&
      terms < 250 &&
      search.remaining() > 4 * terms;
    yield* multistart.run(canPolish);
    const { answer, ellipsoid, isConverged } = multistart.leader;
    if (canPolish() && !isConverged) yield* uobyqa()(search, { centre: answer, radius: median(ellipsoid.radii) / 2 });
  };
}
