// Quantiles of a density whose logarithm is concave, from a table in which that logarithm is piecewise linear.
// Only ratios of the density enter, so a far tail is as accurate as the middle. jstat's functions give 0 or 1 there.
import { clamp } from "../numerics/vectors.js";

/** The table ends where the log density is this far below its peak. Less than 1e-17 of the mass lies beyond. */
const DEPTH = 40;
/** The error that is allowed in the log density, and so the relative error of any probability. */
const TOLERANCE = 1e-6;

type LogDensity = (t: number) => number;

/** The last point on the way from the peak to `end` at which the density still counts. */
function edgeOf(logDensity: LogDensity, peak: number, end: number): number {
  const counts = (t: number) => logDensity(t) >= logDensity(peak) - DEPTH;
  if (Number.isFinite(end) && counts(end)) return end;
  let [inside, outside] = [peak, end];
  for (let step = Math.sign(end); !Number.isFinite(outside); step *= 2) if (!counts(peak + step)) outside = peak + step;
  for (;;) {
    const middle = inside / 2 + outside / 2;
    if (middle === inside || middle === outside) return inside;
    if (counts(middle)) inside = middle;
    else outside = middle;
  }
}

/** The ends may be infinite. `mode` is that of the uncut density, and may lie beyond them. */
export function logConcaveQuantile(logDensity: LogDensity, mode: number, low: number, high: number) {
  const peak = clamp(mode, low, high);
  const top = logDensity(peak);
  const tolerance = Math.max(TOLERANCE, 100 * Number.EPSILON * Math.abs(top));
  const knots = [edgeOf(logDensity, peak, low)];
  const heights = [logDensity(knots[0]) - top];
  const masses = [0];
  const extendTo = (end: number) => {
    const [start, first, last] = [knots.at(-1)!, heights.at(-1)!, logDensity(end) - top];
    const middle = start / 2 + end / 2;
    // A concave function is nowhere further from its chord than twice as far as in the middle.
    if (start < middle && middle < end && logDensity(middle) - top - (first + last) / 2 > tolerance) {
      extendTo(middle);
      extendTo(end);
      return;
    }
    const rise = last - first;
    masses.push(masses.at(-1)! + (end - start) * Math.exp(first) * (rise === 0 ? 1 : Math.expm1(rise) / rise));
    knots.push(end);
    heights.push(last);
  };
  extendTo(peak);
  extendTo(edgeOf(logDensity, peak, high));

  return (probability: number): number => {
    const mass = probability * masses.at(-1)!;
    let [k, after] = [0, knots.length - 1];
    while (after - k > 1) {
      const middle = (k + after) >> 1;
      if (masses[middle] < mass) k = middle;
      else after = middle;
    }
    const share = (mass - masses[k]) / (masses[after] - masses[k]) || 0;
    const rise = heights[after] - heights[k];
    const along = rise === 0 ? share : Math.log1p(share * Math.expm1(rise)) / rise;
    return knots[k] + (knots[after] - knots[k]) * clamp(along, 0, 1);
  };
}
