// Where a local search may go: the domain, with some axes held.
import { norm, orthonormalize, unitVector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Domain } from "../../src/core/space/domain.js";
import type { Ellipsoid } from "../../src/surrogate/index.js";

/** The next level of a discrete axis is kept within this squared norm, so that the model never loses sight of it. */
const NEIGHBOUR_SQUARED_NORM = 9;
/** A constraint this near, in radii, stands in the way. */
const NEAR = 0.3;

export class Subdomain {
  readonly isPlain: boolean;
  /** The discrete axes that may change. */
  readonly movable: readonly number[];

  /** The `held` axes keep their values at `origin`. */
  constructor(
    readonly domain: Domain,
    private readonly origin: Point,
    readonly held: readonly number[] = [],
  ) {
    this.isPlain = domain.isPlain;
    this.movable = domain.discrete.filter((i) => !held.includes(i));
  }

  /** Holds every discrete axis as at x. */
  fixedAt(x: Point): Subdomain {
    return new Subdomain(this.domain, x, this.domain.discrete);
  }

  snap(x: Point): Point {
    return this.isPlain ? x : this.domain.snap(x.map((part, i) => (this.held.includes(i) ? this.origin[i] : part)));
  }

  neighbours(x: Point): Point[] {
    return this.domain.neighbours(x, this.movable);
  }

  keepingNeighbours(ellipsoid: Ellipsoid): Ellipsoid {
    const { centre, dimension } = ellipsoid;
    const steps = this.movable.map((i) => unitVector(dimension, i).map((part) => part * this.domain.stepAt(centre, i)));
    const lost = steps.filter(
      (step) => ellipsoid.squaredNormOf(step.map((part, i) => centre[i] + part)) > NEIGHBOUR_SQUARED_NORM,
    );
    return ellipsoid.widened(lost.map((step) => step.map((part) => part / Math.sqrt(NEIGHBOUR_SQUARED_NORM))));
  }

  /** Orthonormal whitened directions in which small moves from x are barred, by a constraint or by rounding. */
  barriers(ellipsoid: Ellipsoid, x: Point): number[][] {
    if (this.isPlain) return [];
    const { domain } = this;
    const coarse = domain.discrete.filter(
      (i) => this.held.includes(i) || ellipsoid.extents[i] < 1.5 * domain.stepAt(x, i),
    );
    const near = domain.halfSpacesAt(x).filter(({ normal, room }) => room < NEAR * norm(ellipsoid.whitenSlope(normal)));
    const normals = [...coarse.map((i) => unitVector(x.length, i)), ...near.map(({ normal }) => normal)];
    return orthonormalize(normals.map((normal) => ellipsoid.whitenSlope(normal)));
  }
}
