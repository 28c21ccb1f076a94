import { expect, test } from "vitest";
import { optimize } from "stillpoint";

const fit = (a, options = { observed: { data: { y: [1, 2] } } }) =>
  optimize({ parameters: { a }, objective: ({ a }) => ({ y: [a, a] }), noise: "none", budget: 30, ...options });
const range = (prior) => ({ min: 2, max: 3, prior });

test.each([
  [range({}), "needs exactly one of normal, lognormal, uniform, triangular, beta and gamma."],
  [range({ normal: [0, 1], gamma: [1, 1] }), "needs exactly one of"],
  [range({ gama: [1, 1] }), 'Did you mean "gamma"?'],
  [range({ normal: [1] }), "must be a list of two numbers."],
  [range({ normal: [1, -1] }), "the standard deviation must not be negative."],
  [range({ lognormal: [1, 0] }), "has no spread."],
  [range({ normal: [1, 1e-200] }), "is too narrow"],
  [range({ uniform: [3, 2] }), "must be [low, high], in that order."],
  [range({ triangular: [2, 4, 3] }), "must be [low, mode, high], in that order."],
  [range({ beta: [0, 1] }), "must be [a, b], both above 0."],
  [range({ gamma: [1, -1] }), "must be [shape, scale], both above 0."],
  [range({ beta: [2, 2] }), "has no mass between the bounds, 2 and 3: it lies between 0 and 1."],
  [{ min: -2, max: 0, prior: { gamma: [2, 2] } }, "it lies above 0."],
  [{ min: 2, max: 2, prior: { normal: [2, 1] } }, "the parameter is fixed at 2"],
  [{ value: 2, prior: { normal: [2, 1] } }, "a fixed value cannot have a prior."],
  [{ choices: [1, 2], prior: { normal: [2, 1] } }, "a prior needs a min and a max."],
])("%j is refused", async (parameter, message) => {
  const error = await fit(parameter).catch((error) => error);
  expect(error.message).toMatch(/^parameters\.a\.prior/);
  expect(error.message).toContain(message);
});

test("a prior is refused where it would do nothing", async () => {
  const a = range({ normal: [2, 1] });
  await expect(fit(a, {})).rejects.toThrow("needs a study with observed");
  const observed = { data: { y: [1, 2] }, match: { y: { lower: 0, upper: 3 } }, loss: "envelope" };
  await expect(fit(a, { observed })).rejects.toThrow("the envelope loss");
});
