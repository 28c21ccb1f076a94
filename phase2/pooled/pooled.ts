// A trust-region method whose model learns from every run nearby. docs/methods.md describes it.
import { termCount } from "../../src/core/quadratic.js";
import type { LocalMethod } from "../../src/core/search.js";
import { median } from "../../src/core/statistics.js";
import { uobyqa } from "../uobyqa/deterministic.js";
import { Tournament } from "./tournament.js";
import { valueLens } from "./view.js";

export interface PooledOptions {
  /** The share of the runs that may go to other basins than the best. Default 0.25, or 0 without a Phase I. */
  readonly exploration?: number;
  /** As a share of each parameter's range. */
  readonly initialRadius?: number;
}

export function pooled({ exploration = 0.25, initialRadius }: PooledOptions): LocalMethod {
  return function* (search, { centre, radius }) {
    const lens = () => valueLens(search.dimension, search.noise);
    const region = { centre, radius: initialRadius ?? radius };
    const tournament = new Tournament(search, lens, region, exploration * search.budget);
    // Without noise, interpolation gains the last digits much faster than a model that allows for error.
    const terms = termCount(search.dimension);
    const canPolish = () =>
      search.noise === "none" && search.batch === 1 && terms < 250 && search.remaining() > 4 * terms;
    yield* tournament.run(canPolish);
    const { answer, frame, isConverged } = tournament.leader;
    if (canPolish() && !isConverged) yield* uobyqa()(search, { centre: answer, radius: median(frame.radii) / 2 });
  };
}
