// One iteration of a descent: a step, or a run that improves the geometry. Equations are those of docs/least-squares.md.
import { assertInvariant } from "../../src/core/invariants.js";
import { clamp, distance, distinct, norm } from "../../src/core/numerics/vectors.js";
import type { Step } from "../../src/core/protocol.js";
import { sample } from "../../src/core/search.js";
import { Neighbourhood } from "./neighbourhood.js";
import { noiseBiasAt } from "./noise.js";
import { nextLogEvidence, InterpolatedOutputs } from "./output-model.js";
import { runAt, lossBetween } from "./runs.js";
import { withRuns, type Descent, type Fit } from "./state.js";
import { gaussNewton, trialStep } from "./step.js";
import { FAIR_RATIO, radiusFactor, scalesFor } from "./trust-region.js";
import { TUNING } from "./tuning.js";

/** In the unit cube. */
const FINAL_RADIUS = 1e-9;
const NEGLIGIBLE_STEP = 1e-13;
/** Relative to the loss. */
export const NEGLIGIBLE_GAIN = 1e-10;
/** Noise may fall with the outputs, so it is measured again once the loss has fallen by this factor. */
const REMEASURING_FALL = 4;
/** The same for a profile likelihood, as the factor by which its weights have grown. */
const PROFILE_FALL = 2;
/** In radii: the further steps that a batch tries when it has room. */
const SPARE_LENGTHS = [0.4, 2.5, 0.15];

export function* iterate(fit: Fit, before: Descent): Step<Descent> {
  const measured = yield* measureNoise(fit, before);
  const near = new Neighbourhood(fit, measured);
  const descent = { ...measured, runs: near.kept };
  const isModelInDoubt = descent.last === "failure" || descent.last === "idle";
  const needsGeometry = near.slopeError > (isModelInDoubt ? TUNING.poorGeometry : TUNING.unusableGeometry);
  const next = needsGeometry ? yield* improveGeometry(fit, descent, near) : yield* takeStep(fit, descent, near);
  assertInvariant(() => next.centre.loss <= descent.centre.loss, "a descent moves only to a lower run");
  assertInvariant(
    () => next.radius > 0 && next.radius <= 1,
    "the radius is positive, and no more than the cube's side",
  );
  return { ...next, isConverged: next.isConverged || next.radius < FINAL_RADIUS };
}

/** Under noise, repeats the centre at the start, and when a step fails far below the last measurement. */
function* measureNoise({ search, loss }: Fit, descent: Descent): Step<Descent> {
  const { noise, centre, last } = descent;
  // A profile is a logarithm, and the weights that the noise was measured in change as it falls.
  const hasFallen =
    centre.size === centre.loss
      ? REMEASURING_FALL * centre.loss < noise.measuredAt
      : noise.measuredAt - centre.loss > Math.log(PROFILE_FALL) * centre.size;
  const isDue = last === "start" || (last === "failure" && hasFallen);
  if (search.noise === "none" || !isDue) return descent;
  const [site] = yield* sample(search, [centre.x], 2);
  return {
    ...descent,
    noise: { bias: noiseBiasAt(site, loss), measuredAt: site.mean },
    // Under CRN the centre must keep the seed of its neighbours.
    centre: search.noise === "crn" ? centre : runAt(site, loss),
  };
}

function* improveGeometry(fit: Fit, descent: Descent, near: Neighbourhood): Step<Descent> {
  const { batch, dimension } = fit.search;
  const points = near.geometryRuns(Math.min(batch, dimension)).map(({ x }) => x);
  const { first, moved } = yield* withRuns(fit, descent, points);
  // After a failed run the other side comes next, since no point is asked for twice. If both fail, nearer ones do.
  const shouldShrink = !first && descent.last === "geometry";
  return { ...moved, last: "geometry", radius: shouldShrink ? descent.radius / 2 : descent.radius };
}

function* takeStep(fit: Fit, descent: Descent, near: Neighbourhood): Step<Descent> {
  const { search, loss } = fit;
  const { centre, radius } = descent;
  const { region, interpolation, neighbours } = near;
  const isGeometryPoor = near.slopeError > TUNING.poorGeometry;
  if (neighbours.length === 0) return { ...descent, last: "idle", isConverged: true };
  const plain = new InterpolatedOutputs(interpolation, centre, neighbours);
  const logarithmic = new InterpolatedOutputs(interpolation, centre, neighbours, loss.units);
  const outputs = descent.logEvidence > 0 ? logarithmic : plain;
  const model = gaussNewton(loss, centre.outputs, outputs.jacobian());
  const stepOf = (length: number) => trialStep(loss, model, (offset) => outputs.predict(offset), region, length);
  const step = stepOf(1);
  const trial = step && region.pointAt(step.offset);
  if (!trial || !(step.predictedGain > NEGLIGIBLE_GAIN * centre.loss) || distance(trial, centre.x) < NEGLIGIBLE_STEP) {
    // That there is nothing to gain is believed only when a second model, in a smaller region, agrees.
    if (isGeometryPoor) return { ...descent, last: "idle" };
    return { ...descent, last: "idle", radius: radius / 4, isStationary: true, isConverged: descent.isStationary };
  }

  // A batch also measures the slopes at the trial point, in case it is accepted, and then tries other lengths.
  const around = near.geometryRunsAt(trial, Math.min(search.batch - 1, search.dimension)).map(({ x }) => x);
  const others = SPARE_LENGTHS.slice(0, search.batch - 1 - around.length)
    .flatMap((length) => stepOf(length) ?? [])
    .map(({ offset }) => region.pointAt(offset));
  const points = distinct([trial, ...around, ...others], String);
  const { first: run, moved } = yield* withRuns(fit, descent, points);
  const length = Math.min(1, norm(step.offset));
  if (!run) return { ...moved, last: "failure", radius: radius * radiusFactor(-Infinity, length, false) };

  const ratio = (centre.loss - run.loss) / step.predictedGain;
  const { widths } = region;
  const sensitivity = model.hessian.map((row, i) => row.map((entry, k) => entry / 2 / widths[i] / widths[k]));
  const { curvatures } = loss.derivatives(centre.outputs);
  const errorOf = (one: InterpolatedOutputs) =>
    lossBetween(one.predict(region.offsetOf(trial)), run.outputs, curvatures);
  return {
    ...moved,
    radius: clamp(radius * radiusFactor(ratio, length, isGeometryPoor), Math.min(near.leastRadius, 2 * radius), 1),
    scales: scalesFor(sensitivity, centre.size),
    sensitivity,
    logEvidence: nextLogEvidence(descent.logEvidence, errorOf(plain), errorOf(logarithmic)),
    last: ratio < FAIR_RATIO ? "failure" : "success",
    isStationary: false,
  };
}
