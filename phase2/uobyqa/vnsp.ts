// The variable-number sample-path rule (Deng 2007, Procedure 8): one sample size N for all points, raised until
// the model's step is likely to give a sufficient reduction of the true objective.
import type { Site } from "../../src/core/archive.js";
import { symmetricEigen } from "../../src/core/numerics/matrices.js";
import { posteriorOf } from "../../src/core/statistics/posterior.js";
import type { Step } from "../../src/core/protocol.js";
import { changeOver } from "../../src/core/numerics/quadratic.js";
import { replicate, roundUp, type LocalMethod, type Search } from "../../src/core/search.js";
import { minimizeInRegion, projectGradient } from "../../src/core/numerics/subproblem.js";
import { clamp, dot, largestMagnitude, norm, sum } from "../../src/core/numerics/vectors.js";
import type { InterpolationSet } from "./model.js";
import { trustRegion, type RadiusOptions, type ReplicationRule } from "./trust-region.js";

export interface VnspOptions extends RadiusOptions {
  /** The first sample size. Default 3. */
  readonly initialReplications?: number;
  /** The cap on the sample size. Default: whatever leaves runs for a few more steps. */
  readonly maxReplications?: number;
  /** The factor by which the sample size grows. Default 1.4. */
  readonly growth?: number;
  /** Posterior draws behind each estimate of the Bayes risk. Default 500. */
  readonly trials?: number;
}

/** κ_mdc of (3.20): just under the ½ that the Cauchy point guarantees. */
const SUFFICIENT_SHARE = 0.49;

export function vnsp(options: VnspOptions = {}): LocalMethod {
  const { initialRadius, finalRadius = 1e-6 } = options;
  return (search, region) => trustRegion(search, region, new Vnsp(search, options), { initialRadius, finalRadius });
}

class Vnsp implements ReplicationRule {
  private size: number;
  private iteration = 0;
  /** κ_Qh of (3.19). */
  private curvatureBound = 0;

  constructor(
    private readonly search: Search,
    private readonly options: VnspOptions,
  ) {
    this.size = roundUp(options.initialReplications ?? 3, search.batch);
  }

  refineResolution(resolution: number): number {
    return resolution / 2;
  }

  replications(): number {
    return this.size;
  }

  values(sites: readonly Site[], incumbent: Site): readonly number[] {
    return posteriorOf(sites, this.search.noise, incumbent, this.size).means;
  }

  *stabilize(set: InterpolationSet, radius: number): Step {
    const { search, options } = this;
    // The thesis's α = 0.5 × 0.98ᵏ is for six points; larger sets take more iterations to get as far.
    const significance = 0.5 * 0.98 ** ((6 * this.iteration++) / set.sites.length);
    const wanted = roundUp(Math.max(this.size + 1, Math.floor((options.growth ?? 1.4) * this.size)), search.batch);
    const grown = Math.min(wanted, options.maxReplications ?? Infinity);
    // A larger sample is of no use without the runs to follow it to its own optimum.
    const steps = 2 + set.sites.length / 2;
    const cost = sum(set.sites.map((site) => Math.max(0, grown - site.next))) + steps * grown;
    if (grown <= this.size || cost > search.remaining() || this.isRiskWithin(significance / 2, set, radius)) return;
    // One growth an iteration: where the model's width is at fault, no sample size would pass the test.
    this.size = grown;
    yield* replicate(search, set.sites, () => grown);
  }

  /** Test (3.25): the share of posterior gradients for which the model's reduction falls short of (3.20). */
  private isRiskWithin(allowed: number, set: InterpolationSet, radius: number): boolean {
    const posterior = posteriorOf(set.sites, this.search.noise, set.incumbent, this.size);
    // Differences that vary by rounding alone, as under additive noise, leave nothing to learn.
    const rounding = 1e-14 * largestMagnitude(set.incumbent.values);
    if (posterior.errors.every((error) => error <= rounding)) return true;

    const model = set.model(posterior.means);
    const reduction = -changeOver(model, minimizeInRegion(model, set.centre, radius));
    const curvature = largestMagnitude(symmetricEigen(model.hessian).values);
    const current = curvature * model.scale;
    // Capped, or one penalty in an early model would excuse every later step.
    this.curvatureBound = clamp(this.curvatureBound, current, 1000 * current);
    const gradients = set.sites.map((_, j) => set.basis.function(j, set.centre).gradient);
    const weights = set.centre.map((_, axis) => gradients.map((gradient) => gradient[axis] / model.scale));
    const covariance = posterior.covariance(weights);
    if (!covariance.flat().every(Number.isFinite)) return false;
    const { values, vectors } = symmetricEigen(covariance);
    const factor = set.centre.map((_, axis) =>
      vectors.map((vector, k) => vector[axis] * Math.sqrt(Math.max(0, values[k]))),
    );

    const { trials = 500 } = this.options;
    let failures = 0;
    for (let trial = 0; trial < trials && failures <= allowed * trials; trial++) {
      const normals = values.map(() => this.search.random.normal());
      const gradient = factor.map((row, axis) => model.gradient[axis] + dot(row, normals));
      const slope = norm(projectGradient(gradient, set.centre));
      const reach = Math.min((slope * model.scale) / this.curvatureBound, radius);
      if (reduction < SUFFICIENT_SHARE * slope * reach) failures++;
    }
    return failures <= allowed * trials;
  }
}
