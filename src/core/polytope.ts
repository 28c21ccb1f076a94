// The values that meet linear constraints, and the nearest of them to any others.
import { rateAt, type Axis } from "./axis.js";
import { minimizeWithin } from "./quadratic-programme.js";
import { clamp, dot, indexOfLeast, sum, unitVector } from "./vectors.js";

/** coefficients·values, related to the bound. */
export interface LinearConstraint {
  readonly coefficients: readonly number[];
  readonly relation: "<=" | "<" | "==";
  readonly bound: number;
}

/** A point is admitted up to `most`. Projection aims at `aim`, a little inside, so that rounding error cannot undo it. */
export interface Face {
  readonly coefficients: readonly number[];
  readonly most: number;
  readonly aim: number;
  readonly isEquality: boolean;
}

const MOST_BRANCHES = 20_000;

export class Polytope {
  readonly faces: readonly Face[];

  /** With `isLoose`, every inequality may be missed by rounding error: that is for those that leave no interior. */
  constructor(
    private readonly axes: readonly Axis[],
    constraints: readonly LinearConstraint[],
    isLoose: boolean,
  ) {
    this.faces = constraints.flatMap(({ coefficients, relation, bound }): Face[] => {
      const size = sum(axes.map(({ min, max }, i) => Math.abs(coefficients[i]) * Math.max(-min, max)));
      const error = 1e-13 * (size + Math.abs(bound)) || 1e-300;
      const face = (sign: number, most: number, aim: number) => ({
        coefficients: coefficients.map((coefficient) => sign * coefficient),
        most: sign * bound + most * error,
        aim: sign * bound + aim * error,
        isEquality: relation === "==",
      });
      if (relation === "==") return [face(1, 8, 1), face(-1, 8, 1)];
      if (relation === "<") return [face(1, -1, -30)];
      const isWhole = axes.every(({ kind }, i) => kind !== "real" || coefficients[i] === 0);
      return [isLoose || isWhole ? face(1, 8, 1) : face(1, 0, -30)];
    });
  }

  admits(values: readonly number[]): boolean {
    return this.faces.every(({ coefficients, most }) => dot(coefficients, values) <= most);
  }

  /** The nearest values, as the unit cube measures distance there, without regard to whole numbers. */
  project(
    target: readonly number[],
    lower = this.axes.map(({ min }) => min),
    upper = this.axes.map(({ max }) => max),
  ): number[] | undefined {
    const { axes } = this;
    const values = target.map((value, i) => clamp(value, lower[i], upper[i]));
    if (this.admits(values)) return values;
    const free = [...axes.keys()].filter((i) => lower[i] < upper[i] && this.isBound(i));
    const rates = free.map((i) => Math.max(rateAt(axes[i], values[i]), 1e-3 * (axes[i].max - axes[i].min)));
    const step = minimizeWithin(
      { gradient: free.map(() => 0), hessian: free.map((_, k) => unitVector(free.length, k)) },
      this.faces.map(({ coefficients, aim, most }) => ({
        normal: free.map((i, k) => coefficients[i] * rates[k]),
        room: (free.some((i) => coefficients[i] !== 0) ? aim : most) - dot(coefficients, values),
      })),
      free.map((i, k) => (lower[i] - values[i]) / rates[k]),
      free.map((i, k) => (upper[i] - values[i]) / rates[k]),
    );
    if (!step) return undefined;
    free.forEach((i, k) => (values[i] = clamp(values[i] + step[k] * rates[k], lower[i], upper[i])));
    return values;
  }

  /** Near values that are whole where they must be: the first that depth-first branching finds. */
  round(target: readonly number[]): number[] | undefined {
    const { axes } = this;
    const stack = [{ lower: axes.map(({ min }) => min), upper: axes.map(({ max }) => max) }];
    for (let branches = 0; stack.length > 0 && branches < MOST_BRANCHES; branches++) {
      const { lower, upper } = stack.pop()!;
      const values = this.project(target, lower, upper);
      if (!values) continue;
      const rounded = values.map((value, i) => (axes[i].kind === "real" ? value : Math.round(value)));
      if (this.admits(rounded)) return rounded;
      const open = [...axes.keys()].filter((i) => axes[i].kind !== "real" && lower[i] < upper[i] && this.isBound(i));
      if (open.length === 0) continue;
      const i = open[indexOfLeast(open.map((k) => -Math.abs(values[k] - rounded[k])))];
      const sides = [
        [lower[i], rounded[i] - 1],
        [rounded[i] + 1, upper[i]],
      ];
      for (const [low, high] of [...(values[i] < rounded[i] ? sides.reverse() : sides), [rounded[i], rounded[i]]]) {
        if (low <= high) stack.push({ lower: lower.with(i, low), upper: upper.with(i, high) });
      }
    }
    return undefined;
  }

  private isBound(axis: number): boolean {
    return this.faces.some(({ coefficients }) => coefficients[axis] !== 0);
  }
}
