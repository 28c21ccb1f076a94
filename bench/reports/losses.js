// Fits under each loss: how often the 95% intervals hold the truth, and how often a warning names the loss or a row.
import { optimize } from "stillpoint";
import { Random } from "../../dist/src/core/statistics/random.js";
import { count, median, overSeeds, tableHeader, tableRow } from "../support.js";

const DISPERSION = 5;
const POPULATION = 100_000;

/** Weekly infections of an SIR model in daily steps, with an infectious period of a week. */
function weeklyCases(R0) {
  let [susceptible, infected] = [POPULATION, 20];
  return Array.from({ length: 26 }, () => {
    const before = susceptible;
    for (let day = 0; day < 7; day++) {
      const infections = susceptible * -Math.expm1((-R0 * infected) / 7 / POPULATION);
      [susceptible, infected] = [susceptible - infections, infected * (6 / 7) + infections];
    }
    return before - susceptible;
  });
}

// Each parameter has its bounds, and the range from which each data set draws its true value.
const epidemic = {
  ranges: { R0: [1.1, 4, 1.6, 2.2], reported: [0.01, 1, 0.1, 0.3] },
  world: ({ R0, reported }) => ({
    cases: weeklyCases(R0).map((cases) => reported * cases),
    sewage: weeklyCases(R0).map((cases) => cases / 1000),
  }),
};
const decay = {
  ranges: { k: [0.01, 2, 0.1, 0.2], A: [1, 20, 6, 10] },
  world: ({ A, k }) => ({ y: Array.from({ length: 20 }, (_, day) => A * Math.exp(-k * day)) }),
};

// The ways to observe a series.
const each = (draw) => (means, random) => means.map((mean) => draw(mean, random));
const poissonCount = (mean, random) => random.binomial(1e9, mean / 1e9);
const poisson = each(poissonCount);
const overdispersed = each((mean, random) => poissonCount((mean * random.gamma(DISPERSION)) / DISPERSION, random));
const normal = (scatter) => each((mean, random) => mean + scatter * random.normal());
const lognormal = each((mean, random) => mean * Math.exp(0.3 * random.normal()));
const contaminated = each((mean, random) => mean + (random.uniform() < 0.1 ? 2 : 0.2) * random.normal());
const spoilt = (spoil) => (means, random) => {
  const [data, row] = [normal(0.2)(means, random), random.integer(10)];
  return data.with(row, spoil(data[row]));
};
const totals = (series) =>
  series.map(
    (
      (total) => (value) =>
        (total += value)
    )(0),
  );
const persistent = (means, random) => {
  let error = random.normal();
  return means.map((mean) => mean + 0.2 * (error = 0.8 * error + 0.6 * random.normal()));
};

const NB = "negative-binomial";
// Each series has the way that it is observed, and the loss that it is fitted by.
const suited = [
  { name: "Overdispersed cases", ...epidemic, series: { cases: [overdispersed, NB] } },
  { name: "Poisson cases", ...epidemic, series: { cases: [poisson, NB] } },
  { name: "Poisson cases", ...epidemic, series: { cases: [poisson, "poisson"] } },
  { name: "Errors in proportion", ...decay, series: { y: [lognormal, "lognormal"] } },
  { name: "Normal errors", ...decay, series: { y: [normal(0.2), "least-squares"] } },
  { name: "Normal errors", ...decay, series: { y: [normal(0.2), "huber"] } },
  { name: "One error in ten is tenfold", ...decay, series: { y: [contaminated, "huber"] } },
  { name: "Cases and sewage", ...epidemic, series: { cases: [overdispersed, NB], sewage: [lognormal, "lognormal"] } },
  {
    name: "Cases and sewage",
    ...epidemic,
    series: { cases: [overdispersed, NB], sewage: [normal(1), "least-squares"] },
  },
  {
    name: "Overdispersed cases, noisy simulator",
    ...epidemic,
    series: { cases: [overdispersed, NB] },
    simulate: (x, { random }) => ({ cases: poisson(epidemic.world(x).cases, new Random(random)) }),
  },
];
const unsuited = [
  { name: "Overdispersed cases", ...epidemic, series: { cases: [overdispersed] }, wanted: /try loss: negative-b/ },
  {
    name: "Overdispersed cases",
    ...epidemic,
    series: { cases: [overdispersed, "poisson"] },
    wanted: /loss: negative-b/,
  },
  { name: "Errors in proportion", ...decay, series: { y: [lognormal] }, wanted: /loss: lognormal/ },
  { name: "One error in ten is tenfold", ...decay, series: { y: [contaminated] }, wanted: /loss: huber/ },
  { name: "One value is tenfold", ...decay, series: { y: [spoilt((y) => 10 * y)] }, wanted: /Correct a slip/ },
  { name: "One value is −9999", ...decay, series: { y: [spoilt(() => -9999)] }, wanted: /missing: \[-9999]/ },
  { name: "Errors that persist", ...decay, series: { y: [persistent] }, wanted: /are correlated/ },
  {
    name: "Running totals",
    ranges: { rate: [1, 50, 8, 12] },
    world: ({ rate }) => ({ y: Array.from({ length: 20 }, (_, day) => rate * (day + 1)) }),
    series: { y: [(means, random) => totals(poisson(Array(20).fill(means[0]), random))] },
    wanted: /cumulative: true/,
  },
];

const mapValues = (record, map) => Object.fromEntries(Object.entries(record).map(([key, one]) => [key, map(one, key)]));

async function study({ name, ranges, world, series, simulate, wanted = /./ }, seed) {
  const random = Random.from(name, "data", seed);
  const truth = mapValues(ranges, ([, , low, high]) => low + (high - low) * random.uniform());
  const { x, uncertainty, dispersion, warnings } = await optimize({
    parameters: mapValues(ranges, ([min, max]) => ({ min, max })),
    objective: simulate ?? world,
    observed: {
      data: mapValues(series, ([observe], output) => observe(world(truth)[output], random)),
      match: mapValues(series, ([, loss], column) => ({ column, loss })),
    },
    noise: simulate ? "white" : "none",
    budget: 150,
    seed,
  });
  const holds = ([low, high] = [], value) => low <= value && value <= high;
  const [first] = Object.keys(ranges);
  return {
    covered: Object.entries(truth).map(([key, value]) => holds(uncertainty[key]?.interval, value)),
    miss: Math.abs(x[first] - truth[first]),
    dispersion: dispersion?.cases.value,
    isDispersionCovered: holds(dispersion?.cases.interval, series.cases?.[0] === poisson ? Infinity : DISPERSION),
    isWarned: warnings.some((warning) => wanted.test(warning)),
  };
}

export async function report({ only, seeds = 200, from = 1001 }) {
  for (const [cells, warned] of [
    [suited, "Any warning"],
    [unsuited, "The right warning"],
  ]) {
    console.log(`\n${seeds} data sets a row\n`);
    tableHeader(["Data", "Loss", "Covered, by parameter", "Median miss", "Median k, covered", warned]);
    for (const cell of cells) {
      const losses = Object.values(cell.series)
        .map(([, loss = "least-squares"]) => loss)
        .join(", ");
      if (!only.test(`${cell.name}: ${losses}`)) continue;
      const all = await overSeeds(seeds, (seed) => study(cell, seed), from);
      const share = (test) => `${((100 * count(all, test)) / all.length).toFixed(1)}%`;
      const dispersion = median(all.map((one) => one.dispersion));
      tableRow([
        cell.name,
        losses,
        all[0].covered.map((_, i) => share(({ covered }) => covered[i])).join(", "),
        median(all.map(({ miss }) => miss)).toPrecision(2),
        all[0].dispersion ? `${dispersion.toPrecision(3)}, ${share((one) => one.isDispersionCovered)}` : "",
        share(({ isWarned }) => isWarned),
      ]);
    }
  }
}
