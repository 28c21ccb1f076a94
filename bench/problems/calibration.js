// Stochastic calibration problems. Given the expected value for each draw, each model gives its exact mean.
import { Random } from "../../dist/src/core/statistics/random.js";

const EXPECTED = { binomial: (trials, chance) => trials * chance, poisson: (mean) => mean, factor: () => 1 };

function drawsFrom(uniform) {
  const random = new Random(uniform);
  return {
    binomial: (trials, chance) => random.binomial(trials, chance),
    poisson: (mean) => random.binomial(1e8, mean / 1e8),
    factor: (spread) => Math.exp(spread * random.normal() - (spread * spread) / 2),
  };
}

const over = (count, step) => Array.from({ length: count }, (_, time) => step(time));
const leaves = (rate) => 1 - Math.exp(-rate);

/** Each parameter is [min, truth, max]. */
function problem(name, ranges, model, loss = "least-squares") {
  const each = (pick) => Object.fromEntries(Object.entries(ranges).map(([key, range]) => [key, pick(range)]));
  return {
    name,
    loss,
    parameters: each(([min, , max]) => ({ min, max })),
    truth: each(([, truth]) => truth),
    simulate: (x, { random }) => model(x, drawsFrom(random)),
    mean: (x) => model(x, EXPECTED),
  };
}

export const problems = [
  problem("immigration and death", { arrivals: [5, 30, 100], death: [0.02, 0.15, 1] }, (x, draw) => {
    let alive = 0;
    return { alive: over(25, () => (alive = draw.binomial(alive, 1 - leaves(x.death)) + draw.poisson(x.arrivals))) };
  }),

  problem(
    "absorption of a dose",
    { dose: [500, 2000, 6000], uptake: [0.3, 0.6, 2], clearance: [0.02, 0.12, 0.3] },
    (x, draw) => {
      let [gut, blood] = [draw.poisson(x.dose), 0];
      const level = over(24, () => {
        const absorbed = draw.binomial(gut, leaves(x.uptake));
        gut -= absorbed;
        return (blood += absorbed - draw.binomial(blood, leaves(x.clearance)));
      });
      return { level };
    },
  ),

  problem(
    "SEIR with reported counts",
    { beta: [0.4, 0.9, 1.6], gamma: [0.1, 0.3, 0.6], seeds: [2, 20, 60], reported: [0.05, 0.25, 0.6] },
    (x, draw) => {
      let [susceptible, exposed, infected] = [20_000, 0, x.seeds];
      const days = over(60, () => {
        const [infections, onsets] = [susceptible * leaves((x.beta * infected) / 20_000), exposed * leaves(0.4)];
        [susceptible, exposed, infected] = [
          susceptible - infections,
          exposed + infections - onsets,
          infected * (1 - leaves(x.gamma)) + onsets,
        ];
        return [draw.poisson(x.reported * onsets * draw.factor(0.15)), draw.poisson(0.02 * infected)];
      });
      return { cases: days.map(([cases]) => cases), admitted: days.map(([, admitted]) => admitted) };
    },
    "poisson",
  ),

  problem(
    "three stages",
    {
      onsets: [50, 200, 500],
      first: [0.1, 0.35, 1],
      second: [0.05, 0.2, 0.8],
      third: [0.05, 0.3, 0.8],
      cure: [0, 0.15, 0.5],
      start: [100, 900, 2000],
    },
    (x, draw) => {
      let [early, middle, late] = [draw.poisson(x.start), 0, 0];
      const years = over(20, () => {
        const [up, on, out] = [
          [early, x.first],
          [middle, x.second],
          [late, x.third],
        ].map(([count, rate]) => draw.binomial(count, leaves(rate)));
        early = draw.binomial(early - up, 1 - leaves(x.cure)) + draw.poisson(x.onsets);
        [middle, late] = [middle + up - on, late + on - out];
        return { early, middle, late };
      });
      return Object.fromEntries(["early", "middle", "late"].map((stage) => [stage, years.map((year) => year[stage])]));
    },
  ),

  problem(
    "three waves",
    Object.fromEntries(
      [
        [150, 14, 4],
        [320, 30, 6],
        [220, 47, 5],
      ].flatMap(([height, peak, width], k) => [
        [`height${k}`, [50, height, 600]],
        [`peak${k}`, [5 + 17 * k, peak, 21 + 17 * k]],
        [`width${k}`, [2, width, 10]],
      ]),
    ),
    (x, draw) => {
      const sizes = over(3, (k) => x[`height${k}`] * draw.factor(0.05));
      const wave = (day) =>
        sizes.reduce(
          (total, size, k) => total + size * Math.exp(-0.5 * ((day - x[`peak${k}`]) / x[`width${k}`]) ** 2),
          5,
        );
      return { cases: over(60, (day) => draw.poisson(wave(day))) };
    },
  ),
];

/** One realization of the model at its true parameters. */
export const dataOf = ({ name, simulate, truth }, seed) =>
  simulate(truth, { random: Random.from(name, "data", seed).uniform });

/** The deterministic SIR model of the boarding school, by Runge–Kutta steps of a twentieth of a day. */
export function influenza({ beta, gamma }) {
  const slope = ([susceptible, infected]) => [
    (-beta * susceptible * infected) / 763,
    ((beta * susceptible) / 763 - gamma) * infected,
  ];
  const along = (state, change, step) => state.map((value, i) => value + step * change[i]);
  let state = [762, 1];
  const infected = over(14, () => {
    for (let step = 0; step < 20; step++) {
      const first = slope(state);
      const second = slope(along(state, first, 0.025));
      const third = slope(along(state, second, 0.025));
      const fourth = slope(along(state, third, 0.05));
      state = state.map((value, i) => value + (0.05 / 6) * (first[i] + 2 * second[i] + 2 * third[i] + fourth[i]));
    }
    return state[1];
  });
  return { infected };
}
