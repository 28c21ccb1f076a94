// How often the value's 95% interval holds the exact mean at the answer. docs/benchmarks.md explains the table.
// Usage: node bench/coverage.js [--seeds N] [--from SEED] [--only PATTERN]
import { parseArgs } from "node:util";
import { optimize } from "stillpoint";
import { count, median, overSeeds, tableHeader, tableRow } from "./support.js";

const text = (fallback) => ({ type: "string", default: fallback });
const { values } = parseArgs({ options: { seeds: text("200"), from: text("50001"), only: text("") } });

const bowl = (x) => (x - 0.3) ** 2;
const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const student3 = (random) =>
  normal(random) / (Math.hypot(normal(random), normal(random), normal(random)) / Math.sqrt(3));
const added = (draw, mean = 0) => ({ run: (x, random) => bowl(x) + draw(random), mean: (x) => bowl(x) + mean });
const chance = (x) => 0.1 + 0.4 * bowl(x);

const NOISES = {
  normal: added((random) => 0.1 * normal(random)),
  skewed: added((random) => 0.1 * Math.exp(normal(random)), 0.1 * Math.exp(0.5)),
  "heavy-tailed": added((random) => 0.1 * student3(random)),
  "rare-spike": added((random) => 0.1 * normal(random) + 10 * (random() < 0.05), 0.5),
  "0/1": { run: (x, random) => Number(random() < chance(x)), mean: chance },
};

tableHeader(["Noise", "Runs", "Covered", "Warned", "Covered or warned", "Median width", "Target"]);
for (const budget of [20, 100, 1000]) {
  for (const [name, { run, mean }] of Object.entries(NOISES)) {
    if (!new RegExp(values.only).test(`${name}@${budget}`)) continue;
    const study = async (seed) => {
      const objective = ([x], { random }) => run(x, random);
      const { x, interval, warnings } = await optimize({ objective, lower: [-1], upper: [1], budget, seed });
      const [low, high] = interval;
      const isWarned = warnings.some((warning) => warning.includes("rare large values"));
      return { isCovered: low <= mean(x[0]) && mean(x[0]) <= high, isWarned, width: high - low };
    };
    const studies = await overSeeds(Number(values.seeds), study, Number(values.from));
    const tests = [(one) => one.isCovered, (one) => one.isWarned, (one) => one.isCovered || one.isWarned];
    const shares = tests.map((test) => (100 * count(studies, test)) / studies.length);
    const [covered, warned, either] = shares;
    // Under normal noise no warning is right, and an interval can also be too wide.
    const isMet = name === "normal" ? covered >= 92 && covered <= 98 && warned <= 5 : either >= 92;
    const width = median(studies.map((one) => one.width));
    tableRow([name, budget, ...shares.map((share) => `${share.toFixed(1)}%`), width, isMet ? "met" : "**missed**"]);
  }
}
