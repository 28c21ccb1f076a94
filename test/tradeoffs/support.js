import { normal } from "../support.js";

/** Schaffer's two bowls. The front is y = 0.3 with x from 0 to 1, where √near + √far = 1. */
export const bowls = ({ x, y }) => ({ near: x ** 2 + (y - 0.3) ** 2, far: (x - 1) ** 2 + (y - 0.3) ** 2 });

export const noisyBowls =
  (deviation) =>
  (values, { random }) =>
    Object.fromEntries(Object.entries(bowls(values)).map(([name, mean]) => [name, mean + deviation * normal(random)]));

export const twoBowls = {
  parameters: { x: { min: -1, max: 2 }, y: { min: -1, max: 1 } },
  objectives: { near: { minimize: "near" }, far: { minimize: "far" } },
};
