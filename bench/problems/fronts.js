// Problems with several objectives and known means, and the volume that a set of designs dominates.
// Every objective is minimized. `mean` gives the exact means, or nothing where the simulator fails, and `run` one run.
import { Random } from "../../dist/src/core/statistics/random.js";

const { abs, cos, exp, hypot, max, sin, sqrt, PI } = Math;
const unit = (...names) => Object.fromEntries(names.map((name) => [name, { min: 0, max: 1 }]));
const mapped = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
const additive = (deviation) => (means, random) => mapped(means, (mean) => mean + deviation * random.normal());
const skewed = (mean, spread, random) => mean * exp(spread * random.normal() - (spread * spread) / 2);
const squares = (values, centre) => values.reduce((total, value, i) => total + (value - centre(i)) ** 2, 0);

export const problems = {
  // Counts that span three decades, against a cost that needs no run.
  vaccination: {
    parameters: unit("young", "old", "tracing", "masks"),
    objectives: { cost: "3 * young + 2 * old^2 + tracing + 4 * masks^2", cases: "cases" },
    mean: ({ young, old, tracing, masks }) => ({
      cost: 3 * young + 2 * old ** 2 + tracing + 4 * masks ** 2,
      cases:
        5 +
        2000 * exp(-2.5 * young * (1 - 0.3 * young) - 1.5 * old - sqrt(tracing + 0.05) * (1 - 0.5 * masks) - 2 * masks),
    }),
    run: ({ cases }, random) => ({ cases: random.poisson(skewed(cases, 0.3, random)) }),
    budget: 200,
  },
  // An integer, a choice, and a region where the queue never clears and the simulator fails.
  clinic: {
    parameters: {
      staff: { min: 1, max: 12, type: "integer" },
      pace: { min: 0.5, max: 2 },
      triage: { choices: ["none", "phone", "nurse"] },
    },
    objectives: { cost: "cost", wait: "wait" },
    mean({ staff, pace, triage }) {
      const load = { none: 5, phone: 4.6, nurse: 3.5 }[triage] / (staff * pace);
      if (load > 0.95) return undefined;
      const cost = staff * (1 + pace ** 2) + { none: 0, phone: 2.5, nurse: 3.5 }[triage];
      return { cost, wait: 1 / pace + load ** sqrt(2 * staff + 2) / (staff * pace * (1 - load) * load) };
    },
    run: ({ cost, wait }, random) => ({ cost, wait: skewed(wait, 0.15, random) }),
    budget: 150,
  },
  // A noisy constraint binds along the whole front.
  beam: {
    parameters: { width: { min: 1, max: 10, scale: "log" }, height: { min: 2, max: 20 }, hollow: { min: 0, max: 0.9 } },
    objectives: { mass: "mass", sag: "sag" },
    constraints: ["twist <= 3", "height <= 8 * width"],
    isFeasible: ({ twist }) => twist <= 3,
    admits: ({ height, width }) => height <= 8 * width,
    mean: ({ width, height, hollow }) => ({
      mass: width * height * (1 - hollow ** 2),
      sag: Math.log(1 + 2000 / (width * height ** 3 * (1 - hollow ** 4))),
      twist: (0.4 * height) / width + 4 * hollow ** 2,
    }),
    run: ({ mass, sag, twist }, random) => ({
      mass: skewed(mass, 0.03, random),
      ...additive(0.1)({ sag, twist }, random),
    }),
    budget: 120,
  },
  // Each run says only whether the dike held.
  flood: {
    parameters: unit("dike", "pumps"),
    objectives: { cost: "dike^2 + 0.6 * pumps", flooded: "flooded" },
    mean: ({ dike, pumps }) => ({
      cost: dike ** 2 + 0.6 * pumps,
      flooded: 1 / (1 + exp(-1.5 + 4 * dike + 2 * sqrt(pumps + 0.1))),
    }),
    run: ({ flooded }, random) => ({ flooded: Number(random.uniform() < flooded) }),
    budget: 1000,
  },
  // The worst over a band has kinks, and the noise is too slight to hide them.
  band: {
    parameters: unit("a", "b", "c", "d"),
    objectives: { mismatch: "mismatch", loss: "loss" },
    mean: ({ a, b, c, d }) => ({
      mismatch: max(...[-1, 0, 1].map((f) => hypot(2 * (a - 0.5) + 0.4 * f * (1.1 - c), b - 0.3 - 0.3 * d + 0.1 * f))),
      loss: c + 0.3 * abs(d - 0.6 - 0.2 * sin(5 * c)) + 0.2 * (b - 0.5) ** 2,
    }),
    run: additive(0.002),
    budget: 150,
  },
  // The front is in separate pieces.
  pieces: {
    parameters: unit("t", "u", "v"),
    objectives: { first: "first", second: "second" },
    mean: ({ t, u, v }) => ({
      first: t,
      second: 1 - t + 0.15 * sin(5 * PI * t) + 2 * squares([u, v], (i) => 0.3 + 0.4 * i),
    }),
    run: additive(0.03),
    budget: 150,
  },
  // The front bends the other way, so no weighted sum finds its middle.
  concave: {
    parameters: unit(..."tabcdefghi"),
    objectives: { first: "first", second: "second" },
    mean: ({ t, ...rest }) => ({
      first: t,
      second: 1 - t * t + squares(Object.values(rest), (i) => 0.5 + 0.3 * cos(i + t)),
    }),
    run: additive(0.05),
    budget: 300,
  },
  corners: {
    parameters: unit(..."abcde"),
    objectives: { p: "p", q: "q", r: "r", s: "s" },
    mean: (x) => mapped({ p: 0, q: 1, r: 2, s: 3 }, (k) => squares(Object.values(x), (i) => (i === k ? 0.9 : 0.3))),
    run: additive(0.04),
    budget: 150,
  },
  // One run in 25 has a breakdown, which makes up much of the mean.
  breakdowns: {
    parameters: unit("speed", "care"),
    objectives: { time: "time", waste: "waste" },
    mean: ({ speed, care }) => ({
      time: 1 / (0.4 + speed) + 0.5 * care,
      waste: 0.3 + speed ** 2 * (1.5 - sqrt(care + 0.1)),
    }),
    run: ({ time, waste }, random) => ({
      time: time + 0.05 * random.normal(),
      waste: waste * (0.7 + 0.1 * random.normal() + (random.uniform() < 0.04 ? 7.5 : 0)),
    }),
    budget: 400,
  },
  // The study is not told that this simulator has no noise.
  exact: {
    parameters: unit(..."tabc"),
    objectives: { first: "first", second: "second" },
    mean: ({ t, ...rest }) => ({
      first: t + squares(Object.values(rest), () => 0.4),
      second: exp(-3 * t) + squares(Object.values(rest), (i) => 0.4 + 0.1 * i),
    }),
    run: (means) => means,
    budget: 80,
  },
};

/** The options of `findFront` for a problem. */
export function studyOf({ parameters, objectives, constraints, mean, run, budget }) {
  const objective = (x, { random }) => {
    const means = mean(x);
    if (!means) throw new Error("the queue never clears");
    return run(means, new Random(random));
  };
  return { parameters, constraints, budget, objective, objectives: mapped(objectives, (minimize) => ({ minimize })) };
}

/** The exact objectives at x. Undefined if it fails or is infeasible. */
export function truthOf({ objectives, mean, isFeasible = () => true, admits = () => true }, x) {
  const means = admits(x) && mean(x);
  return means && isFeasible(means) ? Object.keys(objectives).map((name) => means[name]) : undefined;
}

export const beats = (one, other) => one.every((value, i) => value <= other[i]);

/** Exactly, by slices, up to `edge` in every objective. */
export function volumeOf(points, edge) {
  const inside = points.filter((point) => point.every((value) => value < edge)).sort((a, b) => a[0] - b[0]);
  if (inside.length === 0) return 0;
  if (inside[0].length === 1) return edge - inside[0][0];
  let [volume, seen] = [0, []];
  inside.forEach(([level, ...rest], k) => {
    if (!seen.some((other) => beats(other, rest))) seen = [...seen.filter((other) => !beats(rest, other)), rest];
    volume += ((inside[k + 1]?.[0] ?? edge) - level) * volumeOf(seen, edge);
  });
  return volume;
}

/** The true front, by a long random search on the exact means that keeps one design in each cell of a grid. */
export function trueFront(problem) {
  const random = Random.from("front");
  const cells = Object.keys(problem.objectives).length === 2 ? 400 : 7;
  const moved = (x, step) =>
    mapped(problem.parameters, ({ min, max: top, type, choices }, name) => {
      if (x && random.uniform() < 0.5) return x[name];
      if (choices) return choices[random.integer(choices.length)];
      const value = x ? x[name] + step * (top - min) * random.normal() : min + (top - min) * random.uniform();
      return Math.min(top, max(min, type === "integer" ? Math.round(value) : value));
    });
  let front = [];
  for (let k = 0; k < 60_000; k++) {
    const x = moved(k < 2000 ? undefined : front[random.integer(front.length)].x, 10 ** (-3 * random.uniform()));
    const values = truthOf(problem, x);
    if (values && !front.some((other) => beats(other.values, values)))
      front = [...front.filter((other) => !beats(values, other.values)), { x, values }];
    if (front.length > 1500) {
      const scale = scaleOf(front.map((one) => one.values));
      const sorted = front.map((one) => [scale(one.values), one]).sort(([a], [b]) => hypot(...b) - hypot(...a));
      front = [
        ...new Map(sorted.map(([at, one]) => [String(at.map((part) => Math.ceil(part * cells))), one])).values(),
      ];
    }
  }
  return front.map(({ values }) => values);
}

/** Takes objectives to the scale on which these points span 0 to 1. */
export function scaleOf(points) {
  const [best, worst] = [Math.min, max].map((pick) =>
    points[0].map((_, i) => pick(...points.map((point) => point[i]))),
  );
  return (point) => point.map((value, i) => (value - best[i]) / (worst[i] - best[i]));
}

/** A function that gives the share of the true front's volume that some designs miss. */
export function shortfallOn(problem) {
  const front = trueFront(problem);
  const scale = scaleOf(front);
  const whole = volumeOf(front.map(scale), 1.1);
  return (designs) =>
    1 -
    volumeOf(
      designs
        .map((x) => truthOf(problem, x))
        .filter(Boolean)
        .map(scale),
      1.1,
    ) /
      whole;
}
