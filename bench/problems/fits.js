// Four mechanistic models with synthetic data.
import { integrate, linear, log, synthetic, times } from "./fit-problem.js";
import { stream } from "./random.js";

const { exp, cos, sin, PI } = Math;

/** Oscillations out of step with the data make many false minima. */
const predatorPrey = synthetic({
  name: "predator-prey-6",
  box: [log(0.1, 3), log(0.003, 0.1), log(0.1, 3), log(0.003, 0.1), linear(5, 80), linear(1, 30)],
  truth: [0.55, 0.028, 0.8, 0.024, 34, 5.9],
  mean: ([a, b, c, d, prey, predators]) =>
    integrate(([u, v]) => [a - b * exp(v), d * exp(u) - c], [Math.log(prey), Math.log(predators)], 1, 20, 10).flat(),
  error: () => 0.2,
});

/** Two years of daily flow from a store that spills, through a quick and a slow reservoir. It has kinks. */
const weather = stream(11);
const rain = times(730, () => (weather.uniform() < 0.3 ? 9 * weather.exponential() : 0));
const runoff = synthetic({
  name: "runoff-5",
  box: [linear(20, 600), linear(0.1, 4), linear(0.05, 0.95), log(0.002, 0.2), linear(0.1, 0.95)],
  truth: [210, 1.4, 0.62, 0.021, 0.48],
  mean([capacity, shape, quickShare, slowRate, quickRate]) {
    let [soil, slow, quick] = [60, 10, 0];
    return rain.map((fall, day) => {
      let excess = fall * Math.min(1, soil / capacity) ** shape;
      soil += fall - excess;
      excess += Math.max(0, soil - capacity);
      soil = Math.min(soil, capacity);
      soil -= (2 - 1.7 * cos((2 * PI * day) / 365)) * Math.min(1, soil / (0.7 * capacity));
      [quick, slow] = [quick + quickShare * excess, slow + (1 - quickShare) * excess];
      const flow = quickRate * quick + slowRate * slow;
      [quick, slow] = [quick * (1 - quickRate), slow * (1 - slowRate)];
      return flow;
    });
  },
  error: (flow) => 0.1 + 0.15 * flow,
});

/** Weekly cases and deaths, with a contact rate for each of twelve periods. Outputs span many decades over the box. */
const contactPeriods = synthetic({
  name: "contact-periods-14",
  box: [...times(12, () => linear(0.05, 0.7)), log(1, 300), log(1e-3, 0.05)],
  truth: [0.52, 0.45, 0.14, 0.12, 0.19, 0.25, 0.31, 0.34, 0.2, 0.15, 0.27, 0.33, 40, 0.008],
  mean(x) {
    const size = 5e6;
    const slope = ([s, e, i], t) => {
      const fresh = (x[Math.min(11, Math.floor(t / 21))] * s * i) / size;
      return [-fresh, fresh - e / 3, e / 3 - i / 5, (0.3 * e) / 3, (x[13] * i) / 5];
    };
    const weeks = [[0, 0, 0, 0, 0], ...integrate(slope, [size, x[12], x[12], 0, 0], 7, 36, 7)];
    return [3, 4].flatMap((k) => times(36, (week) => weeks[week + 1][k] - weeks[week][k]));
  },
  error: (count) => Math.sqrt(1 + count + 0.01 * count ** 2),
});

/** Drawdown at 23 wells in four pumping tests, along an aquifer of 24 zones between two rivers. */
const aquifer = synthetic({
  name: "aquifer-24",
  box: times(24, () => log(0.1, 100)),
  truth: times(24, (zone) => 4 * exp(1.2 * sin(zone / 2.3) + 0.5 * cos(zone * 1.7))),
  mean(conductivities) {
    let total = 0;
    const resistance = conductivities.map((k) => (total += 1 / k));
    return [3, 9, 14, 20].flatMap((pump) =>
      times(23, (well) => (resistance[Math.min(well, pump)] * (total - resistance[Math.max(well, pump)])) / total),
    );
  },
  error: () => 0.01,
});

export const problems = [predatorPrey, runoff, contactPeriods, aquifer];
