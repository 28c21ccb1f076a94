// The trust region: an ellipsoid along the parameters' axes. Equations are those of docs/least-squares.md.
import type { Rows } from "../../src/core/numerics/matrices.js";
import { clamp, moveInCube, type Vector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Domain } from "../../src/core/space/domain.js";
import { TUNING } from "./tuning.js";

/** The ratios of actual to predicted gain that part failed, fair and very good steps, as in DFO-LS. */
export const FAIR_RATIO = 0.1;
const GOOD_RATIO = 0.7;
/** A narrower axis would lose its steps to rounding. */
const LEAST_SCALE = 1e-8;

/** The coordinates (2) about one centre. */
export class TrustRegion {
  /** `widths` are the half widths along the parameters, in the unit cube. */
  constructor(
    readonly domain: Domain,
    readonly centre: Point,
    readonly widths: readonly number[],
  ) {}

  offsetOf(x: Point): number[] {
    return x.map((part, i) => (part - this.centre[i]) / this.widths[i]);
  }

  /** The point of the domain that is nearest to an offset. */
  pointAt(offset: Vector): Point {
    const step = this.widths.map((width, i) => width * offset[i]);
    return this.domain.snap(moveInCube(this.centre, step));
  }
}

/** The factor (11) on the radius, after a step of `length` radii. */
export function radiusFactor(ratio: number, length: number, isGeometryPoor: boolean): number {
  if (ratio > GOOD_RATIO) return Math.max(0.5, 2 * length);
  if (ratio >= FAIR_RATIO || isGeometryPoor) return Math.max(0.5, length);
  return Math.max(0.1, length / 2);
}

/** The scales (12), of which the largest is 1. A sensitivity that is below the present loss earns no further width. */
export function scalesFor(sensitivity: Rows, loss: number): number[] {
  const sizes = sensitivity.map((row, i) => row[i] + loss);
  const least = Math.min(...sizes);
  return sizes.map((size) => clamp((least / size) ** (TUNING.scalingPower / 2) || 1, LEAST_SCALE, 1));
}
