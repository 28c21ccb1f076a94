// The front of examples/antenna/front.yaml against five weighted studies that share its budget. It needs nec2c.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import jstat from "jstat";
import seedrandom from "seedrandom";
import { parse, stringify } from "yaml";
import { runTask } from "../../dist/src/run/open.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { volumeOf } from "../problems/fronts.js";
import { average, count, overSeeds, tableHeader, tableRow } from "../support.js";

const BUDGET = 1000;
/** About the best and the worst value of each objective on the front. They put the three on one scale, from 0 to 1. */
const RANGES = { gain: [9.1, 6.2], reflection: [0.04, 0.5], boom: [0.35, 1] };
/** The hypervolume's reference point, on that scale. */
const REFERENCE = 1.1;
/** One study for each objective, one that is even, and one that asks for gain and match whatever the boom. */
const WEIGHTS = [
  [0.6, 0.2, 0.2],
  [0.2, 0.6, 0.2],
  [0.2, 0.2, 0.6],
  [1 / 3, 1 / 3, 1 / 3],
  [0.45, 0.45, 0.1],
];
/** The runs that judge a design. They are a Latin hypercube of the tolerances, which is far more exact than random draws. */
const BUILDS = 60;

const example = fileURLToPath(new URL("../../examples/antenna/", import.meta.url));
const keys = parse(readFileSync(join(example, "front.yaml"), "utf8"));
const names = Object.keys(keys.objectives);
const root = mkdtempSync(join(tmpdir(), "yagi-front-"));

/** Calls `use` with the example as these keys change it, and with its simulator. */
async function withStudy(changes, use) {
  const simulator = { ...keys.simulator, templates: { "yagi.nec": join(example, "yagi.template") } };
  writeFileSync(join(root, "study.yaml"), stringify({ ...keys, simulator, ...changes }));
  const study = await loadStudy(join(root, "study.yaml"));
  return use(study, study.model.start({ root, keptFolder: () => undefined }).executor);
}

const solve = (changes) => withStudy(changes, (study, executor) => runTask(study, executor, { workers: 2 }));

function weighted(weights, seed) {
  const terms = names.map((name, i) => {
    const [formula] = Object.values(keys.objectives[name]);
    const [best, worst] = RANGES[name];
    return `${weights[i] / (worst - best)} * (${formula})`;
  });
  const share = Math.floor(BUDGET / WEIGHTS.length);
  return solve({ objectives: undefined, objective: terms.join(" + "), budget: share, seed });
}

function quantileOf({ normal, lognormal, triangular }, share) {
  if (triangular) return jstat.triangular.inv(share, triangular[0], triangular[2], triangular[1]);
  return normal ? jstat.normal.inv(share, ...normal) : jstat.lognormal.inv(share, ...lognormal);
}

function latinBuilds(seed) {
  const random = seedrandom(`builds ${seed}`);
  const columns = Object.entries(keys.uncertain).map(([name, distribution]) =>
    Array.from({ length: BUILDS }, (_, k) => ({ place: random(), value: quantileOf(distribution, (k + 0.5) / BUILDS) }))
      .sort((a, b) => a.place - b.place)
      .map(({ value }) => [name, value]),
  );
  return columns[0].map((_, k) => Object.fromEntries(columns.map((column) => column[k])));
}

/** Each design's true means. All the designs are built with the same errors, which no study has seen. */
function trueMeans(designs, seed) {
  const builds = latinBuilds(seed);
  const tolerances = Object.fromEntries(Object.entries(builds[0]).map(([name, value]) => [name, { value }]));
  const changes = { uncertain: undefined, parameters: { ...keys.parameters, ...tolerances } };
  return withStudy(changes, async ({ objectives }, executor) => {
    const { signal } = new AbortController();
    const means = [];
    let id = 0;
    for (const { x } of designs) {
      const run = async (build) =>
        (await executor({ id: ++id, parameters: { ...x, ...build }, seed: 1 }, signal)).answer;
      const answers = [];
      for (let k = 0; k < BUILDS; k += 2) answers.push(...(await Promise.all(builds.slice(k, k + 2).map(run))));
      means.push(objectives.map(({ at }) => average(answers.map((answer) => at(answer, x)))));
    }
    return means;
  });
}

const scaled = (means) => names.map((name, i) => (means[i] - RANGES[name][0]) / (RANGES[name][1] - RANGES[name][0]));
const weightedSum = (weights, means) => scaled(means).reduce((total, value, i) => total + weights[i] * value, 0);
const meetsLimit = (means) => means[names.indexOf("reflection")] <= RANGES.reflection[1];
const dominates = (a, b) => a.every((value, i) => value <= b[i]) && a.some((value, i) => value < b[i]);
const hypervolume = (points) => volumeOf(points, REFERENCE);

async function compare(seed) {
  const { front } = await solve({ budget: BUDGET, seed });
  const answers = [];
  for (const [k, weights] of WEIGHTS.entries()) answers.push(await weighted(weights, seed * WEIGHTS.length + k));
  const means = await trueMeans([...front, ...answers], seed);
  const [ours, theirs] = [means.slice(0, front.length), means.slice(front.length)];
  const [ourPoints, theirPoints] = [ours, theirs].map((some) => some.filter(meetsLimit).map(scaled));
  const beaten = (points, rivals) => count(points, (point) => rivals.some((rival) => dominates(rival, point)));
  const covered = front.flatMap(({ intervals, basis }, j) =>
    names.flatMap((name, i) =>
      basis[name] === "exact" ? [] : [intervals[name][0] <= ours[j][i] && ours[j][i] <= intervals[name][1]],
    ),
  );
  // Someone with these weights would take the design whose estimates suit them best. Positive gaps favour the weighted study.
  const taken = WEIGHTS.map((weights) => {
    const sums = front.map(({ values }) =>
      weightedSum(
        weights,
        names.map((name) => values[name]),
      ),
    );
    return ours[sums.indexOf(Math.min(...sums))];
  });
  const gaps = WEIGHTS.map((weights, k) => weightedSum(weights, taken[k]) - weightedSum(weights, theirs[k]));
  tableRow([
    seed,
    hypervolume(ourPoints),
    hypervolume(taken.filter(meetsLimit).map(scaled)),
    hypervolume(theirPoints),
    `${beaten(ourPoints, theirPoints)} of ${front.length}`,
    `${beaten(theirPoints, ourPoints)} of ${answers.length}`,
    gaps.map((gap) => gap.toFixed(3)).join(", "),
    `${front.length - ourPoints.length}; ${answers.length - theirPoints.length}`,
    `${count(covered, Boolean)} of ${covered.length}`,
  ]);
}

export async function report({ seeds = 3, from }) {
  tableHeader([
    "Seed",
    "Front's hypervolume",
    "Five of its designs'",
    "Weighted studies'",
    "Front's designs beaten",
    "Weighted answers beaten",
    "Gap in each weighted sum",
    "Over the limit",
    "Intervals that cover",
  ]);
  try {
    await overSeeds(seeds, compare, from);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
