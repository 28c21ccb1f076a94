// Designs that are judged by their worst point in a sweep, from a sound first design. None has noise.
// `pieces` restates `formula` and `constraints`: the largest of `values` is minimized, and no `excess` may pass 0.
import { decibels, ladder, reflection, size, sweep, throughLines, yagi } from "./devices.js";
import { times } from "./fit-problem.js";

const { PI, sqrt, hypot, abs } = Math;
export const around = (start, share) => ({
  start,
  lower: start.map((value) => value * (1 - share)),
  upper: start.map((value) => value * (1 + share)),
});
const complex = (values) => ({ re: values.map(([re]) => re), im: values.map(([, im]) => im) });
const worstReflection = {
  formula: "max(hypot(re, im))",
  pieces: ({ re, im }) => ({ values: re.map((part, i) => hypot(part, im[i])) }),
};

/** Quarter-wave sections into a higher load: their impedances, and then their lengths. */
export const transformer = (load, band, points) => (x) =>
  complex(
    sweep(1 - band, 1 + band, points).map((f) =>
      reflection(
        throughLines(
          times(x.length / 2, (i) => [x[i], (PI / 2) * f * x[x.length / 2 + i]]),
          load,
        ),
      ),
    ),
  );

/** The best worst gain over a band, with limits on the match and the back lobe. Lengths come first, and then spacings. */
function beam({ lengths, spacings, band, feed, match, ratio }) {
  const [ofLengths, ofSpacings] = [around(lengths, 0.1), around(spacings, 0.5)];
  return {
    ...Object.fromEntries(["start", "lower", "upper"].map((key) => [key, [...ofLengths[key], ...ofSpacings[key]]])),
    simulate(x) {
      const rows = sweep(1 - band, 1 + band, 5).map((f) =>
        yagi(x.slice(0, lengths.length), x.slice(lengths.length), f),
      );
      return {
        forward: rows.map((row) => row.forward),
        backward: rows.map((row) => row.backward),
        mismatch: rows.map((row) => size(reflection(row.impedance, feed))),
      };
    },
    formula: "max(-forward)",
    constraints: [`mismatch <= ${match}`, `forward - backward >= ${ratio}`],
    pieces: ({ forward, backward, mismatch }) => ({
      values: forward.map((gain) => -gain),
      excess: [
        ...mismatch.map((value) => value - match),
        ...forward.map((gain, i) => (ratio - gain + backward[i]) / 20),
      ],
    }),
  };
}

/** The field of a symmetric line array at u = sin θ, against its peak. Places are in wavelengths from the middle. */
const arrayField = (weights, places, u) =>
  weights.reduce((total, w, i) => total + w * Math.cos(2 * PI * places[i] * u), 0) / weights.reduce((a, b) => a + b);

/** The weights of so many pairs of elements, for the lowest side lobes at so many angles. */
export const taper = (pairs, angles) => ({
  start: times(pairs, () => 0.6),
  lower: times(pairs, () => 0.05),
  upper: times(pairs, () => 1),
  simulate: (x) => ({
    level: sweep(1.6 / pairs, 1, angles).map((u) =>
      decibels(
        abs(
          arrayField(
            x,
            times(pairs, (i) => 0.25 + i / 2),
            u,
          ),
        ),
      ),
    ),
  }),
  formula: "max(level)",
  pieces: ({ level }) => ({ values: level }),
});

export const problems = [
  {
    name: "transformer-6",
    start: [1.5, 3, 6, 0.8, 1.2, 0.8],
    lower: [1, 1, 1, 0.5, 0.5, 0.5],
    upper: [10, 10, 10, 1.5, 1.5, 1.5],
    simulate: transformer(10, 0.5, 21),
    ...worstReflection,
  },
  {
    name: "low-pass-7",
    ...around([1.5, 1.5, 2.4, 1.6, 2.4, 1.5, 1.5], 0.6),
    simulate: (x) => ({
      s11: sweep(0.03, 1, 40).map((omega) => decibels(size(ladder(x, omega)))),
      s21: [1.5, 2].map((omega) => decibels(sqrt(Math.max(0, 1 - size(ladder(x, omega)) ** 2)))),
    }),
    formula: "max(s11)",
    constraints: ["s21 <= -35"],
    pieces: ({ s11, s21 }) => ({ values: s11, excess: s21.map((value) => (value + 35) / 20) }),
  },
  { name: "taper-16", ...taper(16, 120) },
  {
    name: "yagi-11",
    ...beam({
      lengths: [0.49, 0.465, 0.43, 0.425, 0.42, 0.42],
      spacings: [0.2, 0.15, 0.25, 0.25, 0.25],
      band: 0.015,
      feed: 28,
      match: 0.33,
      ratio: 10,
    }),
  },
  {
    name: "yagi-23",
    ...beam({
      lengths: [0.49, 0.465, 0.43, 0.425, 0.42, 0.416, 0.412, 0.408, 0.405, 0.402, 0.4, 0.398],
      spacings: [0.2, 0.1, 0.18, 0.215, 0.25, 0.28, 0.3, 0.315, 0.33, 0.345, 0.36],
      band: 0.015,
      feed: 35,
      match: 0.33,
      ratio: 14,
    }),
  },
  {
    name: "sparse-array-30",
    start: times(30, () => 0.7),
    lower: times(30, () => 0.5),
    upper: times(30, () => 1.2),
    simulate(gaps) {
      const places = gaps.reduce((all, gap, i) => [...all, i ? all[i - 1] + gap : gap / 2], []);
      return {
        field: sweep(0.03, 0.8, 240).map((u) =>
          arrayField(
            times(30, () => 1),
            places,
            u,
          ),
        ),
      };
    },
    formula: "max(abs(field))",
    pieces: ({ field }) => ({ values: [...field, ...field.map((value) => -value)] }),
  },
];
