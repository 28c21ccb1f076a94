// A digest of every run and of the result, for seeded studies that cover each method. A change that is meant to keep
// behaviour prints the same lines before and after, on one version of Node.
import { createHash } from "node:crypto";
import { allocate, findFront, optimize, predict, selectBest, smallestResource } from "stillpoint";

const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const box = (dimension) => ({ lower: Array(dimension).fill(-2), upper: Array(dimension).fill(2) });
const valley = ([a, b, c = 0]) => 10 * (b - a * a) ** 2 + (a - 1) ** 2 + c * c;
const wells = ([a, b]) => (a * a - 1) ** 2 + 0.2 * a + b * b;
const added = (mean, deviation) => (x, run) => mean(x) + deviation * normal(run.random);
const shifted = (x, run) => valley(x.with(0, x[0] + 0.1 * normal(run.random)));

const days = [0, 1, 2, 3, 4, 5, 6, 7];
const decay = (deviation) => ({
  parameters: { size: { min: 1, max: 20 }, rate: { min: 0.01, max: 2, scale: "log" } },
  objective: ({ size, rate }, run) => ({
    y: days.map((day) => size * Math.exp(-rate * day) + deviation * normal(run.random)),
  }),
  observed: { data: { y: [7.9, 5.6, 4.4, 3.1, 2.5, 1.7, 1.4, 1] } },
});
const limited = (deviation) => ({
  ...box(2),
  objective: ([a, b], run) => ({ cost: a + b, load: a * a + b * b + deviation * normal(run.random) }),
  constraints: ["load <= 1"],
});
const mixed = {
  parameters: { a: { min: -2, max: 2 }, n: { min: 0, max: 9, type: "integer" }, kind: { choices: ["p", "q"] } },
  objective: ({ a, n, kind }, run) => (a - 0.1 * n) ** 2 + (n - 4) ** 2 + (kind === "p") + 0.1 * normal(run.random),
  constraints: ["a + n <= 7"],
};
const failing = (x, run) => (x[0] > 1.1 ? NaN : added(valley, 0.1)(x, run));
const noisy = { ...box(2), objective: added(wells, 0.1) };

const optimizations = {
  "pooled, white": { ...noisy, budget: 500 },
  "pooled, crn": { ...box(3), objective: shifted, noise: "crn", budget: 500 },
  "pooled, no noise": { ...box(2), objective: valley, noise: "none", budget: 200 },
  "pooled, batches and failures": { ...box(2), objective: failing, batch: 4, start: [-1, 1], budget: 300 },
  "pooled, a noisy limit": { ...limited(0.05), budget: 200 },
  "pooled, an exact limit": { ...limited(0), noise: "none", budget: 80 },
  "pooled, mixed parameters": { ...mixed, budget: 300 },
  "pooled, a quantile": { ...noisy, statistic: { quantile: 0.8 }, budget: 600 },
  "gauss-newton, white": { ...decay(0.2), budget: 200 },
  "gauss-newton, crn": { ...decay(0.2), noise: "crn", budget: 200 },
  "gauss-newton, no noise": { ...decay(0), noise: "none", budget: 80 },
  "direct, noisy-uobyqa": { ...noisy, phase1: "direct", phase2: "noisy-uobyqa", budget: 3000 },
  "classification, vnsp": { ...noisy, noise: "crn", phase1: "classification", phase2: "vnsp", budget: 1500 },
  "direct, uobyqa": { ...box(3), objective: valley, noise: "none", phase2: "uobyqa", budget: 600 },
  "latin-hypercube, kriging": { ...noisy, phase1: "latin-hypercube", phase2: "kriging", budget: 200 },
  "budgeted-quadratic": { ...noisy, phase1: "none", phase2: "budgeted-quadratic", budget: 40 },
  enumeration: { ...mixed, parameters: { ...mixed.parameters, a: { value: 0.4 } }, budget: 300 },
  "posterior, no noise": { ...decay(0), noise: "none", posterior: { draws: 100 }, budget: 100 },
};

const trading = (deviation) => ({
  ...box(2),
  objectives: { near: { minimize: "near" }, far: { minimize: "far" } },
  objective: ([a, b], run) => ({
    near: a > 1.5 ? NaN : (1 + a * a + b * b) * Math.exp(deviation * normal(run.random)),
    far: (a - 1) ** 2 + (b - 1) ** 2 + deviation * normal(run.random),
  }),
  constraints: ["far <= 1.5"],
  budget: 60,
});
const fronts = { "front, white": trading(0.1), "front, no noise": { ...trading(0), noise: "none", batch: 4 } };
const predictions = { prediction: { ...decay(0.2), posterior: { draws: 100 }, predict: { runs: 50 }, budget: 150 } };

const studiesBy = (call, named) =>
  Object.fromEntries(
    Object.entries(named).map(([name, options]) => [
      name,
      (record) => call({ ...options, objective: record(options.objective) }),
    ]),
  );
const studies = {
  ...studiesBy(optimize, optimizations),
  ...studiesBy(findFront, fronts),
  ...studiesBy(predict, predictions),
  select: (record) =>
    selectBest({
      designs: [2, 3, 4, 5],
      simulate: record((tills, { random }) => ({ value: tills + 5 * random(), constraint: (40 * random()) / tills })),
      limit: 6,
      budget: 300,
    }),
  size: (record) =>
    smallestResource({
      simulate: record((buses, headway, { random }) => 60 / buses + (headway - 6) ** 2 + random()),
      cost: (buses, headway) => buses + 1 / headway,
      resource: [1, 40],
      control: [1, 15],
      limit: 7,
      tolerance: 0.05,
      budget: 3000,
    }),
  allocate: (record) =>
    allocate({
      cost: record((player, items) => [100, 400, 900][player] / (1 + items)),
      limits: [20, 20, 20],
      total: 21,
      costBound: 900,
    }),
};

const inKeyOrder = (_, value) =>
  value?.constructor === Object
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

for (const [name, study] of Object.entries(studies)) {
  const runs = [];
  const record =
    (simulate) =>
    (...inputs) => {
      runs.push(inputs.map((input) => input.seed ?? input));
      return simulate(...inputs);
    };
  // Findings say what the warnings do, and leaving them out lets a release that has none be compared.
  const result = { ...(await study(record)), findings: undefined };
  const digest = (value) => createHash("sha256").update(JSON.stringify(value, inKeyOrder)).digest("hex").slice(0, 12);
  console.log(`${name.padEnd(30)}${String(runs.length).padStart(5)} runs ${digest(runs)}  result ${digest(result)}`);
}
