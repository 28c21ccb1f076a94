// Noise-free problems on which DIRECT's and UOBYQA's evaluation counts are known.
import { branin, goldsteinPrice, hartmann } from "stillpoint/testfunctions";

const total = (items, term) => items.reduce((sum, item, i) => sum + term(item, i), 0);
const box = (dimension, low, high) => ({ lower: Array(dimension).fill(low), upper: Array(dimension).fill(high) });
const fromTestFunction = ({ mean, optimum, problem: { lower, upper } }) => ({ objective: mean, optimum, lower, upper });

const SHEKEL_WELLS = [
  [0.1, 4, 4, 4, 4],
  [0.2, 1, 1, 1, 1],
  [0.2, 8, 8, 8, 8],
  [0.4, 6, 6, 6, 6],
  [0.4, 3, 7, 3, 7],
  [0.6, 2, 9, 2, 9],
  [0.3, 5, 5, 3, 3],
  [0.7, 8, 1, 8, 1],
  [0.5, 6, 2, 6, 2],
  [0.5, 7, 3.6, 7, 3.6],
];
const shekel = (wells, optimum) => ({
  objective: (x) =>
    -total(
      SHEKEL_WELLS.slice(0, wells),
      ([width, ...centre]) => 1 / (width + total(x, (v, i) => (v - centre[i]) ** 2)),
    ),
  optimum,
  ...box(4, 0, 10),
});

const HARTMANN_WELLS = [
  [1, [3, 10, 30], [0.3689, 0.117, 0.2673]],
  [1.2, [0.1, 10, 35], [0.4699, 0.4387, 0.747]],
  [3, [3, 10, 30], [0.1091, 0.8732, 0.5547]],
  [3.2, [0.1, 10, 35], [0.03815, 0.5743, 0.8828]],
];
const hartmann3 = (x) =>
  -total(
    HARTMANN_WELLS,
    ([depth, rates, centre]) => depth * Math.exp(-total(x, (v, i) => rates[i] * (v - centre[i]) ** 2)),
  );
const camel = ([x, y]) => (4 - 2.1 * x * x + x ** 4 / 3) * x * x + x * y + (4 * y * y - 4) * y * y;
const waves = (x) => total([1, 2, 3, 4, 5], (j) => j * Math.cos((j + 1) * x + j));

/** `count`: evaluations by the end of the iteration that comes within 0.01% of the optimum. */
export const directProblems = [
  { name: "Shekel 5", count: 155, ...shekel(5, -10.1531996790582) },
  { name: "Shekel 7", count: 145, ...shekel(7, -10.4029405668187) },
  { name: "Shekel 10", count: 145, ...shekel(10, -10.536409816692) },
  { name: "Hartmann 3", count: 199, objective: hartmann3, optimum: -3.86278214782076, ...box(3, 0, 1) },
  { name: "Hartmann 6", count: 571, ...fromTestFunction(hartmann()) },
  { name: "Branin", count: 195, ...fromTestFunction(branin()) },
  { name: "Goldstein-Price", count: 191, ...fromTestFunction(goldsteinPrice()) },
  { name: "Six-hump camel", count: 285, objective: camel, optimum: -1.0316284535, lower: [-3, -2], upper: [3, 2] },
  {
    name: "Shubert",
    count: 2967,
    objective: ([x, y]) => waves(x) * waves(y),
    optimum: -186.730908831,
    ...box(2, -10, 10),
  },
];

/** How badly x serves as the nodes of an equal-weight quadrature on [0, 1]. */
function chebyquad(x) {
  let [previous, current] = [x.map(() => 1), x.map((v) => 2 * v - 1)];
  return total(x, (_, i) => {
    const degree = i + 1;
    const error = total(current, (v) => v) / x.length + (degree % 2 === 0 ? 1 / (degree * degree - 1) : 0);
    [previous, current] = [current, current.map((v, j) => 2 * (2 * x[j] - 1) * v - previous[j])];
    return error * error;
  });
}

/** Powell's runs, with his counts. */
export const chebyquadRuns = [
  [2, 25, 0],
  [4, 73, 0],
  [6, 135, 0],
  [8, 252, 3.516873725677931e-3],
].map(([dimension, count, optimum]) => ({
  dimension,
  count,
  optimum,
  options: {
    objective: chebyquad,
    ...box(dimension, 0, 1),
    start: Array.from({ length: dimension }, (_, i) => (i + 1) / (dimension + 1)),
    noise: "none",
    budget: 5000,
    phase1: "none",
    phase2: { method: "uobyqa", initialRadius: 0.2 / (dimension + 1), finalRadius: 1e-8 },
  },
}));
