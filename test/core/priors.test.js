import { expect, test } from "vitest";
import { Space } from "../../dist/src/core/space/space.js";
import { priorsOf } from "../../dist/src/core/statistics/priors.js";

const priorOf = (parameter) => priorsOf(new Space({ a: parameter }))[0];

const PROBABILITIES = [0.001, 0.3, 0.5, 0.975];
// From scipy.stats: those quantiles between the bounds, and the log density at the fourth less that at the second.
const SCIPY = [
  [{ normal: [1, 2] }, -3, 2, [-2.97552995947, -0.5217636289857, 0.267591291256, 1.906105677611], 0.18684213],
  [{ normal: [0, 1] }, 30, 31, [30.00003331306, 30.01187365387, 30.02307046783, 30.12257661179], -3.32853076],
  [
    { normal: [5, 0.1] },
    -10,
    0,
    [-0.01379098701076, -0.002406404967696, -0.001385548686212, -5.061512999482e-5],
    1.17818433,
  ],
  [{ normal: [3, 0.0001] }, -1000000.0, 1000000.0, [2.999690976769, 2.999947559949, 3.0, 3.000195996398], -1.78323146],
  [{ lognormal: [-0.9, 0.5] }, 0.05, 3, [0.08689298294625, 0.312797228384, 0.406565026146, 1.08298140986], -3.02411406],
  [{ lognormal: [0, 2] }, -1, 10, [0.001912738989118, 0.2805630328492, 0.7304248595353, 8.178493173786], -3.72259031],
  [{ lognormal: [0, 0.1] }, 5, 9, [5.000030963695, 5.011043112193, 5.021469300427, 5.114666579109], -3.34014663],
  [{ uniform: [1, 4] }, 0, 3, [1.002, 1.6, 2.0, 2.95], 0.0],
  [{ triangular: [0, 1, 4] }, -1, 3, [0.06055300708195, 1.050423759249, 1.450490243204, 2.870841020936], -0.960188424],
  [{ triangular: [2, 2, 3] }, 0, 5, [2.000500125063, 2.163339973466, 2.292893218813, 2.841886116992], -1.66610226],
  [{ beta: [2, 5] }, 0, 1, [0.008255492787747, 0.1818034713189, 0.2644499832957, 0.6412345789977], -2.03726617],
  [{ beta: [0.5, 0.5] }, 0, 1, [2.467399070917e-6, 0.2061073738538, 0.5, 0.9984586668666], 2.33324251],
  [
    { beta: [0.05, 3] },
    0,
    0.5,
    [2.141004772162e-61, 7.465222042146e-12, 2.041822056616e-7, 0.1791832645741],
    -23.1012596,
  ],
  [{ beta: [40, 60] }, 0.95, 1, [0.9500008627318, 0.9503065854103, 0.9505940197185, 0.9530784954224], -3.27279162],
  [{ gamma: [3, 2] }, 1, 20, [1.025440858731, 3.895915919268, 5.395377295896, 14.21346252588], -2.57025175],
  [
    { gamma: [0.1, 1] },
    0,
    5,
    [6.064312539307e-31, 3.580927568619e-6, 0.0005925370765432, 0.9744370987198],
    -12.2370276,
  ],
  [{ gamma: [2, 0.5] }, 100, 200, [100.0005027514, 100.1792283612, 100.3483034474, 101.8535774958], -3.33212287],
];

test.each(SCIPY)("%j between %d and %d agrees with SciPy", (prior, min, max, quantiles, logRatio) => {
  const { quantile, logDensity, isStated } = priorOf({ min, max, prior });
  expect(isStated).toBe(true);
  // Beside a pole at 0, a quantile's own size is the finer measure.
  const sizeAt = (value) => Math.min(Math.abs(value), quantiles[3] - quantiles[0]);
  PROBABILITIES.forEach((probability, k) => {
    expect(Math.abs(quantile(probability) - quantiles[k]) / sizeAt(quantiles[k])).toBeLessThan(2e-5);
  });
  expect(logDensity(quantiles[3]) - logDensity(quantiles[1])).toBeCloseTo(logRatio, 6);
});

test("the density is finite at a pole, and 0 where there is no mass", () => {
  const { logDensity, quantile } = priorOf({ min: -1, max: 2, prior: { beta: [0.01, 0.01] } });
  expect([0, 1].map(quantile)).toEqual([0, 1]);
  expect([0, 1].map(logDensity).every(Number.isFinite)).toBe(true);
  expect([-0.5, 1.5].map(logDensity)).toEqual([-Infinity, -Infinity]);
  expect(priorOf({ min: 0, max: 1, prior: { lognormal: [0, 1] } }).logDensity(0)).toBe(-Infinity);
});

test("without a prior, a parameter is flat on its own scale", () => {
  const { quantile, logDensity, isStated } = priorOf({ min: 1, max: 100, scale: "log" });
  expect(isStated).toBe(false);
  expect(quantile(0.5)).toBeCloseTo(10, 12);
  expect(logDensity(2) - logDensity(20)).toBeCloseTo(Math.LN10, 12);
  expect(priorOf({ min: 1, max: 4, type: "integer" }).quantile(0.25)).toBe(1.5);
  expect(priorOf({ choices: ["p", "q"] })).toMatchObject({ low: -0.5, high: 1.5 });
});
