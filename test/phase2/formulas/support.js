import { sweep } from "../../../bench/problems/devices.js";
import { problems } from "../../../bench/problems/specifications.js";

export const named = (name) => problems.find((problem) => problem.name === name);

/** A problem of the specifications board, with parameters x1, x2 and so on, to each of which `keysOf` may add. */
export function studyOf(name, keysOf = () => ({})) {
  const { lower, upper, start, simulate, formula, constraints } = named(name);
  const byName = (at) => Object.fromEntries(start.map((_, i) => [`x${i + 1}`, at(i)]));
  return {
    parameters: byName((i) => ({ min: lower[i], max: upper[i], ...keysOf(i) })),
    start: byName((i) => start[i]),
    objective: (x) => simulate(Object.values(x)),
    ...{ formula, constraints, noise: "none" },
  };
}

/** Among them are the points at which Chebyshev's T₃ and T₄ are ±1. */
export const ABSCISSAE = sweep(0, Math.PI, 25).map(Math.cos);
