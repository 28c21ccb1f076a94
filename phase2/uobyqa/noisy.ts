// Noisy UOBYQA's rule for white noise (Deng 2007, section 3.3): each point has its own number of replications.
import type { Site } from "../../src/core/archive.js";
import { normalQuantile } from "../../src/core/statistics/distributions.js";
import { posteriorOf } from "../../src/core/statistics/posterior.js";
import type { Step } from "../../src/core/protocol.js";
import { changeOver, type Quadratic } from "../../src/core/numerics/quadratic.js";
import { replicate, roundUp, type LocalMethod, type Search } from "../../src/core/search.js";
import { standardDeviation } from "../../src/core/statistics/summaries.js";
import { minimizeInRegion } from "../../src/core/numerics/subproblem.js";
import { indexOfLeast, largestMagnitude, sum } from "../../src/core/numerics/vectors.js";
import type { InterpolationSet, Interpolant } from "./model.js";
import { smoothedValues } from "./smoothing.js";
import { trustRegion, type Miss, type RadiusOptions, type ReplicationRule } from "./trust-region.js";

export interface NoisyUobyqaOptions extends RadiusOptions {
  /** Runs at each new point. Default 3. */
  readonly initialReplications?: number;
  /** N_max, the cap on a point's replications. Default: from the budget and the dimension. */
  readonly maxReplications?: number;
  /** α: the accepted chance of ranking two points wrongly. Default 0.2. */
  readonly significance?: number;
  /** β: the accepted scatter of the step, as a share of the radius. Default 0.4, times √(n/2) above two parameters. */
  readonly stability?: number;
  /** Trial subproblems behind each test of stability. Default 20. */
  readonly trials?: number;
}

type NoisyUobyqaSettings = Required<Omit<NoisyUobyqaOptions, keyof RadiusOptions>>;

/**
 * Noise explains a miss of up to this many standard errors, at the least. A step goes where the model's noise is most
 * favourable, so noise alone makes it miss by more than one. Taking that for curvature lets the resolution collapse.
 */
const LEAST_NOISY_MISS = 1.5;
/** A miss of more standard errors than this is the quadratic's own, and interpolation follows it better. */
const MOST_SMOOTHED_MISS = 10;
/**
 * What is left of a miss's noise each time that it has been blamed. A short step makes no new trial, so one old miss
 * would otherwise raise the replications again and again, up to their cap.
 */
const NOISE_LEFT = 0.8;
/** With fewer parameters the set is small and cheap to replicate, and neither smoothing nor `NOISE_LEFT` gains anything. */
const LEAST_DIMENSION_TO_SAVE_RUNS = 3;

export function noisyUobyqa(options: NoisyUobyqaOptions = {}): LocalMethod {
  const { initialReplications = 3, significance = 0.2, trials = 20 } = options;
  const { initialRadius, finalRadius = 1e-6 } = options;
  return (search, region) => {
    // Table 9: about 10(n² + 1) iterations, with a point allowed 3.5 iterations' worth of runs.
    const affordable = Math.round((0.35 * search.budget) / (search.dimension * search.dimension + 1));
    const { maxReplications = Math.max(initialReplications, affordable) } = options;
    const { stability = 0.4 * Math.sqrt(Math.max(1, search.dimension / 2)) } = options;
    const rule = new NoisyRule(search, { initialReplications, maxReplications, significance, stability, trials });
    return trustRegion(search, region, rule, { initialRadius, finalRadius });
  };
}

class NoisyRule implements ReplicationRule {
  /** The normal quantile of 1 − α. */
  private readonly margin: number;
  /** The least runs at each point. It is fractional, so that it can rise slowly. */
  private floor: number;
  private readonly savesRuns: boolean;
  readonly noiseLeft: number;

  constructor(
    private readonly search: Search,
    private readonly settings: NoisyUobyqaSettings,
  ) {
    this.floor = settings.initialReplications;
    this.savesRuns = search.dimension >= LEAST_DIMENSION_TO_SAVE_RUNS;
    this.noiseLeft = this.savesRuns ? NOISE_LEFT : 1;
    this.margin = normalQuantile(1 - settings.significance);
  }

  refineResolution(resolution: number): number {
    // Gently: one step too far puts the whole model under the noise.
    return resolution * (1 - 0.2 / Math.sqrt(this.search.dimension));
  }

  replications(): number {
    return Math.round(this.floor);
  }

  /** Raises the floor, and runs the incumbent again: its luck would make every step look bad. */
  *blameNoise(set: InterpolationSet, miss: Miss): Step<boolean> {
    const { maxReplications } = this.settings;
    const affordable = Math.min(maxReplications, this.search.remaining() / (2 * set.sites.length));
    // Topping up a large set is dear, so with many parameters the case against noise must be stronger.
    const standardErrors = Math.max(LEAST_NOISY_MISS, 6 / this.search.dimension);
    if (miss.size >= standardErrors * miss.noise || this.floor >= affordable) return false;
    this.floor = Math.min(maxReplications, this.floor * (1 + 3 / set.sites.length));
    const incumbentRuns = Math.max(this.replications(), this.grown(set.incumbent.next));
    yield* replicate(this.search, set.sites, (site) => (site === set.incumbent ? incumbentRuns : this.replications()));
    return true;
  }

  values(sites: readonly Site[], incumbent: Site): readonly number[] {
    return posteriorOf(sites, this.search.noise, incumbent).means;
  }

  /** Under CRN the points share their noise, so there is none to average out. */
  smooth(set: InterpolationSet, resolution: number, miss: Miss): readonly number[] | undefined {
    const { noise, archive } = this.search;
    if (!this.savesRuns || noise !== "white" || !(miss.size < MOST_SMOOTHED_MISS * miss.noise)) return undefined;
    return smoothedValues(set, archive.sites, resolution);
  }

  /** Procedure 9. */
  *stabilize(set: InterpolationSet, radius: number): Step {
    while (set.sites.some((site) => this.canGrow(site)) && !this.isStable(set, radius)) {
      const targets = this.allocate(set, radius);
      yield* replicate(this.search, set.sites, (site) => targets[set.sites.indexOf(site)]);
    }
  }

  /** Procedure 10: OCBA for two, which samples whichever point cuts the variance of their difference more. */
  *compare(incumbent: Site, challenger: Site): Step {
    for (;;) {
      const { means, errors } = posteriorOf([incumbent, challenger], this.search.noise, incumbent);
      const open = [incumbent, challenger].filter((site) => this.canGrow(site));
      if (open.length === 0 || Math.abs(means[0] - means[1]) >= this.margin * Math.hypot(...errors)) return;
      const chosen = open[indexOfLeast(open.map((site) => -site.standardError / Math.sqrt(site.count + 1)))];
      yield* replicate(this.search, [chosen], (site) => this.grown(site.next));
    }
  }

  /** The stop of section 3.3.1: even N_max runs could not tell 80% of the edge points from the centre. */
  isLostInNoise(set: InterpolationSet, model: Interpolant, radius: number): boolean {
    const least = (this.margin * set.incumbent.deviation * Math.sqrt(2 / this.settings.maxReplications)) / model.scale;
    const edges = set.centre.flatMap((_, axis) =>
      [-radius, radius].map((offset) => set.centre.map((__, i) => (i === axis ? offset : 0))),
    );
    return edges.filter((step) => Math.abs(changeOver(model, step)) < least).length >= 0.8 * edges.length;
  }

  private canGrow(site: Site): boolean {
    return site.next < this.settings.maxReplications && (site.deviation > 0 || site.count < 2);
  }

  private grown(replications: number): number {
    return Math.min(this.settings.maxReplications, Math.ceil(1.25 * replications));
  }

  /** Test (3.53). The coefficients are correlated, so it draws the points' means and interpolates them. */
  private isStable(set: InterpolationSet, radius: number): boolean {
    const posterior = posteriorOf(set.sites, this.search.noise, set.incumbent);
    if (posterior.errors.every((error) => error === 0)) return true;
    const { trials, stability } = this.settings;
    const steps: number[][] = [];
    let excess = 0;
    while (steps.length < trials) {
      steps.push(minimizeInRegion(set.model(posterior.draw(this.search.random)), set.centre, radius));
      if (steps.length % 5 > 0 && steps.length < trials) continue;
      const scatters = set.centre.map((_, axis) => standardDeviation(steps.map((step) => step[axis])));
      excess = Math.max(...scatters) / (stability * radius);
      // The trials are most of the solver's time, so a clear verdict ends them early.
      if (Math.abs(excess - 1) > 1.2 / Math.sqrt(steps.length)) break;
    }
    return excess <= 1;
  }

  /** Each site's next total. Runs go greedily where they most cut φ (3.55), the worst coefficient's relative error. */
  private allocate(set: InterpolationSet, radius: number): number[] {
    const coefficientsOf = ({ gradient, hessian }: Quadratic) => [
      ...gradient.map((slope) => slope * radius),
      ...hessian.flatMap((row, i) => row.slice(0, i + 1).map((entry) => entry * radius * radius)),
    ];
    const model = set.model(this.values(set.sites, set.incumbent));
    const expected = coefficientsOf(model);
    // A coefficient near zero has a huge relative error that does not matter to the step.
    const floor = 0.3 * largestMagnitude(expected) || 1;
    const loads = set.sites.map((site, j) =>
      coefficientsOf(set.basis.function(j, set.centre)).map(
        (weight, k) => ((weight * (site.deviation / model.scale)) / Math.max(floor, Math.abs(expected[k]))) ** 2,
      ),
    );
    const totals = set.sites.map((site) => site.next);
    const variances = expected.map((_, k) => sum(loads.map((load, j) => load[k] / totals[j])));
    const gain = (j: number) => 1 / totals[j] - 1 / this.grown(totals[j]);

    // Several choices between tests keep the number of tests low and the workers busy.
    let runs = roundUp(sum(totals) / 10, this.search.batch);
    while (runs > 0) {
      const open = [...totals.keys()].filter((j) => this.canGrow(set.sites[j]) && gain(j) > 0);
      if (open.length === 0) break;
      const worst = indexOfLeast(variances.map((variance) => -variance));
      const j = open[indexOfLeast(open.map((k) => (-loads[k][worst] * gain(k)) / (this.grown(totals[k]) - totals[k])))];
      loads[j].forEach((load, k) => (variances[k] -= load * gain(j)));
      runs -= this.grown(totals[j]) - totals[j];
      totals[j] = this.grown(totals[j]);
    }
    return totals;
  }
}
