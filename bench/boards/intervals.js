// How often the value's 95% interval holds the exact mean at the answer, under awkward noise.
import { clip, count, median } from "../support.js";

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

const shares = {
  covered: ({ isCovered }) => isCovered,
  warned: ({ isWarned }) => isWarned,
  "covered or warned": ({ isCovered, isWarned }) => isCovered || isWarned,
};
const percentagesOf = (studies) => Object.values(shares).map((test) => (100 * count(studies, test)) / studies.length);

/** Under normal noise no warning is right, and an interval can also be too wide. */
function isMet({ problem, studies }) {
  const [covered, warned, either] = percentagesOf(studies);
  return problem.name === "normal" ? covered >= 92 && covered <= 98 && warned <= 5 : either >= 92;
}

export const intervals = {
  seeds: 200,
  cases: ({ isHeldOut }) =>
    (isHeldOut ? [] : [20, 100, 1000]).flatMap((budget) =>
      Object.entries(NOISES).map(([name, noise]) => ({
        label: `${name}@${budget}`,
        problem: { name, ...noise },
        budget,
      })),
    ),
  async study({ optimize }, { problem: { run, mean }, budget }, seed) {
    const objective = ([x], { random }) => run(x, random);
    const { x, interval, warnings } = await optimize({ objective, lower: [-1], upper: [1], budget, seed });
    const [low, high] = interval;
    return {
      gap: bowl(x[0]),
      isCovered: low <= mean(x[0]) && mean(x[0]) <= high,
      // Releases that give no findings are scored too.
      isWarned: warnings.some((warning) => warning.includes("rare large values")),
      width: high - low,
    };
  },
  clipped: (gap) => clip(gap, 1e-4, 2),
  shares,
  columns: [...Object.keys(shares), "median width", "target"],
  cells: (one, studies) => [
    ...percentagesOf(studies).map((share) => `${share.toFixed(1)}%`),
    median(studies.map(({ width }) => width)),
    isMet(one) ? "met" : "**missed**",
  ],
  summary: (results) => `the target is met in ${count(results, isMet)} of ${results.length} cases`,
};
