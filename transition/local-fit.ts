import type { Site } from "../src/core/archive.js";
import { leastSquares } from "../src/core/numerics/matrices.js";
import type { Point } from "../src/core/protocol.js";
import { quadraticTerms, termCount } from "../src/core/numerics/quadratic.js";
import { distance, dot, sequence } from "../src/core/numerics/vectors.js";

/** Candidate radii in the unit cube, from 0.004 to 0.5 in steps of √2. */
export const RADII = sequence(15, (step) => 0.5 * Math.SQRT2 ** (step - 14));

export interface LocalFit {
  /** The fitted value at the window's centre. */
  readonly prediction: number;
  readonly values: readonly number[];
  readonly residuals: readonly number[];
}

/** Regresses a quadratic on the sites within `radius` of `centre`, if they determine one. */
export function fitWindow(sites: readonly Site[], centre: Point, radius: number): LocalFit | undefined {
  const terms = termCount(centre.length);
  const inside = sites.filter((site) => distance(site.x, centre) < radius);
  if (inside.length < terms) return undefined;
  // Evenly thinned, so that a crowded window costs no more than a well-filled one.
  const stride = Math.max(1, inside.length / (30 + 4 * terms));
  const window = sequence(Math.floor(inside.length / stride), (k) => inside[Math.floor(k * stride)]);
  const rows = window.map((site) => quadraticTerms(site.x.map((value, i) => (value - centre[i]) / radius)));
  const values = window.map((site) => site.mean);
  const coefficients = leastSquares(rows, values);
  if (!coefficients?.every(Number.isFinite)) return undefined;
  return { prediction: coefficients[0], values, residuals: rows.map((row, k) => values[k] - dot(row, coefficients)) };
}
