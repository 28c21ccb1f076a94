// Noisy problems of 30, 60 and 100 parameters. Each has an exact `mean`, whose lowest value in the box is `least`.
import { normalCdf } from "../../dist/src/core/statistics/distributions.js";
import { dot, norm, orthonormalize, sequence, subtract, sum } from "../../dist/src/core/numerics/vectors.js";
import { clip } from "../support.js";
import { stream } from "./random.js";

const box = (n, low, high) => ({ lower: sequence(n, () => low), upper: sequence(n, () => high) });

/** Moves the origin to a random point of the box from −1 to 1, and turns the axes. */
function disguise(n, random) {
  const origin = sequence(n, () => 1.2 * random.uniform() - 0.6);
  const axes = orthonormalize(sequence(n, () => sequence(n, random.normal)));
  return (x, offset = subtract(x, origin)) => axes.map((axis) => dot(axis, offset));
}

/** A bowl whose curvatures span three decades, along no parameter's axis. */
function ellipsoid(n, random) {
  const turned = disguise(n, random);
  const mean = (x) => sum(turned(x).map((z, i) => 1000 ** (i / (n - 1)) * z * z)) / n;
  return { ...box(n, -1, 1), noise: "white", mean, least: 0, simulate: (x, { normal }) => mean(x) + 0.1 * normal() };
}

/** A curved valley, with noise that grows with the height. */
function rosenbrock(n) {
  const mean = (x) => sum(x.slice(1).map((next, i) => 100 * (next - x[i] ** 2) ** 2 + (1 - x[i]) ** 2));
  const simulate = (x, { normal }) => mean(x) * Math.exp(0.02 * normal() - 0.0002) + normal();
  return { ...box(n, -2, 2), noise: "white", mean, least: 0, simulate };
}

/** Ackley's funnel, covered in ripples, with skewed noise. */
function ripples(n, random) {
  const turned = disguise(n, random);
  const mean = (x, z = turned(x).map((part) => 10 * part)) =>
    20 * (1 - Math.exp((-0.2 * norm(z)) / Math.sqrt(n))) +
    Math.E -
    Math.exp(sum(z.map((part) => Math.cos(2 * Math.PI * part))) / n);
  const simulate = (x, { exponential }) => mean(x) + 0.3 * (exponential() - 1);
  return { ...box(n, -1, 1), noise: "white", mean, least: 0, simulate };
}

/** The stock of each product, for a day's exponential demand. Each run's cost has a kink in every parameter. */
function newsvendor(n, random) {
  const products = sequence(n, () => ({ demand: 4 * 10 ** random.uniform(), penalty: 1 + 8 * random.uniform() }));
  const mean = (stock) =>
    sum(products.map(({ demand: m, penalty: p }, i) => stock[i] - m + (1 + p) * m * Math.exp(-stock[i] / m)));
  const simulate = (stock, { exponential }) =>
    sum(
      products.map(({ demand, penalty }, i, _, left = stock[i] - demand * exponential()) =>
        Math.max(left, -penalty * left),
      ),
    );
  const least = mean(products.map(({ demand, penalty }) => demand * Math.log1p(penalty)));
  return { ...box(n, 0, 200), noise: "crn", mean, least, simulate };
}

/** The heat in each hour, for a room that cools slowly under random weather. Much of the best plan lies on the bounds. */
function heating(n) {
  const [kept, weather, price] = [0.85, 0.3, 0.5];
  const wanted = (hour) => (hour % 24 >= 8 && hour % 24 < 20 ? 5 : 1.5);
  const misses = (heat, gust, level = 2) =>
    heat.map((part, hour) => (level = kept * level + part + gust()) - wanted(hour));
  const cost = (heat, gust) => sum(misses(heat, gust).map((miss, hour) => miss * miss + price * heat[hour]));
  const ofWeather = sum(sequence(n, (hour) => (weather ** 2 * (1 - kept ** (2 * hour + 2))) / (1 - kept ** 2)));
  const mean = (heat) => cost(heat, () => 0) + ofWeather;
  // The mean is convex, so projected gradient steps find its least value.
  const best = sequence(n, () => 0);
  for (let step = 0; step < 3000; step++)
    misses(best, () => 0).reduceRight((later, miss, hour) => {
      const slope = kept * later + 2 * miss;
      best[hour] = clip(best[hour] - 0.01 * (slope + price), 0, 1);
      return slope;
    }, 0);
  const simulate = (heat, { normal }) => cost(heat, () => weather * normal());
  return { ...box(n, 0, 1), noise: "crn", mean, least: mean(best), simulate };
}

/** The weights of a score that sorts 500 cases, counting its mistakes. Only a fifth of its inputs tell the classes apart. */
function screening(n, random) {
  const spreads = sequence(n, () => 0.5 * 4 ** random.uniform());
  const signal = sequence(n, (i) => (i % 5 === 0 ? random.normal() : 0));
  const shifts = signal.map((part, i) => (1.5 * part * spreads[i]) / norm(signal));
  const mean = (weights) => 500 * normalCdf(-dot(weights, shifts) / (norm(weights.map((w, i) => w * spreads[i])) || 1));
  const simulate = (weights, { uniform }, chance = mean(weights) / 500) =>
    sum(sequence(500, () => Number(uniform() < chance)));
  return { ...box(n, -1, 1), noise: "white", mean, least: 500 * normalCdf(-1.5), simulate };
}

export const problems = [ellipsoid, rosenbrock, ripples, newsvendor, heating, screening].flatMap((make, k) =>
  [30, 60, 100].map((n) => {
    const { mean, least, simulate, ...study } = make(n, stream(1000 * k + n));
    const objective = (x, { seed }) => simulate(x, stream(seed));
    return { name: `${make.name}-${n}`, mean, optimum: least, problem: { ...study, objective } };
  }),
);
