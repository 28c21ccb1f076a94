// The points of the unit cube that can be run: whole where they must be, and within the linear constraints.
import {
  isSwitch,
  levelAt,
  levelBeside,
  levelCount,
  levelOfRank,
  positionOf,
  rateAt,
  valueAt,
  type Axis,
} from "./axis.js";
import { latinHypercube } from "./designs.js";
import { Polytope, type LinearConstraint } from "./polytope.js";
import type { Point } from "../protocol.js";
import type { HalfSpace } from "../numerics/quadratic-programme.js";
import { clamp, distance, distinct, dot, orthonormalize, sequence, sum, unitVector } from "../numerics/vectors.js";

/** Beyond this many combinations, a discrete space is not listed. */
const MOST_LISTED = 200_000;

export class Domain {
  /** The integer and choice axes. */
  readonly discrete: readonly number[];
  /** Those of them that are choices. */
  readonly choices: readonly number[];
  readonly isConstrained: boolean;
  readonly equalities: readonly LinearConstraint[];
  /** Whether it is the whole cube. */
  readonly isPlain: boolean;
  protected readonly polytope: Polytope;
  /** A point that is known to meet the linear constraints. */
  protected readonly anchor: Point | undefined;

  constructor(
    readonly axes: readonly Axis[],
    constraints: readonly LinearConstraint[] = [],
  ) {
    this.discrete = [...axes.keys()].filter((i) => axes[i].kind !== "real");
    this.choices = this.discrete.filter((i) => axes[i].kind === "choice");
    this.isConstrained = constraints.length > 0;
    this.equalities = constraints.filter(({ relation }) => relation === "==");
    this.isPlain = !this.isConstrained && this.discrete.length === 0;
    const middle = axes.map((axis) => valueAt(axis, 0.5));
    const tight = new Polytope(axes, constraints, false);
    this.polytope = tight.round(middle) ? tight : new Polytope(axes, constraints, true);
    const values = this.polytope.round(middle);
    this.anchor = values && this.pointOf(values);
  }

  get isEmpty(): boolean {
    return this.anchor === undefined;
  }

  /** Whether x meets the constraints once it is rounded. */
  admits(x: Point): boolean {
    return !this.isConstrained || this.polytope.admits(this.levelsAt(x));
  }

  /** For points that users give, where 0.1 + 0.2 must count as 0.3. */
  nearlyAdmits(x: Point): boolean {
    return this.admits(x) || distance(this.snap(x), x) < 1e-9;
  }

  /** The point that is run when x is asked for. */
  snap(x: Point): Point {
    if (this.isPlain) return x;
    const rounded = this.rounded(x);
    if (this.admits(rounded)) return rounded;
    const values = this.polytope.round(this.valuesAt(x));
    const near = values && this.pointOf(values);
    return near && this.admits(near) ? near : this.anchor!;
  }

  /** The nearest point within the constraints, whole or not. */
  relax(x: Point): Point {
    if (!this.isConstrained) return x;
    const values = this.valuesAt(x);
    if (this.polytope.admits(values)) return x;
    const near = this.polytope.project(values);
    return near ? near.map((value, i) => (value === values[i] ? x[i] : positionOf(this.axes[i], value))) : this.anchor!;
  }

  /** The constraints on a step from x, to first order. */
  halfSpacesAt(x: Point): (HalfSpace & { isEquality: boolean })[] {
    const values = this.valuesAt(x);
    return this.polytope.faces.map((face) => ({
      normal: face.coefficients.map((coefficient, i) => coefficient * rateAt(this.axes[i], values[i])),
      room: this.polytope.roomAt(face, values),
      isEquality: face.isEquality,
    }));
  }

  /** Orthonormal directions in which x can move freely: along continuous axes, and within every equality. */
  directionsAt(x: Point): number[][] {
    const units = x.map((_, i) => unitVector(x.length, i));
    const equalities = this.halfSpacesAt(x).filter(({ isEquality }) => isEquality);
    const barred = orthonormalize([...this.discrete.map((i) => units[i]), ...equalities.map(({ normal }) => normal)]);
    return orthonormalize([...barred, ...units]).slice(barred.length);
  }

  /** The integer axes with enough levels to have a slope, and no equality to tie them. */
  gradedAxes(): number[] {
    const isTied = (i: number) =>
      this.polytope.faces.some(({ isEquality, coefficients }) => isEquality && coefficients[i] !== 0);
    return this.discrete.filter((i) => !isSwitch(this.axes[i]) && !isTied(i));
  }

  /** The distance in the cube between the levels of a discrete axis, near x. */
  stepAt(x: Point, i: number): number {
    const axis = this.axes[i];
    const level = levelAt(axis, x[i]);
    if (!axis.levels) return axis.kind === "choice" ? 1 : Math.min(1, 1 / rateAt(axis, level));
    const [below, above] = [-1, 1].map((side) => positionOf(axis, levelBeside(axis, level, side)));
    return (above - below) / (level === axis.min || level === axis.max ? 1 : 2);
  }

  /** The points one move from x: an integer up or down, or another choice, with what the constraints then demand. */
  neighbours(x: Point, axes = this.discrete): Point[] {
    const levels = this.levelsAt(x);
    const moves = axes.flatMap((i) => {
      const { kind, min, max } = this.axes[i];
      const others =
        kind === "choice"
          ? sequence(max + 1, (level) => level)
          : [-1, 1].map((side) => levelBeside(this.axes[i], levels[i], side));
      return others.filter((level) => level >= min && level <= max && level !== levels[i]).map((level) => [i, level]);
    });
    const points = moves.flatMap(([i, level]) => {
      const moved = x.with(i, positionOf(this.axes[i], level));
      if (this.admits(moved)) return [moved];
      const near = this.movedToLevel(x, i, level);
      return near ? [near] : [];
    });
    return distinct([x, ...points], String).slice(1);
  }

  /** A Latin hypercube. Its infeasible points give way to blends of their projections, which fill even a sliver. */
  scatter(count: number, random: () => number): Point[] {
    const { axes } = this;
    const points = latinHypercube(axes.length, count, random);
    if (this.isPlain) return points;
    return points.map((point) => {
      // The first and last levels get as many points as the others.
      const x = point.map((part, i) => {
        const axis = axes[i];
        if (axis.kind === "real" || axis.isLog) return part;
        return positionOf(axis, levelOfRank(axis, Math.floor(part * levelCount(axis))));
      });
      if (this.admits(x)) return this.snap(x);
      const corners = [x, ...sequence(2, () => x.map(() => clamp(2 * random() - 0.5, 0, 1)))].map((corner) =>
        this.relax(corner),
      );
      const weights = corners.map(() => Math.log(1 - random()) ** 2);
      const blend = (i: number) =>
        dot(
          weights,
          corners.map((corner) => corner[i]),
        ) / sum(weights);
      return this.snap(x.map((part, i) => (axes[i].kind === "choice" ? part : blend(i))));
    });
  }

  /** Each combination of the discrete axes' levels, with the rest of x as it is. Undefined if there are too many. */
  combinations(x: Point, most = MOST_LISTED): Point[] | undefined {
    const sizes = this.discrete.map((i) => levelCount(this.axes[i]));
    const total = sizes.reduce((product, size) => product * size, 1);
    if (total > most) return undefined;
    return sequence(total, (index) => {
      const point = [...x];
      this.discrete.forEach((i, k) => {
        point[i] = positionOf(this.axes[i], levelOfRank(this.axes[i], index % sizes[k]));
        index = Math.floor(index / sizes[k]);
      });
      return point;
    });
  }

  /** Every feasible point, if there are at most `most`. */
  enumerate(most: number): Point[] | undefined {
    if (this.discrete.length < this.axes.length) return undefined;
    const points = this.combinations(this.anchor!, this.isConstrained ? MOST_LISTED : most)?.filter((x) =>
      this.admits(x),
    );
    return points && points.length <= most ? points : undefined;
  }

  /** x with one discrete axis at another level, and the others where the constraints then put them. */
  protected movedToLevel(x: Point, i: number, level: number): Point | undefined {
    const bounds = (end: "min" | "max") => this.axes.map((axis, k) => (k === i ? level : axis[end]));
    const values = this.polytope.project(this.levelsAt(x), bounds("min"), bounds("max"));
    return values && this.snap(this.pointOf(values));
  }

  protected rounded(x: Point): Point {
    return this.axes.map((axis, i) => (axis.kind === "real" ? x[i] : positionOf(axis, levelAt(axis, x[i]))));
  }

  protected valuesAt(x: Point): number[] {
    return this.axes.map((axis, i) => valueAt(axis, x[i]));
  }

  protected levelsAt(x: Point): number[] {
    return this.axes.map((axis, i) => levelAt(axis, x[i]));
  }

  protected pointOf(values: readonly number[]): Point {
    return this.axes.map((axis, i) => positionOf(axis, values[i]));
  }
}
