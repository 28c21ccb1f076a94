// The test problems of the papers on decisions.
import { allocate, optimize, rollout, selectBest, smallestResource } from "stillpoint";
import { radiotherapy } from "stillpoint/testfunctions";
import { Random } from "../../dist/src/core/statistics/random.js";
import { average, overSeeds } from "../support.js";

/** Pujowidianto et al.: design i has mean i and constraint 12 − i, so the best feasible one is 7, at index 6. */
export async function constrainedPcs(budget, method, trials) {
  const simulate = (design, { random }) => {
    const stream = new Random(random);
    return { value: design + 2 * stream.normal(), constraint: 12 - design + 2 * stream.normal() };
  };
  const designs = Array.from({ length: 11 }, (_, k) => k + 1);
  return average(
    await overSeeds(trials, async (seed) =>
      Number((await selectBest({ designs, simulate, limit: 5.5, budget, method, seed })).index === 6),
    ),
  );
}

/** Fenn and Vázquez-Abad's (16) with 10/b added. Its mean is least at u = 2.86387, where it is 2.238918 + 10/b. */
export function mixed(resource, control, { random }) {
  const draw = -control * Math.log(1 - random());
  return {
    value: Math.log(draw + 1) + 4 / (2 * draw + 1) + 10 / resource,
    derivative: (draw / control) * (1 / (draw + 1) - 8 / (2 * draw + 1) ** 2),
  };
}

export const sizeMixed = (options) =>
  smallestResource({
    simulate: mixed,
    resource: [1, 64],
    control: [0.5, 5],
    limit: 3.2,
    tolerance: 0.01,
    budget: 500_000,
    ...options,
  });

/** Random instances: each player's cost for 0 items and up. */
export function costTable(seed, convex, players = 20, items = 10) {
  const { uniform } = Random.from("allocation", seed);
  return Array.from({ length: players }, () => {
    const scale = 100 * uniform();
    const drops = Array.from({ length: items }, () => scale * uniform());
    if (convex) drops.sort((a, b) => b - a);
    return Array.from({ length: items + 1 }, (_, k) => drops.slice(k).reduce((total, drop) => total + drop, 0));
  });
}

export const costOf = (table, allocation) =>
  allocation.reduce((total, items, player) => total + table[player][items], 0);

export const allocateTable = (table, options) =>
  allocate({
    cost: (player, items) => table[player][items],
    limits: table.map(({ length }) => length - 1),
    costBound: 1000,
    ...options,
  });

const valley = ([a, b]) => 1 - 2 * a - a * b + 1.5 * a * a + 0.5 * b * b;
const well = (width) => (x) => 10 * (1 - Math.exp((-0.5 * valley(x)) / width ** 2));

/** Daughety and Turnquist's functions, each with the final point that the true Hessian gives. */
export const QUADRATIC_TABLE = [
  ["ψ1", (x) => valley(x) ** 2, [1.9235, 1.7321]],
  ["ψ2", ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2, [0.0004, 5.4255]],
  ["ψ3, σ=1", well(1), [0.0005, 0.0005]],
  ["ψ3, σ=3", well(3), [0.3716, 0.5523]],
  ["ψ3, σ=5", well(5), [0.7074, 0.9463]],
];

/** The 21st run is at the optimum of the fit to 20. The design region is [−5, 5]², in a box that no iterate leaves. */
export async function quadraticFinalPoint(objective) {
  const points = [];
  const phase2 = { method: "budgeted-quadratic", convex: false, initialRadius: 0.0005 };
  const spy = (x) => (points.push(x), objective(x));
  await optimize({
    objective: spy,
    lower: [-5000, -5000],
    upper: [5000, 5000],
    noise: "none",
    budget: 21,
    phase1: "none",
    phase2,
  });
  return points.at(-1);
}

export const therapy = radiotherapy();

export function policyCost(state, policy, courses) {
  const run = { random: Random.from("courses").uniform };
  return average(Array.from({ length: courses }, () => therapy.simulate(state, run, policy)));
}

export const decideDose = (state, options) =>
  rollout({
    actions: therapy.policies,
    outcomes: (policy) => therapy.outcomes(state, policy),
    simulate: therapy.simulate,
    indifference: 0.01,
    scheme: "by-policy",
    budget: 1e7,
    ...options,
  });
