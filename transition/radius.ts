// How far from a point the objective still looks quadratic.
import type { Site } from "../src/core/archive.js";
import type { Point } from "../src/core/protocol.js";
import { termCount } from "../src/core/numerics/quadratic.js";
import { standardDeviation } from "../src/core/statistics/summaries.js";
import { indexOfLeast } from "../src/core/numerics/vectors.js";
import { fitWindow, RADII } from "./local-fit.js";

/** The window (2.9) that best predicts each of `probes` from the other sites; undefined if none can. */
export function leaveOneOutRadius(sites: readonly Site[], probes: readonly Site[]): number | undefined {
  const others = probes.map((probe) => sites.filter((site) => site !== probe));
  const errors = RADII.map((radius) => {
    const misses = probes.flatMap((probe, k) => {
      const fit = fitWindow(others[k], probe.x, radius);
      return fit ? [probe.mean - fit.prediction] : [];
    });
    // A window that suits only the crowded spots would otherwise be judged on those alone.
    return misses.length >= 0.75 * probes.length ? Math.hypot(...misses) / Math.sqrt(misses.length) : Infinity;
  });
  const best = indexOfLeast(errors);
  return errors[best] < Infinity ? RADII[best] : undefined;
}

/** The widest window whose quadratic explains `threshold` of the variance, or else the narrowest that has one. */
export function rSquaredRadius(sites: readonly Site[], centre: Point, threshold: number): number | undefined {
  const terms = termCount(centre.length);
  let narrowest: number | undefined;
  for (const radius of RADII.toReversed()) {
    const fit = fitWindow(sites, centre, radius);
    if (!fit || fit.values.length < terms + 2) continue;
    // Adjusted R², since a sparse window fits anything.
    const unexplained = (standardDeviation(fit.residuals) / (standardDeviation(fit.values) || 1)) ** 2;
    if (1 - (unexplained * (fit.values.length - 1)) / (fit.values.length - terms) >= threshold) return radius;
    narrowest = radius;
  }
  return narrowest;
}
