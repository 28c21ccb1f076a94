// The runs of a search through formulas, as its models take them.
import type { Site } from "../../src/core/archive.js";
import type { Limit } from "../../src/core/feasibility.js";
import type { Formulation } from "../../src/core/formulation.js";
import { sequence, sortedBy } from "../../src/core/numerics/vectors.js";
import type { Outputs, Point, Step } from "../../src/core/protocol.js";
import type { Search } from "../../src/core/search.js";
import type { Ellipsoid, Observation } from "../../src/surrogate/index.js";
import type { LimitRules } from "../pooled/models/limits.js";
import { RunLog } from "../pooled/sampler.js";

/** A fit costs the cube of its points. */
const CAPACITY = 400;

const BUILT = new WeakMap<Outputs, Observation>();

/** Each run as an observation of its own, at the values that it was built with. */
export function asBuilt(sites: readonly Site[], builds: NonNullable<Formulation["builds"]>): Observation[] {
  return sites.flatMap(({ x, outputs, values }) =>
    outputs.map((one, k) => {
      if (!BUILT.has(one))
        BUILT.set(one, { x: builds.placeOf(one, x), mean: values[k], count: 1, deviation: 0, outputs: [one] });
      return BUILT.get(one)!;
    }),
  );
}

/** Those that say most about the region, nearest first, of the ones that made the same `choices` as its centre. */
export function nearest(all: readonly Observation[], region: Ellipsoid, choices: readonly number[], most = CAPACITY) {
  const alike = all.filter(({ x }) => choices.every((i) => x[i] === region.centre[i]));
  const ranked = sortedBy(alike, ({ x, count }) => (1 + region.squaredNormOf(x)) ** 2 / count);
  return ranked.slice(0, Math.min(CAPACITY, most));
}

export class Evidence implements LimitRules {
  readonly limits: readonly Limit[];
  readonly confirmationRuns: number;
  readonly log: RunLog;

  constructor(
    readonly search: Search,
    readonly formulation: Formulation,
    rules: LimitRules,
    /** The formulation's objective at a point that was run. */
    readonly levelOf = (site: Site) => site.mean,
  ) {
    [this.limits, this.confirmationRuns, this.log] = [rules.limits, rules.confirmationRuns, new RunLog(search)];
  }

  /** Whether every run's lists are as long as the first's. */
  get areAligned(): boolean {
    const { search, formulation } = this;
    return search.archive.sites.every(({ x, outputs }) => outputs.every((one) => formulation.read(one, x)));
  }

  near(region: Ellipsoid, most: number): Observation[] {
    const [{ builds }, { archive, domain }] = [this.formulation, this.search];
    return nearest(builds ? asBuilt(archive.sites, builds) : this.log.observations, region, domain.choices, most);
  }

  /** Under CRN, two points in a row share their seeds, unless the model knows all that a seed decides. */
  *sample(points: readonly Point[], replications = 1): Step {
    const size = this.formulation.builds ? 1 : 2;
    const blocks = sequence(Math.ceil(points.length / size), (k) => points.slice(size * k, size * (k + 1)));
    if (points.length > 0) yield* this.log.sample(blocks, replications);
  }
}
