// Designs whose parts are built with normal errors of `deviation`, a share of each value. `best` is the highest yield known.
import { decibels, ladder, size, sweep } from "./devices.js";
import { around, transformer } from "./specifications.js";

export const problems = [
  {
    name: "low-pass-7",
    ...around([1.181, 1.423, 2.097, 1.573, 2.097, 1.423, 1.181], 0.4),
    deviation: 0.02,
    best: 0.78,
    simulate: (x) => ({
      s11: sweep(0.05, 1, 20).map((omega) => decibels(size(ladder(x, omega)))),
      s21: decibels(Math.sqrt(1 - size(ladder(x, 1.5)) ** 2)),
    }),
    conditions: ["s11 <= -14", "s21 <= -34"],
    margin: ({ s11, s21 }) => Math.min(-14 - Math.max(...s11), -34 - s21),
  },
  {
    name: "transformer-6",
    ...around([1.55, 3, 6, 0.95, 1.05, 0.95], 0.3),
    deviation: 0.025,
    best: 0.874,
    simulate: transformer(10, 0.5, 11),
    conditions: ["hypot(re, im) <= 0.26"],
    margin: ({ re, im }) => 40 * (0.26 - Math.max(...re.map((part, i) => Math.hypot(part, im[i])))),
  },
];
