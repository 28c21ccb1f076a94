// A trust-region method whose model learns from every run nearby. docs/methods.md describes it.
import type { SmoothLoss } from "../../src/core/loss.js";
import { termCount } from "../../src/core/numerics/quadratic.js";
import type { LocalMethod } from "../../src/core/search.js";
import { median } from "../../src/core/statistics/summaries.js";
import { uobyqa } from "../uobyqa/deterministic.js";
import { limitedLens, type LimitRules } from "./limits.js";
import { residualLens } from "./residuals.js";
import { Tournament } from "./tournament.js";
import { valueLens } from "./view.js";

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
  return function* (search, { centre, radius }) {
    const { dimension, noise, domain } = search;
    const makeLens = () => {
      const lens = loss ? residualLens(dimension, noise, loss) : valueLens(dimension, noise);
      return limits.length > 0 ? limitedLens(lens, dimension, noise, aims) : lens;
    };
    const region = { centre: domain.snap(centre), radius: initialRadius ?? radius };
    const areValuesFair = limits.length === 0 && !loss;
    const tournament = new Tournament(search, region, {
      makeLens,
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
    yield* tournament.run(canPolish);
    const { answer, frame, isConverged } = tournament.leader;
    if (canPolish() && !isConverged) yield* uobyqa()(search, { centre: answer, radius: median(frame.radii) / 2 });
  };
}
