// The values that meet nonlinear inequalities within a polytope, and Newton's method for reaching them.
import { minimizeWithin, type HalfSpace } from "../numerics/quadratic-programme.js";
import { clamp, indexOfLeast, sum, unitVector } from "../numerics/vectors.js";
import { levelBeside, nearestLevel, offLevel, positionOf, rateAt, valueAt, type Axis } from "./axis.js";
import type { Polytope } from "./polytope.js";

/** excess(values) ≤ 0, or < 0 if it is strict. Where the excess is not finite, it is broken. */
export interface NonlinearConstraint {
  /** Those that it depends on. */
  readonly axes: readonly number[];
  readonly excess: (values: readonly number[]) => number;
  readonly isStrict: boolean;
}

/** Near the cube root of the rounding error, which suits a central difference. */
const DIFFERENCE_STEP = 1e-6;
/** A value counts as at least this share of its range, so that a difference at zero has a width. */
const LEAST_SIZE = 1e-4;
/** Steps aim this far inside, relative to the values, so that they cross a convex boundary and rounding cannot undo it. */
const MARGIN = 1e-12;
/** Far from a small ball each step halves the distance, so these reach one of a billionth of the range. */
const MOST_STEPS = 40;
/** Where the tangents promise no feasible point within the bounds, a step makes up only a share of the excess. */
const SHARES = [1, 1 / 4, 1 / 64, 1 / 4096];
/** Rounding gives up after so many projections for each integer. */
const PROJECTIONS_PER_INTEGER = 4;

export class NonlinearSet {
  constructor(
    private readonly axes: readonly Axis[],
    private readonly polytope: Polytope,
    private readonly constraints: readonly NonlinearConstraint[],
  ) {}

  admits(values: readonly number[]): boolean {
    const holds = ({ excess, isStrict }: NonlinearConstraint) => {
      const amount = excess(values);
      return Number.isFinite(amount) && (isStrict ? amount < 0 : amount <= 0);
    };
    return this.constraints.every(holds) && this.polytope.admits(values);
  }

  /** The nonlinear constraints on a step in the cube, to first order. Those with no value here are left out. */
  tangentsAt(values: readonly number[]): HalfSpace[] {
    return this.constraints.flatMap((constraint) => {
      const excess = constraint.excess(values);
      if (!Number.isFinite(excess)) return [];
      const normal = values.map((_, i) =>
        constraint.axes.includes(i) ? this.slope(constraint, values, i, excess) : 0,
      );
      return { normal, room: -excess };
    });
  }

  /** Admitted values near the target, whole or not. Choices and the `held` axes stay as they are. */
  project(target: readonly number[], held: readonly number[] = []): readonly number[] | undefined {
    const isFree = (i: number) => this.axes[i].kind !== "choice" && !held.includes(i);
    const [lower, upper] = (["min", "max"] as const).map((end) =>
      this.axes.map((axis, i) => (isFree(i) ? axis[end] : target[i])),
    );
    let values = this.polytope.project(target, lower, upper);
    for (let count = 0; values && count < MOST_STEPS; count++) {
      if (this.admits(values)) return values;
      const next = this.newtonStep(values, isFree);
      values = next && this.polytope.project(next, lower, upper);
    }
    return undefined;
  }

  /** The same in whole numbers: the first that is found by rounding one integer at a time, the nearer way first. */
  round(target: readonly number[], held: readonly number[] = []): readonly number[] | undefined {
    const integers = [...this.axes.keys()].filter((i) => this.axes[i].kind === "integer");
    const stack = [{ from: target, fixed: held }];
    for (let count = 0; stack.length > 0 && count <= PROJECTIONS_PER_INTEGER * integers.length; count++) {
      const { from, fixed } = stack.pop()!;
      const values = this.project(from, fixed);
      if (!values) continue;
      const open = integers.filter((i) => values[i] !== nearestLevel(this.axes[i], values[i]));
      if (open.length === 0) return values;
      const i = open[indexOfLeast(open.map((k) => -offLevel(this.axes[k], values[k])))];
      const nearer = nearestLevel(this.axes[i], values[i]);
      for (const level of [levelBeside(this.axes[i], nearer, Math.sign(values[i] - nearer)), nearer])
        stack.push({ from: values.with(i, level), fixed: [...fixed, i] });
    }
    return undefined;
  }

  /** The shortest step in the cube that meets the tangents and the polytope's faces. */
  private newtonStep(values: readonly number[], isFree: (axis: number) => boolean): number[] | undefined {
    const { axes, polytope } = this;
    const x = axes.map((axis, i) => positionOf(axis, values[i]));
    const rates = axes.map((axis, i) => rateAt(axis, values[i]));
    const sizes = values.map((value, i) => Math.abs(value) / rates[i] + x[i]);
    const tangents = this.tangentsAt(values).map(({ normal, room }) => ({
      normal,
      room: room - MARGIN * sum(normal.map((part, i) => (isFree(i) ? Math.abs(part) * sizes[i] : 0))),
    }));
    const faces = polytope.faces.map((face) => ({
      normal: face.coefficients.map((coefficient, i) => coefficient * rates[i]),
      room: Math.max(0, polytope.roomAt(face, values)),
    }));
    const free = [...axes.keys()].filter((i) => isFree(i) && [...tangents, ...faces].some(({ normal }) => normal[i]));
    // The programme's tolerances are absolute, so it is posed in units of the step.
    const reach = ({ normal, room }: HalfSpace) => -room / sum(free.map((i) => Math.abs(normal[i])));
    const unit = Math.max(0, ...tangents.filter(({ room }) => room < 0).map(reach));
    if (!(unit > 0 && unit < Infinity)) return undefined;
    for (const share of SHARES) {
      const scale = unit * share;
      const step = minimizeWithin(
        { gradient: free.map(() => 0), hessian: free.map((_, k) => unitVector(free.length, k)) },
        [...tangents, ...faces].map(({ normal, room }) => ({
          normal: free.map((i) => normal[i]),
          room: (room < 0 ? share * room : room) / scale,
        })),
        free.map((i) => -x[i] / scale),
        free.map((i) => (1 - x[i]) / scale),
      );
      if (!step) continue;
      const moves = axes.map((_, i) => (free.includes(i) ? step[free.indexOf(i)] * scale : 0));
      return values.map((value, i) => (moves[i] === 0 ? value : valueAt(axes[i], x[i] + moves[i])));
    }
    return undefined;
  }

  /** By position in the cube. The difference is one-sided at a bound, and beside values that have no excess. */
  private slope({ excess }: NonlinearConstraint, values: readonly number[], i: number, here: number): number {
    const axis = this.axes[i];
    if (axis.kind === "choice") return 0;
    const rate = rateAt(axis, values[i]);
    const step = DIFFERENCE_STEP * clamp(Math.abs(values[i]), LEAST_SIZE * rate, rate);
    const [behind, ahead] = [-step, step].map((offset) => {
      const value = clamp(values[i] + offset, axis.min, axis.max);
      const amount = excess(values.with(i, value));
      return Number.isFinite(amount) ? { value, amount } : { value: values[i], amount: here };
    });
    const slope = (rate * (ahead.amount - behind.amount)) / (ahead.value - behind.value);
    return Number.isFinite(slope) ? slope : 0;
  }
}
