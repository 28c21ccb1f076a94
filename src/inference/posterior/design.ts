// Where a wave's runs go: to the candidates that most lower the emulator's variance, averaged over the posterior.
import { stridedDot } from "../../core/numerics/cholesky.js";
import { dot, indexOfLeast, sequence } from "../../core/numerics/vectors.js";
import type { Approximation } from "./approximation.js";

/** The runs are chosen so many at a time, which keeps the time linear in their number. */
const GROUP = 100;

/** Greedily, each given those before it. `targets` are draws from the posterior. */
export function chooseRuns(
  approximation: Approximation,
  candidates: readonly Float64Array[],
  targets: readonly Float64Array[],
  count: number,
): Float64Array[] {
  const { process, fits } = approximation.emulator;
  const penalties = Float64Array.from(fits, ({ penalty }) => penalty).sort();
  const penalty = penalties[(fits.length - 1) >> 1];
  const factorAt = (place: Float64Array) => process.errorFactor(approximation.inputOf(place), penalty);
  const groups = Math.ceil(count / GROUP);
  return sequence(groups, (group) => {
    const own = candidates.filter((_, k) => k % groups === group);
    const wanted = Math.ceil((count - group) / groups);
    return greedy(own.map(factorAt), targets.map(factorAt), wanted).map((k) => own[k]);
  }).flat();
}

/** A run at c lowers the variance at t by cov(t, c)² / (1 + var(c)), in units of the noise's variance. */
function greedy(candidates: readonly Float64Array[], targets: readonly Float64Array[], count: number): number[] {
  const size = candidates[0].length;
  const between = (others: readonly Float64Array[]) =>
    candidates.map((one) => Float64Array.from(others, (other) => stridedDot(one, 0, other, 0, size)));
  const [toTargets, toOthers] = [between(targets), between(candidates)];
  const chosen: number[] = [];
  while (chosen.length < count) {
    const losses = toTargets.map((row, c) => (chosen.includes(c) ? 1 : -dot(row, row) / (1 + toOthers[c][c])));
    const best = indexOfLeast(losses);
    chosen.push(best);
    for (const matrix of [toTargets, toOthers]) {
      const [pivot, shares] = [matrix[best].slice(), toOthers[best].map((part) => part / (1 + toOthers[best][best]))];
      matrix.forEach((row, c) => {
        for (let k = 0; k < row.length; k++) row[k] -= shares[c] * pivot[k];
      });
    }
  }
  return chosen;
}
