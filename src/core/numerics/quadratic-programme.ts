import quadprog from "quadprog";
import { choleskyOf } from "./cholesky.js";
import type { Quadratic } from "./quadratic.js";
import { dot, norm } from "./vectors.js";

/** The steps s for which normal·s ≤ room. */
export interface HalfSpace {
  readonly normal: readonly number[];
  readonly room: number;
}

/** The minimizer within half-spaces and bounds. Undefined if they leave no room, or the quadratic is not strictly convex. */
export function minimizeWithin(
  { gradient, hessian }: Quadratic,
  halfSpaces: readonly HalfSpace[],
  lower: readonly number[],
  upper: readonly number[],
): number[] | undefined {
  if (halfSpaces.some(({ normal, room }) => room < 0 && norm(normal) === 0)) return undefined;
  if (gradient.length === 0) return [];
  // Most steps meet no constraint, and a Cholesky solve is many times quicker than quadprog.
  const factor = choleskyOf(gradient.length, (i, k) => hessian[i][k]);
  if (!factor.isDefinite) return undefined;
  const free = [...factor.solve(Float64Array.from(gradient, (slope) => -slope))];
  const isInside = free.every((part, i) => part >= lower[i] && part <= upper[i]);
  if (isInside && halfSpaces.every(({ normal, room }) => dot(normal, free) <= room)) return free;

  const bound = (i: number, sign: number, room: number) => ({
    normal: gradient.map((_, k) => (k === i ? sign : 0)),
    room,
  });
  const all = [
    ...halfSpaces.filter(({ normal }) => norm(normal) > 0),
    ...gradient.flatMap((_, i) => [bound(i, -1, -lower[i]), bound(i, 1, upper[i])]),
  ];
  const lengths = all.map(({ normal }) => norm(normal));
  // quadprog counts from 1, overwrites its arguments, and wants Aᵀs ≥ b.
  const { solution, message } = quadprog.solveQP(
    [[], ...hessian.map((row) => [0, ...row])],
    [0, ...gradient.map((slope) => -slope)],
    [[], ...gradient.map((_, i) => [0, ...all.map(({ normal }, k) => -normal[i] / lengths[k])])],
    [0, ...all.map(({ room }, k) => -room / lengths[k])],
  );
  const step = message === "" ? solution.slice(1) : undefined;
  return step?.every(Number.isFinite) ? step : undefined;
}
