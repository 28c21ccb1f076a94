// The size and shape of the trust region. The equations are numbered as in docs/default-search.md.
import { assertInvariant } from "../../src/core/invariants.js";
import { clamp, unitVector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Region, Search } from "../../src/core/search.js";
import type { Domain } from "../../src/core/space/domain.js";
import { likelyWidths, looseAxes } from "../../src/core/space/start-scale.js";
import { mean } from "../../src/core/statistics/summaries.js";
import { Ellipsoid } from "../../src/surrogate/index.js";
import type { Curvature } from "./curvature.js";
import { TUNING } from "./tuning.js";

/** Below this, as a share of the range, doubles can no longer tell the runs of a round apart. */
const FINAL_RADIUS = 1e-8;
/** Discrete axes stay wide, and an ellipsoid's other radii cannot fall below a millionth of theirs. */
const FINAL_EXTENT_BESIDE_DISCRETE = 3e-6;

export const geometricMean = (values: readonly number[]): number => Math.exp(mean(values.map(Math.log)));

export function initialRegion({ domain, start }: Search, { centre, radius, semiAxes }: Region): Ellipsoid {
  if (semiAxes) return Ellipsoid.spanning(centre, semiAxes);
  const widths = likelyWidths(domain, TUNING.usesStartScale ? start : undefined, centre);
  return Ellipsoid.aligned(
    centre,
    widths.map((width) => width * radius),
  );
}

export function scaled(ellipsoid: Ellipsoid, factor: number): Ellipsoid {
  const { centre, dimension } = ellipsoid;
  return ellipsoid.reshaped(centre.map((_, k) => unitVector(dimension, k).map((part) => part * factor)));
}

/**
 * Equation (10). The size follows where the most telling runs lie, or the length of the step if that is more. So the
 * region stops shrinking where noise would drown the signal, and narrows as runs accumulate. Lengths are in radii.
 */
export function growthOf(runLengths: readonly number[], stepLength: number): number {
  const spread = geometricMean(runLengths.map((length) => Math.max(0.1, length)));
  return Math.max(spread, TUNING.stepWeight * stepLength) ** TUNING.growthRate;
}

/** Equation (11). The shape moves halfway, on a log scale, to the one in which the objective rises alike on every axis. */
export function reshaped(
  ellipsoid: Ellipsoid,
  centre: Point,
  { axes, rises, areHidden, areBarred }: Curvature,
  growth: number,
): Ellipsoid {
  const typical = geometricMean(rises.filter((_, k) => !areBarred[k]));
  const stretches = rises.map((rise, k) => {
    const evening = areBarred[k] ? 1 : clamp((typical / rise) ** TUNING.shapeRate, 0.5, 2);
    // Where nothing shows through the noise, the model cannot tell that wider runs would pay, so they are imposed.
    return Math.max(growth * evening, areHidden[k] ? TUNING.hiddenGrowth : 0);
  });
  assertInvariant(
    () => stretches.every((stretch) => stretch > 0 && stretch < Infinity),
    "a region stretches by finite, positive factors",
  );
  return ellipsoid.movedTo(centre).reshaped(axes.map((axis, k) => axis.map((part) => part * stretches[k])));
}

/**
 * Where the start shows the bounds to be loose, a parameter matters in proportion to its size. A region much wider than
 * that would fit one smooth shape to what is steep on one side and flat on the other.
 */
export function withinScale(ellipsoid: Ellipsoid, { domain, start }: Search): Ellipsoid {
  if (!start || !TUNING.usesStartScale) return ellipsoid;
  const { centre, dimension } = ellipsoid;
  const isLoose = looseAxes(domain, start);
  const widths = likelyWidths(domain, start, centre, TUNING.leastScale);
  return ellipsoid.narrowed(
    widths.map((width, i) => (isLoose[i] ? TUNING.widestRegion * Math.sqrt(dimension) * width : Infinity)),
  );
}

export function hasShrunk({ radii, extents }: Ellipsoid, { discrete }: Domain): boolean {
  if (discrete.length === 0) return radii.at(-1)! < FINAL_RADIUS;
  return (
    discrete.length < extents.length &&
    extents.every((extent, i) => discrete.includes(i) || extent < FINAL_EXTENT_BESIDE_DISCRETE)
  );
}
