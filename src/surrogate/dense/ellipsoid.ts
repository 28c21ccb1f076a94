import { symmetricEigen, type Rows } from "../../core/numerics/matrices.js";
import { clamp, dot, sequence, sortedBy, subtract, unitVector, type Vector } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";

/** A point in a ellipsoid's two sets of coordinates. */
export interface LocalPoint {
  readonly x: Point;
  /** Along the ellipsoid's own axes, in which its ellipsoid is the unit ball. */
  readonly whitened: Float64Array;
  /** Along the parameters' axes, in units of the ellipsoid's extent. */
  readonly scaled: Float64Array;
  /** The squared length of `whitened`. */
  readonly squaredNorm: number;
}

/** The trust region: an ellipsoid that follows the valley. It gives the model its coordinates. */
export class Ellipsoid {
  readonly dimension: number;
  /** The ellipsoid's half width along each parameter. */
  readonly extents: readonly number[];
  /** Takes an offset from the centre to whitened coordinates. */
  readonly whitening: Rows;

  /** `directions` are orthonormal, and `radii` ascending. */
  private constructor(
    readonly centre: Point,
    private readonly directions: Rows,
    readonly radii: readonly number[],
  ) {
    this.dimension = centre.length;
    this.extents = centre.map((_, i) => Math.hypot(...radii.map((radius, k) => radius * directions[k][i])));
    this.whitening = directions.map((direction, k) => direction.map((part) => part / radii[k]));
  }

  static ball(centre: Point, radius: number): Ellipsoid {
    return Ellipsoid.aligned(
      centre,
      centre.map(() => radius),
    );
  }

  /** With these half widths along the parameters' axes. */
  static aligned(centre: Point, extents: readonly number[]): Ellipsoid {
    const axes = sortedBy([...centre.keys()], (i) => extents[i]);
    return new Ellipsoid(
      centre,
      axes.map((i) => unitVector(centre.length, i)),
      axes.map((i) => extents[i]),
    );
  }

  movedTo(centre: Point): Ellipsoid {
    return new Ellipsoid(centre, this.directions, this.radii);
  }

  /** The ellipsoid whose semi-axes are these vectors, which are given in this ellipsoid's whitened coordinates. */
  reshaped(semiAxes: Rows): Ellipsoid {
    return Ellipsoid.spanning(
      this.centre,
      semiAxes.map((axis) => this.offsetOf(axis)),
    );
  }

  /** Narrowed along each parameter to at most this half width. */
  narrowed(most: readonly number[]): Ellipsoid {
    if (this.extents.every((extent, i) => extent <= most[i])) return this;
    const squeezed = (axis: readonly number[]) => axis.map((part, i) => part * Math.min(1, most[i] / this.extents[i]));
    return Ellipsoid.spanning(this.centre, this.semiAxes().map(squeezed));
  }

  private semiAxes(): number[][] {
    return this.directions.map((direction, k) => direction.map((part) => part * this.radii[k]));
  }

  /** Grown to hold these offsets from the centre. */
  widened(offsets: Rows): Ellipsoid {
    return offsets.length > 0 ? Ellipsoid.spanning(this.centre, [...this.semiAxes(), ...offsets]) : this;
  }

  /** The ellipsoid whose shape matrix is the sum of the offsets' outer products. */
  static spanning(centre: Point, offsets: Rows): Ellipsoid {
    const dimension = centre.length;
    const columns = sequence(dimension, (i) => offsets.map((offset) => offset[i]));
    const { values, vectors } = symmetricEigen(columns.map((row) => columns.map((other) => dot(row, other))));
    // Wider than the cube is of no use, and beyond a ratio of 10⁶ the eigenvalues lose their digits.
    const longest = clamp(Math.sqrt(values[dimension - 1]), 1e-14, 0.35 * Math.sqrt(dimension));
    const radii = values.map((value) => clamp(Math.sqrt(Math.max(0, value)), 1e-6 * longest, longest));
    return new Ellipsoid(centre, vectors, radii);
  }

  offsetOf(whitened: Vector): number[] {
    const offset = sequence(this.dimension, () => 0);
    for (let k = 0; k < offset.length; k++) {
      const length = whitened[k] * this.radii[k];
      for (let i = 0; i < offset.length; i++) offset[i] += length * this.directions[k][i];
    }
    return offset;
  }

  /** A gradient in the cube, as one in whitened coordinates. */
  whitenSlope(slope: Vector): number[] {
    return this.directions.map((direction, k) => dot(direction, slope) * this.radii[k]);
  }

  squaredNormOf(x: Point): number {
    let total = 0;
    for (const row of this.whitening) {
      let part = 0;
      for (let i = 0; i < row.length; i++) part += row[i] * (x[i] - this.centre[i]);
      total += part * part;
    }
    return total;
  }

  locate(x: Point): LocalPoint {
    const { dimension, centre } = this;
    const [whitened, scaled] = [new Float64Array(dimension), new Float64Array(dimension)];
    let squaredNorm = 0;
    for (let k = 0; k < dimension; k++) {
      const row = this.whitening[k];
      for (let i = 0; i < dimension; i++) whitened[k] += row[i] * (x[i] - centre[i]);
      scaled[k] = (x[k] - centre[k]) / this.extents[k];
      squaredNorm += whitened[k] * whitened[k];
    }
    return { x, whitened, scaled, squaredNorm };
  }
}

/** The shape that a finished search's later points took about its answer, for modelling them after the fact. */
export function ellipsoidOfLateRuns(
  answer: Point,
  sites: readonly { readonly x: Point }[],
  leastRadius: number,
): Ellipsoid {
  const late = sites.slice(Math.floor(0.6 * sites.length)).slice(-2000);
  const floor = answer.map((_, i) => unitVector(answer.length, i).map((part) => leastRadius * part));
  let ellipsoid = Ellipsoid.ball(answer, 1);
  // Points in other basins must not stretch it.
  for (let pass = 0; pass < 3; pass++) {
    const kept = sortedBy(late, ({ x }) => ellipsoid.squaredNormOf(x)).slice(0, Math.ceil(0.75 * late.length));
    const offsets = kept.map(({ x }) =>
      subtract(x, answer).map((part) => part * Math.sqrt(answer.length / kept.length)),
    );
    ellipsoid = Ellipsoid.spanning(answer, [...offsets, ...floor]);
  }
  return ellipsoid;
}
