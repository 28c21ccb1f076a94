import { optimize } from "stillpoint";

export const real = (min, max) => ({ min, max });
export const TIMES = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
export const LINE = [1.2, 2.7, 5.4, 6.8, 9.1, 11.3, 12.6, 15.2, 16.9, 19.4];
export const line = ({ a, b }) => ({ y: TIMES.map((t) => a + b * t) });
export const fitLine = (observed, options) =>
  optimize({
    parameters: { a: real(-5, 5), b: real(0, 5) },
    objective: line,
    observed,
    noise: "none",
    budget: 100,
    ...options,
  });

export const NB = "negative-binomial";
export const CASES = [112, 61, 95, 38, 52, 19, 33, 25, 7, 16, 4, 9, 1, 0];
export const LEVELS = [9.8, 6.1, 6.9, 3.6, 3.9, 2.1, 2.3, 1.2, 1.3, 0.61, 0.74, 0.35, 0.41, 0.2];
export const WITH_OUTLIER = [10.2, 7.3, 5.6, 3.9, 7.5, 2.4, 1.5, 1.4, 0.7, 0.8, 0.6, 0.2, 0.4, 0.1];
export function decay({ A, k }, length = CASES.length) {
  const y = Array.from({ length }, (_, t) => A * Math.exp(-k * t));
  return { y, cases: y.map((level) => 10 * level) };
}
export const fitDecay = (observed, options) =>
  optimize({
    parameters: { A: real(1, 20), k: real(0.01, 2) },
    objective: (x) => decay(x, Object.values(observed.data)[0].length),
    observed,
    noise: "none",
    budget: 70,
    ...options,
  });
