// Smooth problems that are set aside: never tune on them. Each mean is a sum of terms that are never negative and that
// vanish together at a point in the box, so its optimum is 0.
import { box, total } from "../operations.js";
import { stream } from "../random.js";

const { exp, sin, hypot } = Math;
const from = (origin, x) => x.map((value, i) => value - origin[i]);
const white = (mean, deviation) => ({
  noise: "white",
  mean,
  simulate: (x, random) => mean(x) + deviation(mean(x)) * random.normal(),
});

/** Two curves that cross at (2, 1). Its values span five decades. */
const crossing = {
  lower: [0, -1],
  upper: [7, 4],
  ...white(
    ([a, b]) => 10 * (a * b - 2) ** 2 + 4 * (a - 2 * exp(b - 1)) ** 2,
    () => 0.3,
  ),
};

/** A shallow bowl under slanted waves, with several basins. */
const waves = {
  ...box(3, -2, 2),
  ...white(
    (x) =>
      total(from([0.9, -0.6, 0.4], x).map((z, i, all) => 0.3 * z * z + sin(1.5 * z + 0.7 * all[(i + 1) % 3]) ** 2)),
    () => 0.05,
  ),
};

/** Lopsided costs with lognormal factors of mean 1, under common random numbers. */
function lopsided() {
  const cost = (x, factor) =>
    total(
      from([0.5, -1, 1.2, 0, -0.4], x).map((z, i, all) => {
        const level = z + 0.5 * (all[i - 1] ?? 0);
        return (1 + i) * (factor() * exp(level) - 1 - level);
      }),
    );
  return {
    ...box(5, -3, 3),
    noise: "crn",
    mean: (x) => cost(x, () => 1),
    simulate: (x, random) => cost(x, () => exp(0.2 * random.normal() - 0.02)),
  };
}

/** A bent chain with linear tails, whose noise grows with its value. */
const chain = {
  ...box(7, -2, 2),
  ...white(
    (x) =>
      total(
        from([0.3, -0.8, 1.1, 0.5, -0.2, -1.2, 0.7], x).map(
          (z, i, all) => hypot(1, (4 - i / 2) * (z - sin(all[i - 1] ?? 0))) - 1,
        ),
      ),
    (value) => 0.05 + 0.05 * value,
  ),
};

// Numbers for names, so that a table tells whoever tunes nothing about the problems.
export const problems = [crossing, waves, lopsided(), chain].map(({ mean, simulate, ...problem }, k) => ({
  name: `held-out-${k + 1}`,
  mean,
  optimum: 0,
  problem: { ...problem, objective: (x, run) => simulate([...x], stream(run.seed)) },
}));
