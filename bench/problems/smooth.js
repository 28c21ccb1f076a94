// The benchmark's problems. `standard` is the set on which the peers were measured. `second` guards against tuning to
// it: its problems are shifted and rotated, and have kinks, bounds, many basins, bad scaling and awkward noise.
import { normalCdf } from "../../dist/src/core/statistics/distributions.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { dot, norm, sequence, subtract, sum } from "../../dist/src/core/numerics/vectors.js";
import { standardSuite } from "../../dist/testfunctions/suite.js";

export const standard = standardSuite();

const cube = (dimension) => ({ lower: Array(dimension).fill(-1), upper: Array(dimension).fill(1) });

/** `shape` has its least value, 0, at the origin, which is moved to a random point of the box and turned. */
function disguised(name, dimension, shape, addNoise, noise = "white") {
  const random = Random.from(name);
  const minimizer = sequence(dimension, () => 1.2 * random.uniform() - 0.6);
  const axes = [];
  while (axes.length < dimension) {
    let axis = sequence(dimension, () => random.normal());
    for (const other of axes)
      axis = subtract(
        axis,
        other.map((part) => part * dot(axis, other)),
      );
    axes.push(axis.map((part) => part / norm(axis)));
  }
  const turned = (x) => axes.map((axis) => dot(axis, subtract(x, minimizer)));
  const mean = (x) => shape(turned(x));
  const objective = (x, run) => addNoise(mean(x), new Random(run.random), turned(x));
  return { name: `${name}-${dimension}`, mean, optimum: 0, problem: { objective, ...cube(dimension), noise } };
}

const added = (deviation) => (value, random) => value + deviation * random.normal();
const over = (term) => (z) => sum(z.map(term));
const valley = (z) =>
  sum(z.slice(1).map((next, i) => 30 * Math.log1p((2 * next - 4 * z[i] ** 2 - 2 * z[i]) ** 2) + 4 * z[i] ** 2));
const WELLS = [
  [0, 0, 0, 1],
  [0.7, -0.5, 0.2, 0.7],
  [-0.5, 0.6, 0.4, 0.6],
  [0.1, 0.4, -0.8, 0.75],
];

/** Two of its four parameters end on a bound. */
function corner() {
  const mean = ([a, b, c, d]) =>
    Math.exp(1 - a) - 1 + Math.log(2 + b) + Math.log(Math.cosh(3 * (c - 0.4 * a))) + Math.sin(d + c + 0.5 * b) ** 2;
  const objective = (x, run) => added(0.1)(mean(x), new Random(run.random));
  return { name: "corner-4", mean, optimum: 0, problem: { objective, ...cube(4), noise: "white" } };
}

/** Five products with lognormal demand. Every run's cost has kinks, and its mean is smooth. */
function newsvendor() {
  const products = [
    [20, 0.3, 2],
    [35, 0.5, 4],
    [50, 0.2, 1],
    [15, 0.6, 9],
    [60, 0.4, 0.5],
  ];
  const costOf = (stock, [typical, spread, penalty]) => {
    const position = Math.log(stock / typical) / spread;
    const demand = typical * Math.exp((spread * spread) / 2);
    const shortage = demand * normalCdf(spread - position) - stock * normalCdf(-position);
    return stock - demand + (1 + penalty) * shortage;
  };
  const least = (product) => Math.min(...sequence(20_000, (k) => costOf(1 + k / 200, product)));
  const objective = (x, run) => {
    const random = new Random(run.random);
    const day = (stock, i) => {
      const excess = stock - products[i][0] * Math.exp(products[i][1] * random.normal());
      return Math.max(excess, -products[i][2] * excess);
    };
    return sum(sequence(10, () => sum(x.map(day)))) / 10;
  };
  const mean = (x) => sum(x.map((stock, i) => costOf(stock, products[i])));
  const problem = { objective, lower: Array(5).fill(1), upper: Array(5).fill(120), noise: "crn" };
  return { name: "newsvendor-5", mean, optimum: sum(products.map(least)), problem };
}

/** The simulator fails just beyond the optimum. */
function cliff() {
  return disguised(
    "cliff",
    3,
    over((z, i) => Math.expm1((1 + i) * z) - (1 + i) * z),
    (value, random, z) => (z[0] + z[1] > 0.1 ? NaN : added(0.03)(value, random)),
  );
}

export const second = [
  disguised(
    "kink",
    3,
    over((z, i) => (1 + i) * Math.max(z, -2 * z)),
    added(0.1),
  ),
  corner(),
  disguised(
    "ripples",
    2,
    over((z) => 9 * z * z + 3 * (1 - Math.cos(12 * z))),
    added(0.3),
  ),
  disguised(
    "funnel",
    5,
    (z) => 5 * -Math.expm1(-norm(z)) + 0.5 * (1 - sum(z.map((part) => Math.cos(15 * part))) / 5),
    added(0.1),
  ),
  disguised(
    "wells",
    3,
    (z) => Math.min(...WELLS.map((well) => 1 - well[3] / (1 + 15 * norm(subtract(z, well.slice(0, 3))) ** 2))),
    added(0.03),
  ),
  disguised(
    "needle",
    6,
    over((z, i) => Math.hypot(1, 3 ** i * z) - 1),
    (value, random) => (value + 0.1) * Math.exp(0.3 * random.normal() - 0.045) - 0.1,
  ),
  disguised(
    "heavy-tails",
    3,
    over((z, i) => Math.log1p((2 + 3 * i) * z * z)),
    (value, random) => value + 0.1 * random.normal() * random.studentScale(2),
  ),
  disguised("valley", 4, valley, added(0.2)),
  disguised(
    "coin",
    2,
    (z) => 0.7 * -Math.expm1(-2 * z[0] ** 2 - 5 * z[1] ** 2),
    (value, random) => Number(random.uniform() < value + 0.2) - 0.2,
  ),
  disguised(
    "tilt",
    8,
    over((z, i) => Math.cosh((1 + i / 4) * z) - 1),
    (value, random, z) => value + 5 * random.normal() + 0.3 * sum(z.map((part) => part * random.normal())),
    "crn",
  ),
  newsvendor(),
  cliff(),
];
