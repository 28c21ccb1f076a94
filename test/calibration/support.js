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
