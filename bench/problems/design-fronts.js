// Trade-offs among worst cases over sweeps. bench/peers/design-fronts.py works out their true fronts.
// `valuesOf` restates the objectives of one run, all minimized, and `excessesOf` its constraints.
import { decibels, ladder, reflection, size, sweep, throughLines, yagi } from "./devices.js";
import { stream } from "./random.js";

const { PI, sqrt, hypot, max } = Math;
const total = (values) => values.reduce((a, b) => a + b);
const scaledBy = (values, factor) => values.map((value) => value * factor);
const sumOf = (from, to) =>
  sweep(from, to, to - from + 1)
    .map((i) => `x${i}`)
    .join(" + ");

/** Three sections of line into a load of 10: their impedances, and then their lengths in quarter waves. */
const transformer = {
  lower: [1, 1, 1, 0.2, 0.2, 0.2],
  upper: [10, 10, 10, 1.5, 1.5, 1.5],
  simulate(x) {
    const linesAt = (f) => [0, 1, 2].map((i) => [x[i], (PI / 2) * f * x[3 + i]]);
    const values = sweep(0.5, 1.5, 21).map((f) => reflection(throughLines(linesAt(f), 10)));
    return { re: values.map(([re]) => re), im: values.map(([, im]) => im) };
  },
  objectives: { reflection: { minimize: "max(hypot(re, im))" }, length: { minimize: sumOf(4, 6) } },
  valuesOf: ({ re, im }, x) => [max(...re.map((part, i) => hypot(part, im[i]))), total(x.slice(3))],
};

const lowPass = (middle) => ({
  lower: scaledBy(middle, 0.4),
  upper: scaledBy(middle, 1.6),
  simulate: (x) => ({
    s11: sweep(0.03, 1, 40).map((omega) => decibels(size(ladder(x, omega)))),
    s21: [1.5, 2].map((omega) => decibels(sqrt(max(0, 1 - size(ladder(x, omega)) ** 2)))),
  }),
  objectives: { echo: { minimize: "max(s11)" }, leak: { minimize: "max(s21)" } },
  constraints: ["echo <= -6", "leak <= -12"],
  valuesOf: ({ s11, s21 }) => [max(...s11), max(...s21)],
  excessesOf: ({ s11, s21 }) => [max(...s11) + 6, max(...s21) + 12],
});

const [LENGTHS, SPACINGS] = [
  [0.49, 0.465, 0.43, 0.425, 0.42, 0.42],
  [0.2, 0.15, 0.25, 0.25, 0.25],
];

const beam = {
  start: [...LENGTHS, ...SPACINGS],
  lower: [...scaledBy(LENGTHS, 0.9), ...scaledBy(SPACINGS, 0.5)],
  upper: [...scaledBy(LENGTHS, 1.1), ...scaledBy(SPACINGS, 1.5)],
  simulate(x) {
    const rows = sweep(0.985, 1.015, 5).map((f) => yagi(x.slice(0, 6), x.slice(6), f));
    return {
      forward: rows.map(({ forward }) => forward),
      backward: rows.map(({ backward }) => backward),
      mismatch: rows.map(({ impedance }) => size(reflection(impedance, 28))),
    };
  },
  objectives: { loss: { minimize: "-min(forward)" }, boom: { minimize: sumOf(7, 11) } },
  constraints: ["mismatch <= 0.33", "forward - backward >= 10"],
  valuesOf: ({ forward }, x) => [-Math.min(...forward), total(x.slice(6))],
  excessesOf: ({ forward, backward, mismatch }) => [
    max(...mismatch) - 0.33,
    max(...forward.map((gain, i) => 10 - gain + backward[i])),
  ],
};

/** `error` is the standard deviation of each part, as a share of its value. The study is not told of it. */
export const problems = [
  { name: "transformer", ...transformer },
  { name: "low-pass", ...lowPass([1.1, 1.4, 2, 1.6, 2, 1.4, 1.1]) },
  { name: "yagi", ...beam },
  { name: "noisy-transformer", ...transformer, error: 0.02 },
  { name: "noisy-low-pass", ...lowPass([1.1, 1.4, 2, 1.4, 1.1]), error: 0.02 },
];

const built = (x, error, random) => x.map((value) => value * (1 + error * random.normal()));

export function studyOf({ lower, upper, start, simulate, objectives, constraints, error }) {
  const objective = (x, { seed }) => simulate(error ? built(x, error, stream(seed)) : x);
  return { lower, upper, start, objective, objectives, constraints, noise: error ? "white" : "none" };
}

/** The means of a design's objectives, and whether those of its limits are met. Builds come in mirrored pairs. */
export function truthOf({ simulate, valuesOf, excessesOf = () => [], error }, x) {
  const pairOf = (seed) => [error, -error].map((signed) => built(x, signed, stream(seed)));
  const runs = (error ? sweep(1, 400, 400).flatMap((_, seed) => pairOf(seed)) : [x]).map((one) => simulate(one));
  const meansOf = (rows) => rows[0].map((_, i) => total(rows.map((row) => row[i])) / rows.length);
  return {
    values: meansOf(runs.map((run) => valuesOf(run, x))),
    isFeasible: meansOf(runs.map(excessesOf)).every((excess) => excess <= 0),
  };
}
