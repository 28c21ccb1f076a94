import { normal } from "../support.js";

export const real = (min, max) => ({ min, max });
export const whole = (min, max) => ({ min, max, type: "integer" });
export const noisy =
  (mean, noise) =>
  (x, { random }) =>
    mean(x) + (noise === "none" ? 0 : 0.1 * normal(random));
