// The processor time of a posterior whose simulator takes almost none.
import { optimize } from "stillpoint";
import { Random } from "../../dist/src/core/statistics/random.js";
import { measured } from "../problems/posteriors.js";
import { tableHeader, tableRow } from "../support.js";

/** Each output is a smooth blend of all the parameters. With noise, it also wanders from one output to the next. */
export async function report({ only, from = 1001 }) {
  tableHeader(["Simulator", "Parameters", "Outputs", "Runs", "Seconds", "Surrogate's error", "Trusted"]);
  for (const [dimension, outputs, runs] of [
    [10, 100, 1000],
    [20, 100, 1000],
    [5, 500, 1000],
  ]) {
    const names = Array.from({ length: dimension }, (_, i) => `p${i}`);
    const parameters = Object.fromEntries(names.map((name) => [name, { min: -1, max: 1 }]));
    const meansOf = (x) =>
      Array.from(
        { length: outputs },
        (_, t) =>
          1 +
          Math.exp(
            names.reduce((total, name, i) => total + (x[name] * Math.cos((Math.PI * i * t) / outputs)) / (i + 1), 0),
          ),
      );
    const noisy = (x, random, memory) => {
      let error = 0;
      return meansOf(x).map((mean) => mean + (error = memory * error + 0.1 * random.normal()));
    };
    const truth = Object.fromEntries(names.map((name, i) => [name, 0.5 * Math.sin(i + 1)]));
    const studies = {
      exact: {
        objective: (x) => ({ y: meansOf(x) }),
        observed: measured(noisy(truth, Random.from("data"), 0), 0.1),
        noise: "none",
      },
      stochastic: {
        objective: (x, run) => ({ y: noisy(x, new Random(run.random), 0.7) }),
        observed: { data: { y: noisy(truth, Random.from("data"), 0.7) } },
      },
    };
    for (const [kind, study] of Object.entries(studies)) {
      if (!only.test(`${kind}@${dimension}`)) continue;
      const before = process.cpuUsage();
      const { posterior } = await optimize({ ...study, parameters, budget: runs, seed: from, posterior: {} });
      const { user, system } = process.cpuUsage(before);
      const { surrogateError, isTrusted } = posterior.verdict;
      tableRow([kind, dimension, outputs, runs, (user + system) / 1e6, surrogateError, isTrusted ? "yes" : "no"]);
    }
  }
}
