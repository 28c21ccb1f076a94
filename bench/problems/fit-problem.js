// What a calibration problem is: a box, a model of the mean outputs, observations, and the error of each.
import { stream } from "./random.js";

export const linear = (min, max) => ({ min, max });
export const log = (min, max) => ({ min, max, scale: "log" });
export const times = (count, at) => Array.from({ length: count }, (_, i) => at(i));

/** The state after each of `count` intervals, by classical Runge-Kutta steps. */
export function integrate(slope, state, interval, count, steps) {
  const h = interval / steps;
  const along = (k, share) => state.map((value, i) => value + share * h * k[i]);
  return times(count, (row) => {
    for (let step = 0; step < steps; step++) {
      const t = row * interval + step * h;
      const k1 = slope(state, t);
      const k2 = slope(along(k1, 0.5), t + h / 2);
      const k3 = slope(along(k2, 0.5), t + h / 2);
      const k4 = slope(along(k3, 1), t + h);
      state = state.map((value, i) => value + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
    }
    return state;
  });
}

/** Synthetic observations: the model at `truth`, plus normal errors whose size `error` gives for each mean. */
export function synthetic({ error, ...problem }) {
  const random = stream(20261221);
  const exact = problem.mean(problem.truth);
  const errors = exact.map(error);
  return { ...problem, errors, observed: exact.map((value, i) => value + errors[i] * random.normal()) };
}

export const chiSquared = ({ mean, observed, errors }, x) =>
  mean(x).reduce((total, value, i) => total + ((value - observed[i]) / errors[i]) ** 2, 0);

/** One noisy run: each output is off by as much as an observation is. */
export function noisyRun({ mean, errors }, x, seed) {
  const random = stream(seed);
  return mean(x).map((value, i) => value + errors[i] * random.normal());
}
