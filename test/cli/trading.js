// A study whose front is known: cost and waste are least at a = 0 and at a = 1, and both are least at b = 0.3.
import { folderWith } from "../support.js";

export const MODEL = `export default ({ a, b = 0.3, n = 1 }, { random }) => {
  const noise = () => 0.03 * (random() - 0.5);
  const off = (b - 0.3) ** 2 + (n - 1) / 10;
  return { cost: a * a + off + noise(), waste: (1 - a) ** 2 + off + noise() };
};`;

export function trueMeans({ a, b = 0.3, n = 1 }) {
  const off = (b - 0.3) ** 2 + (n - 1) / 10;
  return { cost: a * a + off, waste: (1 - a) ** 2 + off };
}

export const tradingStudy = (changes = {}) => ({
  parameters: { a: { min: 0, max: 1 }, b: { min: 0, max: 1 } },
  simulator: { module: "model.mjs" },
  objectives: { cost: { minimize: "cost" }, saving: { maximize: "1 - waste" } },
  budget: 120,
  ...changes,
});

export const tradingFolder = (changes, files) =>
  folderWith({ "study.yaml": tradingStudy(changes), "model.mjs": MODEL, ...files });
