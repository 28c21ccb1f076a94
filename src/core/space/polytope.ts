// The values that meet linear constraints, and the nearest of them to any others.
import { levelBeside, nearestLevel, offLevel, rateAt, type Axis } from "./axis.js";
import { minimizeWithin } from "../numerics/quadratic-programme.js";
import { clamp, dot, indexOfLeast, sum, unitVector } from "../numerics/vectors.js";

/** coefficients·values, related to the bound. */
export interface LinearConstraint {
  readonly coefficients: readonly number[];
  readonly relation: "<=" | "<" | "==";
  readonly bound: number;
  /** Of the terms that went into the bound, where they may have cancelled. */
  readonly size?: number;
}

/**
 * coefficients·values ≤ bound. A point is admitted up to `most` rounding errors beyond that. Projection aims at `aim`,
 * a little inside, so that rounding cannot undo it.
 */
export interface Face {
  readonly coefficients: readonly number[];
  readonly bound: number;
  readonly size: number;
  readonly most: number;
  readonly aim: number;
  readonly isEquality: boolean;
}

const MOST_PASSES = 5;
const MOST_BRANCHES = 20_000;

export class Polytope {
  readonly faces: readonly Face[];

  /** With `isLoose`, every inequality may be missed by rounding error: that is for those that leave no interior. */
  constructor(
    private readonly axes: readonly Axis[],
    constraints: readonly LinearConstraint[],
    isLoose: boolean,
  ) {
    this.faces = constraints.flatMap(({ coefficients, relation, bound, size = Math.abs(bound) }): Face[] => {
      const face = (sign: number, most: number, aim: number) => {
        const signed = coefficients.map((coefficient) => sign * coefficient);
        return { coefficients: signed, bound: sign * bound, size, most, aim, isEquality: relation === "==" };
      };
      if (relation === "==") return [face(1, 8, 1), face(-1, 8, 1)];
      if (relation === "<") return [face(1, -1, -30)];
      const isWhole = axes.every(({ kind }, i) => kind !== "real" || coefficients[i] === 0);
      return [isLoose || isWhole ? face(1, 8, 1) : face(1, 0, -30)];
    });
  }

  /** A value on a log scale is rounded relative to itself, and any other relative to its range. */
  roomAt(face: Face, values: readonly number[], errors = face.most): number {
    const { coefficients, bound, size } = face;
    const magnitudes = this.axes.map(
      ({ min, max, isLog }, i) => Math.abs(coefficients[i]) * (isLog ? values[i] : Math.max(-min, max)),
    );
    return bound - dot(coefficients, values) + errors * (1e-13 * (size + sum(magnitudes)) || 1e-300);
  }

  admits(values: readonly number[]): boolean {
    return this.faces.every((face) => this.roomAt(face, values) >= 0);
  }

  /** The nearest values, as the unit cube measures distance there, without regard to whole numbers. */
  project(
    target: readonly number[],
    lower = this.axes.map(({ min }) => min),
    upper = this.axes.map(({ max }) => max),
  ): number[] | undefined {
    const { axes } = this;
    const values = target.map((value, i) => clamp(value, lower[i], upper[i]));
    const free = [...axes.keys()].filter((i) => lower[i] < upper[i] && this.isBound(i));
    // A move over many decades loses the digits of where it ends, so it is made again from there.
    for (let pass = 0; pass < MOST_PASSES && !this.admits(values); pass++) {
      const rooms = this.faces.map((face) =>
        this.roomAt(face, values, free.some((i) => face.coefficients[i] !== 0) ? face.aim : face.most),
      );
      // On a log scale the rate at a small value understates a long move.
      const reach = (i: number) =>
        Math.max(
          0,
          ...this.faces.map(({ coefficients }, k) =>
            coefficients[i] === 0 ? 0 : -rooms[k] / Math.abs(coefficients[i]),
          ),
        );
      const rates = free.map((i) =>
        Math.max(rateAt(axes[i], values[i]), 1e-3 * Math.min(reach(i), axes[i].max - axes[i].min)),
      );
      // The programme's tolerances are absolute, so it is posed in units of the step.
      const unit = Math.max(1e-300, ...free.map((i, k) => Math.min(1, reach(i) / rates[k])));
      const step = minimizeWithin(
        { gradient: free.map(() => 0), hessian: free.map((_, k) => unitVector(free.length, k)) },
        this.faces.map(({ coefficients }, f) => ({
          normal: free.map((i, k) => coefficients[i] * rates[k]),
          room: rooms[f] / unit,
        })),
        free.map((i, k) => (lower[i] - values[i]) / rates[k] / unit),
        free.map((i, k) => (upper[i] - values[i]) / rates[k] / unit),
      );
      if (!step) return undefined;
      free.forEach((i, k) => (values[i] = clamp(values[i] + step[k] * unit * rates[k], lower[i], upper[i])));
    }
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
      const rounded = values.map((value, i) => nearestLevel(axes[i], value));
      if (this.admits(rounded)) return rounded;
      const open = [...axes.keys()].filter((i) => axes[i].kind !== "real" && lower[i] < upper[i] && this.isBound(i));
      if (open.length === 0) continue;
      const i = open[indexOfLeast(open.map((k) => -offLevel(axes[k], values[k])))];
      const sides = [
        [lower[i], levelBeside(axes[i], rounded[i], -1)],
        [levelBeside(axes[i], rounded[i], 1), upper[i]],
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
