// One iteration's region, the runs that its models rest on, and how well those runs fix the slopes.
// Equations are those of docs/least-squares.md.
import { norm, sortedBy, sum, type Vector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import { geometryRuns, type GeometryRun } from "./geometry.js";
import { Interpolation } from "./interpolation.js";
import { leastWidth } from "./noise.js";
import { lossBetween, type FitRun } from "./runs.js";
import type { Descent, Fit } from "./state.js";
import { TrustRegion } from "./trust-region.js";
import { TUNING } from "./tuning.js";

/** In radii. A failed step, which halves the radius, ends up beyond it. */
const NEAR = 1.5;
/** Where the outputs do not change at all, (14) would be infinite. */
const LARGEST_NOISE_RATIO = 10;

export class Neighbourhood {
  readonly region: TrustRegion;
  /** The radius below which noise sets every width. */
  readonly leastRadius: number;
  /** The runs in the models, nearest first. */
  readonly neighbours: readonly FitRun[];
  /** The runs worth keeping: one that has left the models may be among the nearest again after a step. */
  readonly kept: readonly FitRun[];
  readonly interpolation: Interpolation;
  /** The largest slope error (10), over the least that noise allows. */
  readonly slopeError: number;
  private readonly spacing: { distance: number; isNew: (x: Point) => boolean };

  constructor({ search, loss }: Fit, { centre, runs, radius, scales, sensitivity, noise: { bias } }: Descent) {
    const { dimension, domain, archive } = search;
    const floors = scales.map((_, i) => (sensitivity ? leastWidth(bias, sensitivity[i][i]) : 0));
    const widths = scales.map((scale, i) => Math.max(radius * scale, floors[i]));
    const region = (this.region = new TrustRegion(domain, centre.x, widths));
    this.leastRadius = Math.min(...floors.map((floor, i) => floor / scales[i]));

    const count = TUNING.neighboursPerParameter * dimension;
    this.kept = sortedBy(runs, ({ x }) => norm(region.offsetOf(x))).slice(0, 2 * count);
    const { curvatures } = loss.derivatives(centre.outputs);
    this.neighbours = withoutSteepFarRuns(this.kept.slice(0, count), centre, region, curvatures);

    // Equation (14).
    const signal = sensitivity
      ? sum(widths.map((width, i) => sensitivity[i][i] * width ** 2)) / dimension
      : centre.size;
    const noiseRatio = bias > 0 ? Math.min(LARGEST_NOISE_RATIO, bias / (TUNING.curvatureShare * signal)) : 0;
    const offsets = this.neighbours.map(({ x }) => region.offsetOf(x));
    this.interpolation = new Interpolation(dimension, offsets, noiseRatio);
    this.spacing = { distance: bias > 0 ? 1 : TUNING.geometryDistance, isNew: (x) => !archive.find(x) };
    this.slopeError = (this.geometryRuns(1).at(0)?.slopeError ?? 0) / Math.max(1, Math.sqrt(noiseRatio));
  }

  geometryRuns(count: number): GeometryRun[] {
    return geometryRuns(this.interpolation.slopeCovariance, this.region, { count, ...this.spacing });
  }

  /** The runs that would measure the slopes at a trial point. A move of a radius adds about 1 to each variance. */
  geometryRunsAt(trial: Point, count: number): GeometryRun[] {
    const covariance = this.interpolation.slopeCovariance.map((row, i) => row.map((part, k) => part + Number(i === k)));
    const region = new TrustRegion(this.region.domain, trial, this.region.widths);
    return geometryRuns(covariance, region, { count, ...this.spacing });
  }
}

/** Outputs may grow exponentially, and then even the small weight of a far run would swamp the near ones. */
function withoutSteepFarRuns(
  runs: readonly FitRun[],
  centre: FitRun,
  region: TrustRegion,
  curvatures: Vector,
): FitRun[] {
  const lengths = runs.map(({ x }) => norm(region.offsetOf(x)));
  const rates = runs.map(({ outputs }, k) => Math.sqrt(lossBetween(outputs, centre.outputs, curvatures)) / lengths[k]);
  const steepest = Math.max(0, ...rates.filter((rate, k) => lengths[k] < NEAR && rate > 0));
  return runs.filter((_, k) => lengths[k] < NEAR || rates[k] / TUNING.steepestFarRun <= steepest);
}
