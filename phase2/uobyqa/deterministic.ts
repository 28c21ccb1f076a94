import { posteriorOf } from "../../src/core/statistics/posterior.js";
import type { LocalMethod } from "../../src/core/search.js";
import { trustRegion, type RadiusOptions } from "./trust-region.js";

export interface UobyqaOptions extends RadiusOptions {
  /** A fixed number of runs at each point: under CRN, the sample-path method. Default 1. */
  readonly replications?: number;
}

/** Powell's schedule: tenfold steps, with the last two evened out. */
function refineResolution(resolution: number, finalRadius: number): number {
  const ratio = resolution / finalRadius;
  return ratio <= 16 ? finalRadius : ratio <= 250 ? Math.sqrt(ratio) * finalRadius : resolution / 10;
}

export function uobyqa({ replications = 1, initialRadius, finalRadius = 1e-8 }: UobyqaOptions = {}): LocalMethod {
  return (search, region) =>
    trustRegion(
      search,
      region,
      {
        refineResolution,
        replications: () => replications,
        values: (sites, incumbent) => posteriorOf(sites, search.noise, incumbent, replications).means,
      },
      { initialRadius, finalRadius },
    );
}
