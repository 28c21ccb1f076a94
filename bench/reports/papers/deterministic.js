import { optimize } from "stillpoint";
import { direct } from "../../../dist/phase1/direct.js";
import { Archive } from "../../../dist/src/core/archive.js";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { chebyquadRuns, directProblems } from "../../problems/deterministic.js";
import { row } from "../../support.js";

/** Drives DIRECT by hand, since the count is taken at the end of an iteration, which is one batch. */
export function directCount({ objective, lower, upper, optimum }) {
  const archive = new Archive();
  const search = { archive, dimension: lower.length, noise: "none", batch: 1, budget: 1e4, random: Random.from(1) };
  let least = Infinity;
  for (const requests of direct()({ ...search, recommend() {} })) {
    for (const { x } of requests) {
      const value = objective(x.map((position, i) => lower[i] + position * (upper[i] - lower[i])));
      archive.at(x).add({ ok: true, replication: 0, value, outputs: {} });
      least = Math.min(least, value);
    }
    if (least - optimum <= 1e-4 * Math.abs(optimum) || archive.sites.length > search.budget) break;
  }
  return archive.sites.length;
}

export const sections = {
  "DIRECT without noise: evaluations"() {
    for (const problem of directProblems) {
      const count = directCount(problem);
      row(problem.name, count, problem.count, count === problem.count);
    }
  },
  async "UOBYQA on Chebyquad: evaluations (target: at most 1.5 times Powell's)"() {
    for (const { dimension, count, optimum, options } of chebyquadRuns) {
      const { evaluations, value } = await optimize(options);
      const error = Math.abs(value - optimum);
      row(
        `n=${dimension}, error ${error.toExponential(0)}`,
        evaluations,
        count,
        evaluations <= 1.5 * count && error < 1e-12,
      );
    }
  },
};
