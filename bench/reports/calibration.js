// The residual method against the scalar default, and the coverage of the parameters' intervals.
import { fileURLToPath } from "node:url";
import { optimize } from "stillpoint";
import { Calibration } from "../../dist/src/calibration/calibration.js";
import { loadObservations } from "../../dist/src/calibration/data/observations.js";
import { dataOf, influenza, problems } from "../problems/calibration.js";
import { average, figure, median, overSeeds, row } from "../support.js";

const sizeOf = ({ truth }) => Object.keys(truth).length;

function calibrate(problem, seed, options) {
  const { parameters, simulate, loss } = problem;
  return optimize({
    parameters,
    objective: simulate,
    observed: { data: dataOf(problem, seed), loss },
    seed,
    ...options,
  });
}

const parts = {
  async fit() {
    const { x, uncertainty, value, evaluations } = await optimize({
      parameters: { beta: { min: 0.5, max: 4 }, gamma: { min: 0.1, max: 1 } },
      objective: influenza,
      observed: {
        file: fileURLToPath(new URL("../../examples/influenza/influenza-1978.csv", import.meta.url)),
        match: { infected: "in_bed" },
      },
      noise: "none",
      budget: 200,
    });
    row(`Deterministic SIR, ${evaluations} runs`, "ours", "SciPy");
    for (const [name, [estimate, error]] of Object.entries({ beta: [1.6692, 0.0257], gamma: [0.4435, 0.0156] })) {
      const { standardError } = uncertainty[name];
      row(name, x[name].toFixed(4), String(estimate), Math.abs(x[name] / estimate - 1) <= 0.001);
      row("its standard error", standardError, error, Math.abs(standardError / error - 1) <= 0.1);
    }
    row("sum of squares", value.toFixed(1), "4121.9");
  },

  async runs(chosen, seeds = 40, from) {
    row("Median excess loss of the exact mean", "residual", "scalar");
    for (const problem of chosen) {
      const budget = 100 * sizeOf(problem);
      const gaps = await overSeeds(
        seeds,
        async (seed) => {
          const observed = { data: dataOf(problem, seed), loss: problem.loss };
          const loss = new Calibration(await loadObservations(observed), observed);
          const exact = { objective: problem.mean, noise: "none", budget, start: problem.truth, phase1: "none" };
          const { value: least } = await calibrate(problem, seed, exact);
          const gap = async (options) => loss.score(problem.mean((await calibrate(problem, seed, options)).x)) - least;
          return [await gap({ budget }), await gap({ budget: 3 * budget, phase2: "pooled" })];
        },
        from,
      );
      const [residual, scalar] = [0, 1].map((k) => median(gaps.map((pair) => pair[k])));
      row(`${problem.name}: ${budget} runs against ${3 * budget}`, residual, scalar, residual <= scalar);
    }
  },

  async coverage(chosen, seeds = 200, from) {
    row(`95% intervals over ${seeds} data sets, % covering`, "all", "each");
    for (const problem of chosen) {
      const names = Object.keys(problem.truth);
      const hits = await overSeeds(
        seeds,
        async (seed) => {
          const { uncertainty } = await calibrate(problem, seed, { budget: 100 * sizeOf(problem) });
          return names.map(
            (name) =>
              100 *
              (uncertainty[name].interval[0] <= problem.truth[name] &&
                problem.truth[name] <= uncertainty[name].interval[1]),
          );
        },
        from,
      );
      const shares = names.map((_, k) => average(hits.map((ofSet) => ofSet[k])));
      const [least, most] = [Math.min(...shares), Math.max(...shares)];
      row(problem.name, average(shares), `${figure(least)}–${figure(most)}`, least >= 90 && most <= 99);
    }
  },
};

/** A case is a part and a problem, as in "coverage@SEIR". */
export async function report({ only, seeds, from }) {
  for (const [part, measure] of Object.entries(parts)) {
    const chosen = problems.filter(({ name }) => only.test(`${part}@${name}`));
    if (chosen.length > 0) await measure(chosen, seeds, from);
  }
}
