// How often the 95% intervals of a fit without noise hold the true parameters, where the simulator is not smooth
// or the data is a running total.
import { optimize } from "stillpoint";
import { Random } from "../../dist/src/core/statistics/random.js";
import { average, count, median, overSeeds, tableHeader, tableRow } from "../support.js";

const BUDGET = 200;
const days = (length) => Array.from({ length }, (_, day) => day + 1);
const to = (decimals) => (value) => Number(value.toFixed(decimals));

// Each parameter has its bounds, and the range from which each data set draws its true value.
const decay = {
  ranges: { A: [1, 20, 6, 10], k: [0.01, 2, 0.2, 0.4] },
  world: ({ A, k }) => days(12).map((day) => A * Math.exp(-k * day)),
  error: 0.13,
};
const shift = {
  ranges: { before: [0, 20, 4, 6], after: [0, 20, 8, 10], at: [1, 30, 8, 23] },
  world: ({ before, after, at }) => days(30).map((day) => (day < at ? before : after)),
};
const runningTotals = (values) => values.map((_, k) => values.slice(0, k + 1).reduce((a, b) => a + b));
const onsets = ({ A, k }) => days(20).map((day) => A * Math.exp(-k * day));
const totals = {
  ranges: { A: [1, 100, 20, 40], k: [0.01, 1, 0.05, 0.15] },
  simulate: (x) => runningTotals(onsets(x)),
  observe: (x, random) => ({
    data: { y: runningTotals(onsets(x).map((mean) => random.binomial(1e9, mean / 1e9))) },
    match: { y: { column: "y", loss: "poisson", cumulative: true } },
  }),
};
const reading = (ofA, ofK) => (x) => decay.world({ A: to(ofA)(x.A), k: to(ofK)(x.k) });

// The data always comes from the unrounded model.
const cells = [
  { name: "Smooth (control)", ...decay, isControl: true },
  { name: "Outputs to 1 decimal", ...decay, simulate: (x) => decay.world(x).map(to(1)) },
  { name: "Outputs to 2 digits", ...decay, simulate: (x) => decay.world(x).map((y) => Number(y.toPrecision(2))) },
  { name: "Inputs to 1 and 2 decimals", ...decay, simulate: reading(1, 2) },
  { name: "Inputs to 0 and 1 decimals", ...decay, simulate: reading(0, 1) },
  { name: "Inputs and outputs rounded", ...decay, simulate: (x) => reading(1, 2)(x).map(to(1)) },
  { name: "A step of 11 errors", ...shift, error: 0.35 },
  { name: "A step of 2 errors", ...shift, error: 2 },
  { name: "Running totals, cumulative", ...totals, isControl: true },
];

async function study({ name, ranges, world, error, simulate = world, observe }, seed) {
  const random = Random.from(name, "data", seed);
  const each = (pick) => Object.fromEntries(Object.entries(ranges).map(([key, range]) => [key, pick(range)]));
  const truth = each(([, , low, high]) => low + (high - low) * random.uniform());
  const { uncertainty, findings } = await optimize({
    parameters: each(([min, max]) => ({ min, max })),
    objective: (x) => ({ y: simulate(x) }),
    observed: observe?.(truth, random) ?? { data: { y: world(truth).map((y) => y + error * random.normal()) } },
    noise: "none",
    budget: BUDGET,
    seed,
  });
  // A warning that names a plateau says that the interval holds, so it excuses no miss.
  const isWarned = findings.some(({ code }) => code !== "plateau");
  return Object.entries(truth).map(([key, value]) => {
    const [low, high] = uncertainty[key]?.interval ?? [NaN, NaN];
    return { key, isCovered: low <= value && value <= high, isWarned, width: high - low };
  });
}

export async function report({ only, seeds = 200, from = 1001 }) {
  console.log(`\nParameters' 95% intervals, over ${seeds} data sets a row\n`);
  tableHeader(["Simulator", "Covered", "By parameter", "Warned", "Covered or warned", "Median widths", "Target"]);
  for (const cell of cells.filter(({ name }) => only.test(name))) {
    const all = (await overSeeds(seeds, (seed) => study(cell, seed), from)).flat();
    const share = (test, items = all) => (100 * count(items, test)) / items.length;
    const show = (percentage) => `${percentage.toFixed(1)}%`;
    const byParameter = Object.keys(cell.ranges).map((name) => all.filter(({ key }) => key === name));
    const covered = byParameter.map((items) => share(({ isCovered }) => isCovered, items));
    const warned = share(({ isWarned }) => isWarned);
    const either = share(({ isCovered, isWarned }) => isCovered || isWarned);
    const isMet = either >= 92 && (!cell.isControl || (warned <= 5 && average(covered) <= 98));
    tableRow([
      cell.name,
      show(average(covered)),
      covered.map(show).join(", "),
      show(warned),
      show(either),
      byParameter.map((items) => median(items.map(({ width }) => width)).toPrecision(2)).join(", "),
      isMet ? "met" : "MISSED",
    ]);
  }
}
