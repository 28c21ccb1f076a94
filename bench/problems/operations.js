// Simulations as people have them: a known design to start from, loose bounds, plateaus, steps, spikes and rare events.
// `simulate` gives a cost, or a cost and an excess whose mean must be at most 0. `least` is the lowest mean cost known.
import { times } from "./fit-problem.js";

const { min, max, abs, sign } = Math;
export const total = (values) => values.reduce((a, b) => a + b, 0);
export const box = (count, low, high) => ({ lower: times(count, () => low), upper: times(count, () => high) });

const arcs = [
  [1, 2],
  [1, 3],
  [2, 3],
  [2, 4],
  [2, 6],
  [3, 6],
  [4, 5],
  [4, 7],
  [5, 6],
  [5, 8],
  [6, 9],
  [7, 8],
  [8, 9],
];

/** A mine opens and closes at two prices and sells its stock at a third. Most settings never open it. */
function mine([opening, closing, selling], random) {
  let [price, stock, isOpen, cost] = [100, 0, false, 0];
  for (let day = 1; day < 365; day++) {
    price = min(200, max(0, price + sign(100 - price) * abs(100 - price) ** 0.25 + 7.5 * random.normal()));
    isOpen = stock < 7000 && price >= (isOpen ? closing : opening);
    if (isOpen) [stock, cost] = [stock + 100, cost + 100 * 100];
    if (price >= selling) [stock, cost] = [0, cost - stock * price];
    cost += stock;
  }
  return cost / 1000;
}

export const problems = [
  {
    // A project's length, plus the price of shortening each task.
    name: "project-13",
    ...box(13, 0.01, 100),
    start: times(13, () => 8),
    budget: 2000,
    least: 18.02,
    simulate(means, random) {
      const reached = times(10, () => 0);
      arcs.forEach(
        ([from, to], i) => (reached[to] = max(reached[to], reached[from] + means[i] * random.exponential())),
      );
      return reached[9] + total(means.map((mean) => 1 / mean));
    },
  },
  {
    // Thirty customers each take the product in stock that they like best. A part of an item sells as a whole one.
    name: "assortment-10",
    ...box(10, 0, 30),
    start: times(10, () => 3),
    budget: 1000,
    least: -165,
    simulate(stock, random) {
      const left = [...stock];
      let sold = 0;
      for (let customer = 0; customer < 30; customer++) {
        const liking = left.map((count, i) => i - Math.log(random.exponential()) - (count > 0 ? 0 : Infinity));
        if (max(...liking) === -Infinity) continue;
        left[liking.indexOf(max(...liking))]--;
        sold++;
      }
      return 5 * total(stock) - 9 * sold;
    },
  },
  {
    // The least capacity for which some site runs short in at most one run of twenty.
    name: "capacity-3",
    ...box(3, 0, 1000),
    start: [300, 300, 300],
    budget: 2000,
    least: 576.2,
    simulate(capacity, random) {
      for (;;) {
        const [a, b, c] = times(3, () => random.normal());
        const demand = [44.72 * a, 33.54 * a + 29.58 * b, 11.18 * a + 12.68 * b + 41.4 * c].map((part) => 100 + part);
        if (min(...demand) >= 0) return [total(capacity), Number(demand.some((need, i) => need > capacity[i])) - 0.05];
      }
    },
  },
  { name: "mine-3", ...box(3, 0, 300), start: [80, 40, 100], budget: 200, least: -252, simulate: mine },
  { name: "mine-3-loose", ...box(3, 0, 30000), start: [80, 40, 100], budget: 1000, least: -252, simulate: mine },
  {
    // Running hot pays, until the rare breakdown is counted.
    name: "breakdowns-2",
    ...box(2, 0, 1),
    start: [0.9, 0.1],
    budget: 2000,
    least: 1.5,
    simulate: ([heat, feed], random) =>
      4 * (heat - 0.8) ** 2 +
      3 * (feed - 0.6) ** 2 +
      0.05 * random.normal() +
      30 * (random.uniform() < 0.2 * heat ** 2),
  },
  {
    // Each run only succeeds or fails.
    name: "defects-2",
    ...box(2, -1, 1),
    start: [-0.8, 0.9],
    budget: 1000,
    least: 0.0545,
    simulate: ([a, b], random) => Number(random.uniform() < 0.05 + 0.15 * ((a - 0.3) ** 2 + (b + 0.2) ** 2)),
  },
  {
    // Slow tasks cost time and quick ones money, inside bounds that span four decades.
    name: "tasks-10",
    ...box(10, 0.01, 100),
    start: times(10, () => 10),
    budget: 700,
    least: 20,
    simulate: (means, random) => total(means.map((mean) => mean * random.exponential() + 1 / mean)),
  },
  {
    // On one seed, the flat shelf below the best price can look better than the peak.
    name: "shelf-2",
    ...box(2, 0, 300),
    start: [80, 80],
    budget: 500,
    least: -250,
    simulate([a, b], random) {
      const luck = 100 * random.normal() + 100 * random.normal() * min(1, max(0, (100 - a) / 60));
      const peak = 60 * Math.exp(-(((a - 100) / 20) ** 2));
      return a > 140 ? 0 : -(190 + peak - 300 * min(1, ((b - 100) / 30) ** 2) + luck);
    },
  },
];
