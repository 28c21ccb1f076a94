// UOBYQA's main loop (Powell 2002; Deng 2007, Procedure 7), kept inside the unit cube.
// A `ReplicationRule` decides how often each point is run, and is all that sets the three solvers apart.
import type { Site } from "../../src/core/archive.js";
import { symmetricEigen } from "../../src/core/numerics/matrices.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { changeOver } from "../../src/core/numerics/quadratic.js";
import { replicate, sample, type Region, type Search } from "../../src/core/search.js";
import { minimizeInRegion } from "../../src/core/numerics/subproblem.js";
import { distance, indexOfLeast, moveInCube, norm, subtract, sum } from "../../src/core/numerics/vectors.js";
import { findRepair, pointToDrop } from "./geometry.js";
import { initialSet } from "./initial-set.js";
import { InterpolationSet, type Interpolant } from "./model.js";

export interface RadiusOptions {
  /** As a share of each parameter's range. Default: what the transition measured. */
  readonly initialRadius?: number;
  /** The resolution at which the search ends, as a share of each parameter's range. */
  readonly finalRadius?: number;
}

/** A model's error at a trial point, and the standard error that noise alone gives it. */
export interface Miss {
  readonly size: number;
  readonly noise: number;
}

export interface ReplicationRule {
  /** The resolution after `resolution`. */
  refineResolution(resolution: number, finalRadius: number): number;
  /** Runs for a new point. */
  replications(): number;
  /** The current estimates of the objective at `sites`, comparable with each other. */
  values(sites: readonly Site[], incumbent: Site): readonly number[];
  /** Better estimates at the set's points than their own runs give, if there are any. */
  smooth?(set: InterpolationSet, resolution: number, miss: Miss): readonly number[] | undefined;
  /** Samples until the model can be trusted for a step of this radius. */
  stabilize?(set: InterpolationSet, radius: number): Step;
  /** Samples until the two can be ranked. */
  compare?(incumbent: Site, challenger: Site): Step;
  /**
   * Called before the resolution falls, with the model's recent error at trial points.
   * If noise can explain that error, the rule samples more instead, and says so.
   */
  blameNoise?(set: InterpolationSet, miss: Miss): Step<boolean>;
  /** The share of the miss's noise that is left after each time that it is blamed. */
  readonly noiseLeft?: number;
  /** Whether noise hides everything within this radius. */
  isLostInNoise?(set: InterpolationSet, model: Interpolant, radius: number): boolean;
}

/** A rise this many times the set's whole spread is a penalty, which no quadratic can follow. */
const CLIFF = 1e3;
/** The weight of earlier trials in the running miss. */
const MEMORY = 0.7;

export function* trustRegion(
  search: Search,
  region: Region,
  rule: ReplicationRule,
  { initialRadius = region.radius, finalRadius }: RadiusOptions & { finalRadius: number },
): Step {
  const evaluate = (points: readonly Point[]) => sampleWarily(search, points, rule.replications());
  const [centre] = yield* evaluate([region.centre]);
  if (centre.count === 0) return;
  search.recommend(centre.x, centre.mean);
  const resolution = Math.max(finalRadius, Math.min(0.5, initialRadius));
  const rise = (site: Site) => (site.count > 0 ? rule.values([site], centre)[0] - centre.mean : Infinity);
  // Two points fit along an axis from anywhere only if they are at most a third of its length apart.
  const sites = yield* initialSet(centre, Math.min(resolution, 1 / 3), { evaluate, rise });
  if (sites) yield* new Solver(search, rule, new InterpolationSet(sites), resolution, finalRadius).solve();
}

/** Once runs have failed, a point must show that it works before it gets all its replications. */
function* sampleWarily(search: Search, points: readonly Point[], replications: number): Step<Site[]> {
  const isRisky = search.archive.sites.some(({ count, failures }) => count === 0 && failures > 0);
  const sites = yield* sample(search, points, isRisky ? Math.min(2, replications) : replications);
  yield* replicate(search, sites, (site) => (site.count > 0 ? replications : 0));
  return sites;
}

class Solver {
  /** Δ, which bounds a step, and the resolution ρ ≤ Δ. */
  private radius: number;
  private resolution: number;
  /** A running bound on a sixth of the third derivative, and how many trials stand behind it. */
  private thirdDerivative = 0;
  private trials = 0;
  private miss: Miss = { size: 0, noise: 0 };
  private values: readonly number[] = [];

  constructor(
    private readonly search: Search,
    private readonly rule: ReplicationRule,
    private readonly set: InterpolationSet,
    resolution: number,
    private readonly finalRadius: number,
  ) {
    this.radius = this.resolution = resolution;
  }

  *solve(): Step {
    const { set, rule } = this;
    // Revisited points cost nothing, so the budget alone would not end a cycle among them.
    for (let idle = 0; idle < 200; idle++) {
      const remaining = this.search.remaining();
      set.recentre(this.radius);
      this.updateIncumbent();
      if (rule.stabilize) yield* rule.stabilize(set, this.radius);
      const model = this.updateIncumbent();
      if (![model.gradient, ...model.hessian].every((row) => row.every(Number.isFinite))) return;
      const step = minimizeInRegion(model, set.centre, this.radius);
      const length = Math.min(this.radius, norm(step));
      const isShort = length < this.resolution / 2 || !(changeOver(model, step) < 0);
      const target = moveInCube(set.centre, step);

      const madeProgress = !isShort && (yield* this.tryStep(model, target, length));
      if (isShort) this.setRadius(this.radius / 10);
      const mustGoOn = madeProgress || (yield* this.repairGeometry(model, isShort));
      if (this.search.remaining() < remaining) idle = 0;
      if (mustGoOn || (!isShort && length > this.resolution * (1 + 1e-9))) continue;

      if (rule.blameNoise && (yield* rule.blameNoise(set, this.miss))) {
        this.miss = { ...this.miss, noise: (rule.noiseLeft ?? 1) * this.miss.noise };
        continue;
      }

      if (this.resolution <= this.finalRadius || rule.isLostInNoise?.(set, model, this.resolution)) {
        // The step that was too short to help the model is still the best guess.
        if (isShort && length > 0) yield* this.tryStep(model, target, length);
        this.updateIncumbent();
        return;
      }
      const finer = Math.max(this.finalRadius, rule.refineResolution(this.resolution, this.finalRadius));
      this.radius = Math.max(this.resolution / 2, finer);
      this.resolution = finer;
    }
  }

  private setRadius(radius: number): void {
    this.radius = radius <= 1.5 * this.resolution ? this.resolution : radius;
  }

  private updateIncumbent(): Interpolant {
    const { set } = this;
    this.values = this.rule.smooth?.(set, this.resolution, this.miss) ?? this.rule.values(set.sites, set.incumbent);
    const best = indexOfLeast(this.values);
    if (this.values[best] < this.values[set.sites.indexOf(set.incumbent)]) set.incumbent = set.sites[best];
    this.search.recommend(set.centre, this.values[best]);
    return set.model(this.values);
  }

  /** Runs x, and gives its rise above the incumbent; undefined if it cannot enter the model. */
  private *evaluate(x: Point, model: Interpolant): Step<{ site: Site; rise: number; lagrange: number[] } | undefined> {
    const { set, rule } = this;
    const [site] = yield* sampleWarily(this.search, [x], rule.replications());
    if (site.count === 0 || set.sites.includes(site)) return undefined;
    if (rule.compare) yield* rule.compare(set.incumbent, site);
    const [level, value] = rule.values([set.incumbent, site], set.incumbent);
    const isFlat = this.values.every((other) => other === level);
    if (!isFlat && value - level > CLIFF * model.scale) return undefined;

    const lagrange = set.basis.valuesAt(x);
    const miss = value - level - model.scale * changeOver(model, subtract(x, set.centre));
    const factor = sum(lagrange.map((weight, j) => Math.abs(weight) * distance(x, set.sites[j].x) ** 3));
    this.thirdDerivative = Math.max(this.thirdDerivative, Math.abs(miss) / factor);
    this.trials++;
    const noise = Math.hypot(site.standardError, ...lagrange.map((weight, j) => weight * set.sites[j].standardError));
    this.miss = { size: Math.hypot(miss, MEMORY * this.miss.size), noise: Math.hypot(noise, MEMORY * this.miss.noise) };
    return { site, rise: value - level, lagrange };
  }

  /** Whether the step gained enough, in value or in geometry, to take another at once. */
  private *tryStep(model: Interpolant, target: Point, length: number): Step<boolean> {
    const { set, resolution } = this;
    const predicted = changeOver(model, subtract(target, set.centre));
    const trial = yield* this.evaluate(target, model);
    const ratio = trial ? trial.rise / model.scale / predicted : -Infinity;
    if (!(ratio > 0.1)) this.setRadius(length / 2);
    else if (ratio <= 0.7) this.setRadius(Math.max(this.radius / 2, length));
    else this.setRadius(Math.max(this.radius, 1.25 * length, length + resolution));
    if (!trial) return false;
    // Under white noise the resolution may have fallen by bad luck, so a good longer step wins it back.
    if (this.rule.blameNoise && ratio > 0.1) this.resolution = Math.max(resolution, length);

    const improved = trial.rise < 0;
    const index = pointToDrop(set, trial.lagrange, improved ? target : set.centre, resolution);
    if (index === undefined) return false;
    const droppedFarPoint = distance(set.sites[index].x, set.centre) > 2 * resolution;
    set.replace(index, trial.site, trial.lagrange);
    if (improved) set.incumbent = trial.site;
    return improved || droppedFarPoint || length > 2 * resolution;
  }

  /** Replaces one far point, and says whether it did. */
  private *repairGeometry(stale: Interpolant, afterShortStep: boolean): Step<boolean> {
    const { set, resolution } = this;
    const model = afterShortStep ? stale : this.updateIncumbent();
    // A short step is believed if the model's error is below what its least curvature gains over the resolution.
    const curvature = afterShortStep && this.trials > 10 ? symmetricEigen(model.hessian).values[0] : 0;
    const tolerance = 0.5 * model.scale * curvature * resolution * resolution;
    const repair = findRepair(set, resolution, (factor) => tolerance <= 0 || this.thirdDerivative * factor > tolerance);
    for (const x of repair?.points ?? []) {
      const trial = yield* this.evaluate(x, model);
      if (!trial) continue;
      set.replace(repair!.index, trial.site, trial.lagrange);
      return true;
    }
    return false;
  }
}
