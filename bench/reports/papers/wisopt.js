// The experiments of Deng (2007). Budgets include the runs that confirm the answer.
import { optimize } from "stillpoint";
import { ambulance, goldsteinPrice, perturbedRosenbrock, pricing, rosenbrock } from "stillpoint/testfunctions";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { average, median, overSeeds, row } from "../../support.js";

const gaps = (seeds, { problem, mean, optimum }, options) =>
  overSeeds(seeds, async (seed) => mean((await optimize({ ...problem, seed, ...options })).x) - optimum);

/** The thesis's local solvers are unconstrained and start with a radius of 2, so their box is wide. */
const unconstrained = (dimension, first, phase2) => ({
  lower: Array(dimension).fill(-10),
  upper: Array(dimension).fill(10),
  start: Array.from({ length: dimension }, (_, i) => first[i % 2]),
  phase1: "none",
  phase2: { ...phase2, initialRadius: 0.1 },
});

const TABLE_7 = [
  { dimension: 2, budget: 10_000, published: [1.1e-5, 0.035, 0.0045], target: 1e-3 },
  { dimension: 10, budget: 20_000, published: [0.054, 0.44, 28] },
];

const VARIANCES = [0.001, 0.01, 0.1, 1];
const TABLE_10 = [
  [2, 200, [0.14, 0.28, 0.44, 0.61]],
  [2, 500, [0.099, 0.18, 0.32, 0.47]],
  [2, 1000, [0.024, 0.18, 0.2, 0.47]],
  [10, 5000, [0.042, 0.42, 0.97, 7.7]],
  [10, 10_000, [0.033, 0.15, 0.77, 7.2]],
  [10, 20_000, [0.022, 0.12, 0.53, 5.8]],
];

const TABLE_11 = [
  [2, 200, 0.0022, 0.1],
  [2, 200, 0.014, 0.25],
  [2, 200, 1.1, 0.45],
  [10, 2000, 0.0098, 0.78],
  [10, 2000, 0.093, 0.89],
  [10, 2000, 1.1, 1.47],
];

/** The number of customers that gives a run this variance at the optimum. */
function customersFor(dimension, variance) {
  const { problem, minimizer } = pricing({ dimension, customers: 1 });
  const random = Random.from("customers").uniform;
  const takings = Array.from({ length: 200_000 }, () => problem.objective(minimizer, { random }));
  return Math.round((average(takings.map((value) => value * value)) - average(takings) ** 2) / variance);
}

/** The mean response of a layout over two million hours, which has a standard error of about 0.0001. */
export const trueResponse = (layout) =>
  ambulance({ hours: 2_000_000 }).problem.objective(layout, { random: Random.from("ambulance").uniform });

export const sections = {
  async "Table 3: Noisy DIRECT, Goldstein-Price, variance 10, 3,000 runs: mean gap (target 0.5)"(seeds) {
    for (const [posterior, published] of Object.entries({ normal: 0.3787, t: 0.3445 })) {
      const options = { budget: 3000, phase1: { method: "direct", posterior }, phase2: "none" };
      const gap = average(await gaps(seeds, goldsteinPrice(), options));
      row(`${posterior} posterior`, gap, published, gap <= 0.5);
    }
  },

  async "Table 7: VNSP, Rosenbrock under CRN, variance 0.01: mean gap (target 1e-3 at n=2, and ahead)"(seeds) {
    for (const { dimension, budget, published, target = Infinity } of TABLE_7) {
      const methods = [{ method: "vnsp" }, ...[10, 100].map((replications) => ({ method: "uobyqa", replications }))];
      const results = [];
      for (const phase2 of methods) {
        const options = { budget, ...unconstrained(dimension, [-1, 1.2], phase2) };
        results.push(await gaps(seeds, perturbedRosenbrock({ dimension }), options));
      }
      const means = results.map(average);
      ["VNSP", "10 fixed samples", "100 fixed samples"].forEach((name, k) => {
        const label = `n=${dimension}, ${budget} runs, ${name} (median ${median(results[k]).toPrecision(2)})`;
        row(label, means[k], published[k], k > 0 ? undefined : means[0] <= Math.min(target, ...means));
      });
    }
  },

  async "VNSP under additive CRN noise: largest sample size"(seeds) {
    const sizes = await overSeeds(seeds, async (seed) => {
      const seen = new Set();
      const { objective } = rosenbrock({ deviation: 1 }).problem;
      const spy = (x, run) => (seen.add(run.seed), objective(x, run));
      const options = { objective: spy, noise: "crn", budget: 10_000, confirmation: 10, seed };
      await optimize({ ...options, ...unconstrained(2, [-1, 1.2], { method: "vnsp" }) });
      return seen.size - options.confirmation;
    });
    row("Rosenbrock n=2", Math.max(...sizes), 3, Math.max(...sizes) === 3);
  },

  ...Object.fromEntries(
    TABLE_10.map(([dimension, budget, published]) => [
      `Table 10: Noisy UOBYQA, Rosenbrock n=${dimension}, ${budget} runs: ${dimension === 2 ? "mean" : "median"} gap`,
      async (seeds) => {
        const options = { budget, ...unconstrained(dimension, [-1.2, 1], { method: "noisy-uobyqa" }) };
        for (const [k, variance] of VARIANCES.entries()) {
          const all = await gaps(seeds, rosenbrock({ dimension, deviation: Math.sqrt(variance) }), options);
          const gap = dimension === 2 ? average(all) : median(all);
          row(`variance ${variance}`, gap, published[k], gap <= published[k]);
        }
      },
    ]),
  ),

  async "Table 11: Noisy UOBYQA, pricing from mid-box: mean gap (median at n=10)"(seeds) {
    for (const [dimension, budget, variance, published] of TABLE_11) {
      const customers = customersFor(dimension, variance);
      const options = { budget, phase1: "none", phase2: "noisy-uobyqa" };
      const all = await gaps(seeds, pricing({ dimension, customers }), options);
      const gap = dimension === 2 ? average(all) : median(all);
      row(`n=${dimension}, variance ${variance} (${customers} customers)`, gap, published, gap <= published);
    }
  },

  async "Appendix A: both phases, 10,000 runs: mean gap (target 5e-3)"(seeds) {
    const examples = [
      ["Rosenbrock under CRN", perturbedRosenbrock(), "classification", "vnsp", [0.4206, 0.1812]],
      ["Goldstein-Price", goldsteinPrice({ deviation: 0.1 }), "direct", "noisy-uobyqa", [-0.0002, -0.9986]],
    ];
    for (const [name, problem, phase1, phase2, printed] of examples) {
      const gap = average(await gaps(seeds, problem, { budget: 10_000, phase1, phase2 }));
      row(`${name}: ${phase1}, ${phase2}`, gap, problem.mean(printed) - problem.optimum, gap <= 5e-3);
    }
  },

  async "Section 4.3: five ambulance bases, 20,000 runs: true mean response in hours (target 0.331)"(seeds) {
    const options = { ...ambulance().problem, budget: 20_000, phase1: "direct", phase2: "vnsp" };
    const responses = await overSeeds(seeds, async (seed) => trueResponse((await optimize({ ...options, seed })).x));
    row("mean over seeds", average(responses).toFixed(4), "0.3301", average(responses) <= 0.331);
    row("worst seed", Math.max(...responses).toFixed(4));
  },
};
