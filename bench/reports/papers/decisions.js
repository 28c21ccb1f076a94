// The experiments of the four further papers and of the thesis's chapter 5, against figures that were computed independently.
import { Random } from "../../../dist/src/core/statistics/random.js";
import { allocateTable, constrainedPcs, costOf, costTable, decideDose, policyCost } from "../../problems/decisions.js";
import { QUADRATIC_TABLE, quadraticFinalPoint, sizeMixed, therapy } from "../../problems/decisions.js";
import { average, overSeeds, row } from "../../support.js";

const TRIALS = 4000;
const SHARES = {
  myopic: [63, 61],
  prescient: [71, 65],
  "one-opt": [43, 50],
  "sandwich-random": [97, 99],
  "sandwich-widest": [85, 82],
  sandwich: [41, 63],
};

/** A Q-factor under the base policy, on random numbers that all actions share. */
const qFactor = (state, policy) =>
  therapy
    .outcomes(state, policy)
    .reduce((total, next) => total + next.probability * (next.cost + policyCost(next.state, "reactive-2.5", 4000)), 0);

/** One course of treatment, with every dose chosen by rollout. */
async function course(seed) {
  const { uniform } = Random.from("patient", seed);
  const steps = [];
  for (let state = therapy.start; state.stage < therapy.stages;) {
    const result = await decideDose(state, { seed: 100 * seed + state.stage, baseAction: 4 });
    steps.push({ state, ...result });
    let draw = uniform();
    state = therapy
      .outcomes(state, therapy.policies[result.index])
      .find(({ probability }) => (draw -= probability) < 1e-12).state;
  }
  return steps;
}

export const sections = {
  async [`Select: PCS over ${TRIALS} trials (target: within three standard errors)`]() {
    const table = {
      ocba: { 198: 0.924, 220: 0.949, 264: 0.977, 330: 0.991 },
      equal: { 506: 0.9049, 682: 0.9491, 902: 0.9759, 1144: 0.9891 },
    };
    for (const [method, figures] of Object.entries(table)) {
      for (const [budget, published] of Object.entries(figures)) {
        const pcs = await constrainedPcs(Number(budget), method, TRIALS);
        const beside =
          method === "ocba" ? ` (equal: ${(await constrainedPcs(Number(budget), "equal", TRIALS)).toFixed(3)})` : "";
        row(
          `${method}, ${budget} runs${beside}`,
          pcs,
          published,
          Math.abs(pcs - published) <= 3 * Math.sqrt((published * (1 - published)) / TRIALS),
        );
      }
    }
  },

  async "Size: the mixed test over 100 seeds, % that give b = 11"() {
    for (const options of [
      {},
      { method: "gradient" },
      { noise: "crn" },
      { budget: 30_000 },
      { budget: 10_000 },
      { method: "gradient", budget: 10_000 },
    ]) {
      const results = await overSeeds(100, (seed) => sizeMixed({ ...options, seed }));
      const { method = "golden-section", noise = "white", budget = 500_000 } = options;
      const share = 100 * average(results.map(({ resource }) => Number(resource === 11)));
      row(
        `${method}, ${noise}, ${Math.round(average(results.map(({ evaluations }) => evaluations)))} of ${budget} runs`,
        share,
        95,
        share >= 95,
      );
    }
  },

  async "Allocate: % of 220 points evaluated over 100 instances (target: at most 2 above)"() {
    for (const [k, convex] of [true, false].entries()) {
      const optima = await overSeeds(
        100,
        async (seed) =>
          (await allocateTable(costTable(seed, convex), { total: 100, method: "sandwich-widest" })).bounds[1],
      );
      for (const [method, shares] of Object.entries(SHARES)) {
        const results = await overSeeds(100, (seed) =>
          allocateTable(costTable(seed, convex), { total: 100, convex, method, seed }),
        );
        const excesses = results.map(
          ({ allocation }, i) => costOf(costTable(i + 1, convex), allocation) / optima[i] - 1,
        );
        const share = average(results.map(({ evaluations }) => evaluations)) / 2.2;
        const label = `${convex ? "convex" : "non-convex"}, ${method}: ${excesses.filter((excess) => excess < 1e-9).length} exact, ${Math.abs(100 * average(excesses)).toFixed(1)}% over`;
        row(label, share, shares[k], share <= shares[k] + 2);
      }
    }
  },

  async "Allocate: own milliseconds an evaluation, 100 players of 50 items"() {
    for (const convex of [true, false]) {
      const began = performance.now();
      const { evaluations } = await allocateTable(costTable(1, convex, 100, 50), {
        total: 2500,
        costBound: 5000,
        convex,
      });
      const each = (performance.now() - began) / evaluations;
      row(`${convex ? "convex" : "non-convex"}, ${evaluations} evaluations`, each, "under 10", each < 10);
    }
  },

  async "Budgeted quadratic: the point after 20 evaluations"() {
    for (const [name, objective, published] of QUADRATIC_TABLE) {
      const point = await quadraticFinalPoint(objective);
      const isMet = point.every((part, i) => Math.abs(part - published[i]) < 1e-4);
      row(`${name} (reference: ${published.join(", ")})`, point[0].toFixed(4), point[1].toFixed(4), isMet);
    }
  },

  async "Rollout: radiotherapy"(seeds) {
    [2.64, 0.751, 0.479, 0.39, 0.379].forEach((published, k) => {
      const cost = policyCost(therapy.start, therapy.policies[k], 1e6);
      row(
        `cost of ${therapy.policies[k]}`,
        cost.toFixed(3),
        published.toFixed(3),
        Math.abs(cost - published) < (k === 0 ? 0.012 : 0.006),
      );
    });
    const courses = await overSeeds(seeds, course);
    // The advantages of the chosen actions over the base policy's add up to the difference in expected cost.
    const advantage = ({ state, index }) =>
      index === 4 ? 0 : qFactor(state, therapy.policies[index]) - qFactor(state, therapy.policies[4]);
    const changes = courses.map((steps) => steps.reduce((total, step) => total + advantage(step), 0));
    const error = Math.sqrt(average(changes.map((change) => (change - average(changes)) ** 2)) / (seeds - 1));
    row(
      `rollout's cost less the base policy's (± ${error.toPrecision(1)})`,
      average(changes),
      "0, or less",
      average(changes) <= 2 * error,
    );

    const steps = courses.slice(0, 3).flat();
    const summary = async (options) => {
      const results = await overSeeds(steps.length, (k) => decideDose(steps[k - 1].state, { seed: k, ...options }));
      return [average(results.map(({ evaluations }) => evaluations)), average(results.map(({ pcs }) => pcs))];
    };
    row("trajectories a decision, on the states of 3 courses", "number", "mean PCS");
    for (const scheme of ["by-policy", "by-state", "finite-states"]) row(scheme, ...(await summary({ scheme })));
    for (const size of [2000, 4000, 8000])
      row(`${size} for every state`, ...(await summary({ initialReplications: size, maxReplications: size })));
  },
};
