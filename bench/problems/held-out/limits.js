// Designs under limits that are set aside: never tune on them. They have the form of suites/limits.js.
import { times } from "../fit-problem.js";
import { box, total } from "../operations.js";

const dot = (a, b) => total(a.map((value, i) => value * b[i]));

/** The cheapest crate that holds 40 and is not slender. Closed form: by the inequality of means, its three costs are equal. */
const crate = {
  ...box(3, 0.1, 30),
  optimum: 3 * Math.cbrt(2 * 3 * 5 * 40 ** 2),
  mean: ([a, b, height]) => [2 * a * b + 3 * a * height + 5 * b * height, 40 / (a * b * height) - 1, height / b - 1],
};

/**
 * Four layers must weaken two kinds of radiation. The feasible set and the cost are convex, and the prices are chosen so
 * that `best` meets the Karush–Kuhn–Tucker conditions with both multipliers 1.
 */
function shield() {
  const [best, gamma, neutron] = [
    [2, 1, 3, 1.5],
    [0.9, 0.1, 0.4, 0.2],
    [0.1, 1.1, 0.2, 0.6],
  ];
  const prices = best.map((depth, i) => (gamma[i] + neutron[i]) / (2 * depth));
  const cost = (depths) => total(depths.map((depth, i) => prices[i] * depth ** 2));
  return {
    ...box(4, 0, 12),
    optimum: cost(best),
    mean: (depths) => [
      cost(depths),
      ...[gamma, neutron].map((rates) => Math.exp(dot(rates, best) - dot(rates, depths)) - 1),
    ],
  };
}

/** A cost that is linear in seven coupled deviations, which must stay in a ball. Closed form, by Cauchy–Schwarz. */
function blend() {
  const gains = [3, 1, 2, 0.5, 1.5, 2.5, 1];
  return {
    ...box(7, -4, 6),
    optimum: 20 - Math.hypot(...gains),
    mean(x) {
      const deviations = x.map((value, i) => (value - 0.6 * (x[i - 1] ?? 0)) / (1 + 0.3 * i));
      return [20 - dot(gains, deviations), dot(deviations, deviations) - 1];
    },
  };
}

/** Whole numbers of spares for four subsystems in series, under limits on failure and on weight. By brute force. */
function spares() {
  const [failures, prices, weights] = [
    [0.3, 0.15, 0.45, 0.25],
    [4, 9, 2, 6],
    [3, 1, 6, 2],
  ];
  const mean = (counts) => [
    dot(prices, counts),
    (1 - counts.reduce((working, count, i) => working * (1 - failures[i] ** count), 1)) / 0.005 - 1,
    dot(weights, counts) / 85 - 1,
  ];
  const designs = times(12 ** 4, (k) => mean(times(4, (i) => 1 + (Math.floor(k / 12 ** i) % 12))));
  const feasible = designs.filter(([, failure, weight]) => failure <= 0 && weight <= 0);
  return { ...box(4, 1, 12), integer: true, optimum: Math.min(...feasible.map(([cost]) => cost)), mean };
}

// Numbers for names, so that a table tells whoever tunes nothing about the problems.
export const problems = [crate, shield(), blend(), spares()].map((problem, k) => ({
  name: `held-out-${k + 1}`,
  ...problem,
}));
