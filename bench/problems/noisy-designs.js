// Formulas over noisy outputs, whose mean over runs is the aim. `least` is the lowest mean that any study has reached.
import { times } from "./fit-problem.js";
import { problems as exact } from "./specifications.js";

const named = (name) => exact.find((problem) => problem.name === name);
const box = (count, low, high, start) => ({
  lower: times(count, () => low),
  upper: times(count, () => high),
  start: times(count, () => start),
});

/** Each output has an error of its own. */
const measured = (name, problem, deviation, least) => ({
  ...problem,
  name,
  least,
  simulate: (x, random) =>
    Object.fromEntries(
      Object.entries(problem.simulate(x)).map(([key, list]) => [key, list.map((y) => y + deviation * random.normal())]),
    ),
});

/** The simulator draws the errors of its parts by itself, so the study does not know them. */
const built = (name, problem, deviation, least) => ({
  ...problem,
  name,
  least,
  simulate: (x, random) => problem.simulate(x.map((value) => value * (1 + deviation * random.normal()))),
});

export const problems = [
  measured("quiet-transformer-6", named("transformer-6"), 0.003, 0.1994),
  measured("loud-transformer-6", named("transformer-6"), 0.04, 0.2495),
  measured("quiet-low-pass-7", named("low-pass-7"), 0.2, -17.25),
  built("built-transformer-6", named("transformer-6"), 0.02, 0.23),
  built("built-low-pass-7", named("low-pass-7"), 0.01, -16.1),
  {
    // Once the mean is on target, all that is left to gain lies in the size of the noise.
    name: "steadiness-4",
    ...box(4, 0, 1, 0.2),
    least: 0.0026,
    simulate: ([a, b, c, d], random) => ({
      y: a + b + (0.05 + 1.2 * (c - 0.7) ** 2 + 0.3 * b * b) * random.normal(),
      d,
    }),
    formula: "(y - 1)^2 + 0.05 * (d - 0.5)^2",
    pieces: ({ y, d }) => ({ values: [(y - 1) ** 2 + 0.05 * (d - 0.5) ** 2] }),
  },
  {
    // The longest of four paths through six tasks, plus the exact price of their speed.
    name: "paths-6",
    ...box(6, 0.1, 10, 4),
    least: 12.1,
    simulate(means, random) {
      const [a, b, c, d, e, f] = means.map((mean) => mean * random.exponential());
      return {
        paths: [a + b, c + d, e + f, a + f],
        price: means.reduce((total, mean, i) => total + (1 + i / 3) / mean, 0),
      };
    },
    formula: "max(paths) + price",
    pieces: ({ paths, price }) => ({ values: paths.map((length) => length + price) }),
  },
  {
    name: "ratio-3",
    ...box(3, 0, 1, 0.2),
    least: 0.802,
    simulate: ([a, b, c], random) => ({
      cost: (1 + a * a + (b - 0.6) ** 2 + c * c) * (1 + 0.1 * random.normal()),
      served: (1 + a + c / 2) * Math.exp(0.1 * random.normal()),
    }),
    formula: "cost / served",
    pieces: ({ cost, served }) => ({ values: [cost / served] }),
  },
];
