// Fits that are set aside: never tune on them. Each `least` is the lowest chi-squared that SciPy's `least_squares` found
// within the box, on a copy of the model in Python, from the truth and from 20 random starts.
import { linear, log, synthetic, times } from "../fit-problem.js";

const { exp, cos, sin, hypot, PI } = Math;

/** Hill's curve, at doses over four decades. */
const doseResponse = {
  box: [linear(0, 50), linear(10, 500), log(1e-3, 1e3), linear(0.2, 6)],
  truth: [8, 140, 0.7, 1.8],
  least: 25.0448,
  mean: ([base, rise, half, slope]) => times(24, (k) => base + rise / (1 + (half / 10 ** (k / 6 - 2)) ** slope)),
  error: (response) => 1 + 0.05 * response,
};

/** A damped oscillation. Wrong frequencies make false minima. */
const ringing = {
  box: [linear(0.5, 10), log(0.01, 2), linear(0.5, 6), linear(-PI, PI), linear(-3, 3)],
  truth: [4, 0.18, 2.1, 0.9, 0.6],
  start: [2, 0.5, 3.5, 0, 0],
  least: 53.0244,
  mean: ([size, damping, frequency, phase, level]) =>
    times(50, (k) => level + size * exp((-damping * k) / 4) * cos((frequency * k) / 4 + phase)),
  error: () => 0.15,
};

/** A puff drifts past nine sensors, read at five times. For most sources they read almost nothing. */
const puff = {
  box: [linear(-10, 10), linear(-10, 10), log(10, 1e4), log(0.1, 10), linear(-2, 2), linear(-2, 2)],
  truth: [-4, 2.5, 600, 1.2, 0.9, -0.5],
  least: 43.3553,
  mean: ([east, north, mass, diffusion, u, v]) =>
    times(45, (k) => {
      const [x, y, time] = [4 * (k % 3) - 4, 4 * (Math.floor(k / 3) % 3) - 4, 1 + 2 * Math.floor(k / 9)];
      const spread = 4 * diffusion * time;
      return (mass / (PI * spread)) * exp(-(hypot(x - east - u * time, y - north - v * time) ** 2) / spread);
    }),
  error: (reading) => 0.1 + 0.08 * reading,
};

/** Both parts of the impedance of a resistor and two Cole–Cole arcs that overlap. It is badly conditioned. */
const impedance = {
  box: [log(0.1, 100), log(1, 1e3), log(1e-5, 1e-2), linear(0.4, 1), log(1, 1e3), log(1e-3, 10), linear(0.4, 1)],
  truth: [5, 40, 2e-3, 0.85, 110, 0.06, 0.7],
  least: 51.0729,
  mean: ([series, ...arcs]) =>
    times(25, (k) => {
      const parts = [series, 0];
      for (const [resistance, time, power] of [arcs.slice(0, 3), arcs.slice(3)]) {
        const size = (10 ** (k / 4 - 1) * time) ** power;
        const [real, imaginary] = [1 + size * cos((PI * power) / 2), size * sin((PI * power) / 2)];
        parts[0] += (resistance * real) / (real ** 2 + imaginary ** 2);
        parts[1] += (resistance * imaginary) / (real ** 2 + imaginary ** 2);
      }
      return parts;
    }).flat(),
  error: (part) => 0.1 + 0.02 * part,
};

// Numbers for names, so that a table tells whoever tunes nothing about the problems.
export const problems = [doseResponse, ringing, puff, impedance].map((problem, k) =>
  synthetic({ name: `held-out-${k + 1}`, ...problem }),
);
