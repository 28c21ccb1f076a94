// One descent from one start. Each iteration builds the models, and then makes either a step or a geometry run.
// Equations are those of docs/least-squares.md.
import { assertInvariant } from "../../src/core/invariants.js";
import type { SmoothLoss } from "../../src/core/loss.js";
import { clamp, distance, indexOfLeast, norm, sortedBy, unitVector } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { roundUp, sample, type Search } from "../../src/core/search.js";
import { geometryRuns } from "./geometry.js";
import { Interpolation } from "./interpolation.js";
import { noiseLevelAt, reviseCurvature, type NoiseLevel } from "./noise.js";
import { OutputModel } from "./output-model.js";
import { runAt, squaredDistance, type Run } from "./runs.js";
import { gaussNewton, trialStep } from "./step.js";
import { FAIR_RATIO, radiusFactor, scalesFor, TrustRegion } from "./trust-region.js";
import { TUNING } from "./tuning.js";

/** In the unit cube. */
const FINAL_RADIUS = 1e-9;
const NEGLIGIBLE_STEP = 1e-13;
/** Relative to the loss. */
export const NEGLIGIBLE_GAIN = 1e-10;
/** Noise may fall with the outputs, so it is measured again once the loss has fallen by this factor. */
const REMEASURING_FALL = 4;
/** In radii: the further steps that a batch tries when it has room. */
const SPARE_LENGTHS = [0.4, 2.5, 0.15];

export interface Fit {
  readonly search: Search;
  readonly loss: SmoothLoss;
}

export interface Descent {
  /** The lowest run so far. */
  readonly centre: Run;
  /** The other runs nearby. */
  readonly runs: readonly Run[];
  readonly radius: number;
  readonly scales: readonly number[];
  /** e of (7). Above 0, outputs are modelled on the logarithmic scale. */
  readonly logEvidence: number;
  readonly noise?: NoiseLevel;
  /** a of (13): the squared size of the outputs' quadratic terms at a radius of 1. */
  readonly curvature: number;
  /** What the last iteration did. "none" is a model that saw nothing to gain. */
  readonly last: "start" | "geometry" | "success" | "failure" | "none";
  /** Whether a model has seen nothing to gain since the last step. */
  readonly isStationary: boolean;
  readonly isConverged: boolean;
  /** The runs that gave no outputs. */
  readonly failedRuns: number;
}

const neighbourCount = (dimension: number) => TUNING.neighboursPerParameter * dimension;

/** It begins with whatever runs the search has already made nearby. */
export function startDescent({ search, loss }: Fit, x: Point, radius: number): Descent {
  const sites = sortedBy(search.archive.successful(), (site) => distance(site.x, x));
  const [centre, ...runs] = sites.slice(0, 1 + neighbourCount(x.length)).map((site) => runAt(site, loss));
  return {
    ...{ centre, runs, radius, scales: x.map(() => 1), logEvidence: 0, curvature: centre.loss / radius ** 2 },
    ...{ last: "start", isStationary: false, isConverged: false, failedRuns: 0 },
  };
}

export function* iterate(fit: Fit, before: Descent): Step<Descent> {
  const { search } = fit;
  const descent = yield* withNoiseLevel(fit, before);
  const local = localModel(fit, descent);
  const slopeError = local.geometry(1).at(0)?.slopeError ?? 0;
  const isGeometryPoor = slopeError > TUNING.poorGeometry * local.leastSlopeError;
  const needsGeometry =
    slopeError > TUNING.unusableGeometry * local.leastSlopeError ||
    (isGeometryPoor && (descent.last === "failure" || descent.last === "none"));
  const next = needsGeometry
    ? yield* improveGeometry(fit, descent, local)
    : yield* takeStep(fit, descent, local, isGeometryPoor);
  assertInvariant(() => next.centre.loss <= descent.centre.loss, "a descent's loss never rises");
  assertInvariant(
    () => search.domain.nearlyAdmits(next.centre.x) || next.centre.x === before.centre.x,
    "a descent stays in the domain",
  );
  return { ...next, isConverged: next.isConverged || next.radius < FINAL_RADIUS };
}

/** Under noise, repeats the centre at the start, and when a step fails far below the last measurement. */
function* withNoiseLevel({ search, loss }: Fit, descent: Descent): Step<Descent> {
  const { noise, centre, last } = descent;
  const isDue = !noise || (last === "failure" && REMEASURING_FALL * centre.loss < noise.measuredAt);
  if (search.noise === "none" || !isDue) return descent;
  const [site] = yield* sample(search, [centre.x], 2);
  return { ...descent, noise: noiseLevelAt(site, loss), centre: search.noise === "crn" ? centre : runAt(site, loss) };
}

type LocalModel = ReturnType<typeof localModel>;

function localModel({ search }: Fit, { centre, runs, radius, scales, noise, curvature }: Descent) {
  const { dimension, domain, archive } = search;
  const region = new TrustRegion(domain, centre.x, radius, scales);
  const byDistance = sortedBy(runs, ({ x }) => norm(region.offsetOf(x)));
  const neighbours = byDistance.slice(0, neighbourCount(dimension));
  const noiseRatio = noise?.bias ? noise.bias / (curvature * radius ** 4) : 0;
  const offsets = neighbours.map(({ x }) => region.offsetOf(x));
  const interpolation = new Interpolation(dimension, offsets, noiseRatio);
  const isNew = (x: Point) => !archive.find(x);
  const spacing = { distance: clamp(noiseRatio ** 0.25, TUNING.geometryDistance, 1), isNew };
  return {
    ...{ region, neighbours, interpolation, noiseRatio, spacing },
    // A run that has left the model may be among the nearest again after a step.
    kept: byDistance.slice(0, 2 * neighbourCount(dimension)),
    leastSlopeError: Math.max(1, Math.sqrt(noiseRatio)),
    geometry: (count: number) => geometryRuns(interpolation.slopeCovariance, region, { count, ...spacing }),
  };
}

/** Runs the points, and moves to the lowest. Spare places in a batch go to samples from which to restart. */
function* withRuns({ search, loss }: Fit, descent: Descent, kept: readonly Run[], points: readonly Point[]) {
  const spare = search.domain.scatter(roundUp(points.length, search.batch) - points.length, search.random.uniform);
  const sites = (yield* sample(search, [...points, ...spare])).slice(0, points.length);
  const made = sites.map((site) => (site.count > 0 ? runAt(site, loss) : undefined));
  const all = [descent.centre, ...made.filter((run) => run !== undefined)];
  const centre = all[indexOfLeast(all.map((run) => run.loss))];
  const runs = [...all.filter((run) => run !== centre), ...kept];
  const failedRuns = descent.failedRuns + made.filter((run) => !run).length;
  return { first: made[0], moved: { ...descent, centre, runs, failedRuns } };
}

function* improveGeometry(fit: Fit, descent: Descent, local: LocalModel): Step<Descent> {
  const { batch, dimension } = fit.search;
  const points = local.geometry(Math.min(batch, dimension)).map(({ x }) => x);
  const { first, moved } = yield* withRuns(fit, descent, local.kept, points);
  // After a failed run the other side is tried, since a point is never asked for twice.
  return {
    ...moved,
    last: "geometry",
    radius: first || descent.last !== "geometry" ? descent.radius : descent.radius / 2,
  };
}

function* takeStep(fit: Fit, descent: Descent, local: LocalModel, isGeometryPoor: boolean): Step<Descent> {
  const { search, loss } = fit;
  const { centre, radius } = descent;
  const { region, interpolation, neighbours } = local;
  if (neighbours.length === 0) return { ...descent, isConverged: true };
  const [plain, logarithmic] = [undefined, loss.units].map(
    (units) => new OutputModel(interpolation, centre, neighbours, units),
  );
  const outputModel = descent.logEvidence > 0 ? logarithmic : plain;
  const model = gaussNewton(loss, centre.outputs, outputModel.jacobian());
  const stepOf = (length: number) => trialStep(loss, model, (offset) => outputModel.predict(offset), region, length);
  const step = stepOf(1);
  const trial = step && region.pointAt(step.offset);
  if (!trial || !(step.predictedGain > NEGLIGIBLE_GAIN * centre.loss) || distance(trial, centre.x) < NEGLIGIBLE_STEP) {
    // The model is believed only when a second one, on good geometry in a smaller region, agrees.
    if (isGeometryPoor) return { ...descent, last: "none" };
    return { ...descent, last: "none", radius: radius / 4, isStationary: true, isConverged: descent.isStationary };
  }

  // A batch also measures the slopes at the trial point, in case it is accepted, and tries other lengths.
  const spareSteps = SPARE_LENGTHS.slice(0, Math.max(0, search.batch - 1 - search.dimension)).flatMap(
    (length) => stepOf(length) ?? [],
  );
  const around = geometryRuns(
    trial
      .map((_, i) => unitVector(trial.length, i))
      .map((row, i) => row.map((part, k) => part + interpolation.slopeCovariance[i][k])),
    new TrustRegion(search.domain, trial, radius, descent.scales),
    { count: Math.min(search.batch - 1, search.dimension), ...local.spacing },
  );
  const points = [trial, ...around.map(({ x }) => x), ...spareSteps.map(({ offset }) => region.pointAt(offset))];
  const { first: run, moved } = yield* withRuns(fit, descent, local.kept, points);

  const ratio = run ? (centre.loss - run.loss) / step.predictedGain : -Infinity;
  const factor = radiusFactor(ratio, Math.min(1, norm(step.offset)), isGeometryPoor && run !== undefined);
  const sensitivities = region.widths.map((width, i) => model.hessian[i][i] / 2 / width ** 2);
  let { logEvidence, curvature } = descent;
  if (run) {
    const offset = region.offsetOf(trial);
    const { curvatures } = loss.derivatives(centre.outputs);
    const errors = [plain, logarithmic].map((one) => squaredDistance(one.predict(offset), run.outputs, curvatures));
    // Equation (7).
    logEvidence += TUNING.linkLearningRate * (clamp(Math.log(errors[0] / errors[1]) || 0, -20, 20) - logEvidence);
    if (local.noiseRatio > 0)
      curvature = reviseCurvature(
        curvature,
        errors[Number(outputModel === logarithmic)] / radius ** 4,
        interpolation.errorVariancesAt(offset),
      );
  }
  // Within this radius noise outweighs curvature, so a smaller region would give no better model.
  const leastRadius = run ? ((descent.noise?.bias ?? 0) / curvature) ** 0.25 || 0 : 0;
  return {
    ...moved,
    logEvidence,
    curvature,
    radius: clamp(radius * factor, Math.min(leastRadius, 2 * radius), 1),
    scales: scalesFor(sensitivities, centre.loss),
    last: ratio < FAIR_RATIO ? "failure" : "success",
    isStationary: false,
  };
}
