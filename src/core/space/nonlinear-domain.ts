// A domain with nonlinear constraints. Newton's method may fail to reach it, so it keeps feasible points to fall back on.
import type { HalfSpace } from "../numerics/quadratic-programme.js";
import { clamp, distance, indexOfLeast } from "../numerics/vectors.js";
import type { Point } from "../protocol.js";
import { Random } from "../statistics/random.js";
import type { Axis } from "./axis.js";
import { Domain } from "./domain.js";
import { NonlinearSet, type NonlinearConstraint } from "./nonlinear.js";
import type { LinearConstraint } from "./polytope.js";

/** Enough for each of a few separate pieces to have one. */
const WANTED_ANCHORS = 32;
/** Random points that Newton's method starts from. */
const MOST_STARTS = 200;
/** Random points that are only tested, for constraints with no slope to follow. */
const MOST_DRAWS = 20_000;
/** They find the boundary to about a millionth of a millionth of the way. */
const BISECTIONS = 40;

export class NonlinearDomain extends Domain {
  override readonly isConstrained = true;
  override readonly isPlain = false;
  private readonly set: NonlinearSet;
  /** Points that are known to be feasible. */
  private readonly anchors: readonly Point[];

  constructor(axes: readonly Axis[], linear: readonly LinearConstraint[], nonlinear: readonly NonlinearConstraint[]) {
    super(axes, linear);
    this.set = new NonlinearSet(axes, this.polytope, nonlinear);
    this.anchors = this.anchor ? this.findAnchors(this.anchor) : [];
  }

  override get isEmpty(): boolean {
    return this.anchors.length === 0;
  }

  override admits(x: Point): boolean {
    return this.set.admits(this.levelsAt(x));
  }

  override snap(x: Point): Point {
    const rounded = this.rounded(x);
    if (this.admits(rounded)) return rounded;
    const held = this.discrete.length > 0 ? [this.discrete, []] : [[]];
    const found = held.flatMap((axes) => {
      const near = this.reached(rounded, axes);
      return near ? [near] : [];
    });
    const inside = nearest(found.length > 0 ? found : this.anchors, x);
    return this.lastToward(rounded, inside, (point) => {
      const whole = this.rounded(point);
      return this.admits(whole) ? whole : undefined;
    });
  }

  override relax(x: Point): Point {
    const admitted = (point: Point) => (this.set.admits(this.valuesAt(point)) ? point : undefined);
    if (admitted(x)) return x;
    const values = this.set.project(this.valuesAt(x));
    return this.lastToward(x, (values && admitted(this.moved(x, values))) ?? nearest(this.anchors, x), admitted);
  }

  override halfSpacesAt(x: Point): (HalfSpace & { isEquality: boolean })[] {
    const tangents = this.set.tangentsAt(this.valuesAt(x));
    return [...super.halfSpacesAt(x), ...tangents.map((tangent) => ({ ...tangent, isEquality: false }))];
  }

  protected override movedToLevel(x: Point, i: number, level: number): Point | undefined {
    return this.reached(this.moved(x, this.levelsAt(x).with(i, level)), [i]);
  }

  /** A feasible point near x, which is whole already, with the `held` axes as they are. */
  private reached(x: Point, held: readonly number[] = []): Point | undefined {
    const values = this.set.round(this.levelsAt(x), held);
    const near = values && this.rounded(this.moved(x, values));
    return near && this.admits(near) ? near : undefined;
  }

  /** The point of these values, which keeps every coordinate of x that they do not change. */
  private moved(x: Point, values: readonly number[]): Point {
    const before = this.valuesAt(x);
    return this.pointOf(values).map((part, i) => (values[i] === before[i] ? x[i] : part));
  }

  /** Bisects the way from a feasible point to x. The way is straight in the values, as the linear constraints are. */
  private lastToward(x: Point, inside: Point, admitted: (point: Point) => Point | undefined): Point {
    const [from, to] = [inside, x].map((point) => this.valuesAt(point));
    let [last, low, high] = [inside, 0, 1];
    for (let count = 0; count < BISECTIONS; count++) {
      const share = (low + high) / 2;
      const values = from.map((value, i) => value + share * (to[i] - value));
      const point = admitted(this.moved(inside, values));
      if (point) [last, low] = [point, share];
      else high = share;
    }
    return last;
  }

  private findAnchors(first: Point): Point[] {
    const random = Random.from("anchors");
    const found: Point[] = [];
    for (let count = 0; count < MOST_DRAWS && found.length < WANTED_ANCHORS; count++) {
      // Every other point tends to the faces and corners of the cube, where a small region often lies.
      const draw = () => (count % 2 === 0 ? random.uniform() : clamp(2 * random.uniform() - 0.5, 0, 1));
      const x = this.rounded(count === 0 ? first : first.map(draw));
      const near = count < MOST_STARTS ? this.reached(x) : this.admits(x) ? x : undefined;
      if (near) found.push(near);
    }
    if (found.length > 0) return found;
    return (this.combinations(first) ?? []).filter((x) => this.admits(x)).slice(0, WANTED_ANCHORS);
  }
}

function nearest(points: readonly Point[], x: Point): Point {
  return points[indexOfLeast(points.map((point) => distance(point, x)))];
}
