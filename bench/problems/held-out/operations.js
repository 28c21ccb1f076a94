// Operations models that are set aside: never tune on them. They have the form of suites/operations.js, and an exact `mean`.
import { times } from "../fit-problem.js";
import { box, total } from "../operations.js";

const { exp, log, sqrt, min, max, floor } = Math;

/** An (s, S) inventory with exponential demand and backorders, for 20 periods from its stationary state. */
function inventory() {
  const [demand, ordering, shortage] = [40, 120, 9];
  const periodCost = (level) => level - demand + (1 + shortage) * demand * exp(-level / demand);
  const integral = (level) => level ** 2 / 2 - demand * level - (1 + shortage) * demand ** 2 * exp(-level / demand);
  // Closed form: the mean's gradient vanishes at this lot and reorder level, where the mean is their sum.
  const bestLot = sqrt(2 * ordering * demand);
  const bestReorder = demand * log((1 + shortage) / (1 + bestLot / demand));
  return {
    ...box(2, 0, 5000),
    start: [150, 30],
    budget: 300,
    least: bestReorder + bestLot,
    mean: ([reorder, lot]) =>
      (ordering + periodCost(reorder + lot) + (integral(reorder + lot) - integral(reorder)) / demand) /
      (1 + lot / demand),
    simulate([reorder, lot], random) {
      let level = reorder + min(lot, (lot + demand) * random.uniform());
      let cost = 0;
      for (let period = 0; period < 20; period++) {
        level -= demand * random.exponential();
        cost += max(level, -shortage * level);
        if (level < reorder) [level, cost] = [reorder + lot, cost + ordering];
      }
      return cost / 20;
    },
  };
}

/** The cheapest treatment of four stages for which at most one batch in ten is contaminated. */
function contamination() {
  const [loads, prices] = [
    [0.5, 2, 1, 4],
    [6, 1, 3, 2],
  ];
  const cost = (doses) => total(doses.map((dose, i) => prices[i] * dose));
  const excess = (doses) => 0.9 - doses.reduce((clean, dose, i) => clean * (1 - exp(-dose / loads[i])), 1);
  // Lagrange's conditions give the doses for a multiplier, and bisection finds the one that meets the limit.
  const dosesFor = (multiplier) => loads.map((load, i) => load * log(1 + multiplier / (prices[i] * load)));
  let [low, high] = [0, 1e4];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    [low, high] = excess(dosesFor(middle)) > 0 ? [middle, high] : [low, middle];
  }
  return {
    ...box(4, 0, 100),
    start: [12, 16, 12, 20],
    budget: 1000,
    least: cost(dosesFor(high)),
    mean: (doses) => [cost(doses), excess(doses)],
    simulate: (doses, random) => [
      cost(doses),
      Number(loads.map((load) => load * random.exponential()).some((load, i) => load > doses[i])) - 0.1,
    ],
  };
}

/** Six M/M/1 stations, and five jobs at each. A job gives up after 8 hours, so an overloaded station is a plateau. */
function stations() {
  const [arrivals, prices, waiting, patience] = [[2, 5, 1, 9, 3, 0.5], [3, 1, 6, 0.5, 2, 8], 12, 8];
  const spare = (rate, i) => max(1e-9, rate - arrivals[i]);
  const meanAt = (rate, i) => prices[i] * rate - (waiting * Math.expm1(-patience * spare(rate, i))) / spare(rate, i);
  return {
    ...box(6, 0, 400),
    start: times(6, () => 12),
    budget: 600,
    // Brute force: the stations are separate, and each is scanned in steps of 0.002.
    least: total(times(6, (i) => min(...times(10_000, (k) => meanAt(k / 500, i))))),
    mean: (rates) => total(rates.map(meanAt)),
    simulate: (rates, random) =>
      total(
        rates.map(
          (rate, i) =>
            prices[i] * rate +
            (waiting / 5) * total(times(5, () => min(patience, random.exponential() / spare(rate, i)))),
        ),
      ),
  };
}

/** Three machines are serviced after whole numbers of weeks, and a rare failure costs far more than a service. */
function servicing() {
  const machines = [
    [60, 30, 60],
    [25, 12, 45],
    [150, 70, 80],
  ];
  const risk = (weeks, life) => 0.2 * (1 - exp(-((floor(weeks) / life) ** 3)));
  const meanAt = (weeks, [service, life, loss]) => service / floor(weeks) + loss * risk(weeks, life);
  return {
    ...box(3, 1, 520),
    start: [6, 3, 10],
    budget: 900,
    // Brute force: the machines are separate, and each has 520 intervals.
    least: total(machines.map((machine) => min(...times(520, (k) => meanAt(k + 1, machine))))),
    mean: (x) => total(x.map((weeks, i) => meanAt(weeks, machines[i]))),
    simulate: (x, random) =>
      total(
        machines.map(
          ([service, life, loss], i) => service / floor(x[i]) + loss * (random.uniform() < risk(x[i], life)),
        ),
      ),
  };
}

/** A culture grows or dies, and over most of the box it dies. Closed form: the exponent is 0 at (30, 4, 120). */
function culture() {
  const mean = ([warmth, sugar, hours]) => {
    const [a, b, c] = [(warmth - 30) / 12, log(sugar / 4), log(hours / 120)];
    return 1 - 0.9 * exp(-a * a - 0.5 * (b - c) ** 2 - 0.3 * (c + a) ** 2);
  };
  return {
    lower: [0, 0.1, 1],
    upper: [100, 60, 1000],
    start: [24, 7, 72],
    budget: 800,
    least: 0.1,
    mean,
    simulate: (x, random) => Number(random.uniform() < mean(x)),
  };
}

// Numbers for names, so that a table tells whoever tunes nothing about the problems.
export const problems = [inventory, contamination, stations, servicing, culture].map((make, k) => ({
  name: `held-out-${k + 1}`,
  ...make(),
}));
