// What must hold for any study, tried on small random ones with the invariants on.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { bowl, folderWith, normal, spy } from "../support.js";

const SHAPES = {
  bowl: (x) => bowl(x),
  steps: (x) => Math.round(3 * bowl(x)),
  chance: (x, random) => Number(random() < 0.1 + 0.2 * bowl(x)),
  rare: (x, random) => bowl(x) + 20 * (random() < 0.1),
};
const FAILURES = { none: () => false, region: ([a]) => a > 0.6, random: (x, random) => random() < 0.2 };
const LIMITS = {
  none: undefined,
  smooth: ([a]) => a - 0.1,
  chance: ([a], random) => Number(random() < 0.3 + 0.3 * a) - 0.2,
  unmet: () => 1,
};
const LAST_AXES = {
  real: { min: -1, max: 1 },
  integer: { min: -1, max: 3, type: "integer" },
  choice: { choices: [0, 1, -1] },
};

const oneOf = (table) => fc.constantFrom(...Object.keys(table));
const studies = fc.record({
  dimension: fc.integer({ min: 1, max: 3 }),
  noise: fc.constantFrom("white", "crn", "none"),
  batch: fc.constantFrom(1, 1, 3, 8),
  budget: fc.integer({ min: 8, max: 90 }),
  hasStart: fc.boolean(),
  shape: oneOf(SHAPES),
  failures: oneOf(FAILURES),
  limit: oneOf(LIMITS),
  lastAxis: oneOf(LAST_AXES),
  seed: fc.nat(1000),
});

/** The study's result and calls, once it is seen to keep to its budget and its domain. */
async function checked({ dimension, hasStart, shape, failures, limit, lastAxis, ...settings }, options) {
  const names = ["a", "b", "c"].slice(0, dimension);
  const axes = names.map((_, i) => LAST_AXES[i === dimension - 1 ? lastAxis : "real"]);
  const { calls, objective } = spy(async (parameters, run) => {
    const x = names.map((name) => parameters[name]);
    const random = settings.noise === "none" ? () => (Math.sin(1e3 * bowl(x)) + 1) / 2 : run.random;
    // Runs end out of order.
    for (let turn = run.seed % 5; turn > 0; turn--) await undefined;
    if (FAILURES[failures](x, random)) throw new Error("diverged");
    const cost = SHAPES[shape](x, random) + (shape === "bowl" && settings.noise !== "none" ? 0.05 * normal(random) : 0);
    return LIMITS[limit] ? { cost, excess: LIMITS[limit](x, random) } : cost;
  });
  const result = await optimize({
    parameters: Object.fromEntries(names.map((name, i) => [name, axes[i]])),
    objective,
    ...(hasStart && {
      start: Object.fromEntries(names.map((name, i) => [name, axes[i].min && !axes[i].type ? -0.1 : 0])),
    }),
    ...(LIMITS[limit] && { constraints: ["excess <= 0"] }),
    ...settings,
    ...options,
  }).catch((error) => {
    if (!/No run succeeded/.test(error.message)) throw error;
  });
  expect(calls.length).toBeLessThanOrEqual(settings.budget);
  const isAdmitted = (value, { min, max, type, choices }) =>
    choices ? choices.includes(value) : value >= min && value <= max && (!type || Number.isInteger(value));
  const points = [...calls, ...(result ? [result] : [])].map(({ x }) => x);
  expect(points.filter((x) => !names.every((name, i) => isAdmitted(x[name], axes[i])))).toEqual([]);
  return { result, calls };
}

const answerOf = ({ result }) => result && [result.x, result.value, result.interval, result.stopReason];
const forStudies = (numRuns, check) =>
  fc.assert(fc.asyncProperty(studies, check), { seed: 1, numRuns, endOnFailure: true });

test("a study keeps to its budget and its domain, whatever the number of workers", () =>
  forStudies(60, async (study) => {
    const [alone, shared] = [await checked(study, { workers: 1 }), await checked(study, { workers: 4 })];
    expect(answerOf(shared)).toEqual(answerOf(alone));
    expect(shared.calls).toEqual(alone.calls);
    if (alone.result) expect(alone.result.evaluations).toBe(alone.calls.length);
  }));

test("a finished study goes on with a larger budget", () =>
  forStudies(25, async (study) => {
    const journal = join(folderWith(), "journal.jsonl");
    const first = await checked(study, { journal });
    const later = await checked({ ...study, budget: study.budget + 40 }, { journal });
    expect(first.calls.length + later.calls.length).toBeLessThanOrEqual(study.budget + 40);
    if (first.result) expect(later.result.evaluations).toBe(first.calls.length + later.calls.length);
  }));
