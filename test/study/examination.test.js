// What `check` finds, with a function in the simulator's place.
import { join } from "node:path";
import { expect, test } from "vitest";
import { functionExecutor } from "../../dist/src/run/function-executor.js";
import { CHECK_RUNS, examine } from "../../dist/src/study/check/examination.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { folderWith } from "../support.js";

async function check(keys, simulate, expectedRuns = CHECK_RUNS) {
  const folder = folderWith({ "study.yaml": { parameters: { staff: { min: 1, max: 30 } }, budget: 100, ...keys } });
  const study = await loadStudy(join(folder, "study.yaml"));
  const { findings, runs } = await examine(study, functionExecutor(simulate), new Map(), new AbortController().signal);
  expect(runs).toBe(expectedRuns);
  return findings.map(({ level, message }) => `${level}: ${message}`).join("\n");
}

/** `load` stands for the start of a process: it gives a function with state of its own. */
async function checkLongLived(load) {
  const folder = folderWith({ "study.yaml": { parameters: { staff: { min: 1, max: 30 } }, budget: 100 } });
  const study = await loadStudy(join(folder, "study.yaml"));
  const fresh = (...call) => functionExecutor(load())(...call);
  const { findings, runs } = await examine(
    study,
    functionExecutor(load()),
    new Map(),
    new AbortController().signal,
    fresh,
  );
  return `${findings.map(({ level, message }) => `${level}: ${message}`).join("\n")}\n${runs} runs`;
}

let outside = 0;
test.each([
  [
    "no state",
    () =>
      (x, { seed }) =>
        x.staff + seed,
    /honours its seed[^]*18 runs/,
  ],
  [
    "a counter",
    (calls = 0) =>
      () =>
        calls++,
    /problem: State leaks.*another answer/,
  ],
  // Every repeat within one process agrees.
  [
    "a stale cache",
    (first) =>
      (x, { seed }) =>
        (first ??= x.staff) + seed,
    /problem: State leaks/,
  ],
  [
    "an input that is used up",
    (left = [1, 2, 3]) =>
      () =>
        left.pop(),
    /problem: State leaks.*failed after other runs/,
  ],
  ["an unseeded generator", () => () => outside++, /ignores its seed/],
  [
    "an unseeded draw on loading",
    (shift = outside++) =>
      (_, { seed }) =>
        shift + seed,
    /ignores its seed/,
  ],
])("a long-lived function with %s is judged so", async (_, load, finding) => {
  const found = await checkLongLived(load);
  expect(found).toMatch(finding);
  expect(found.match(/State leaks|ignores its seed|honours its seed/g)).toHaveLength(1);
});

const LIMITED = { objective: "staff", constraints: ["wait <= 10"] };
const queue = ({ staff }, { random }) => ({ wait: 100 / staff + random() });

test("an exact objective with a noisy limit passes, and the limit's noise is measured", async () => {
  const found = await check(LIMITED, queue);
  expect(found).toMatch(/honours its seed[^]*"wait" has a standard deviation of about 0\.[1-4]/);
  expect(found).toMatch(/no difference to the objective[^]*CRN cancels the noise of "wait"/);
  expect(found).not.toMatch(/problem|noise: none/);
});

test("noise: none is refused when only a limit is noisy, but not for an output that nothing uses", async () => {
  expect(await check({ ...LIMITED, noise: "none" }, queue)).toMatch(/problem: The simulator is noisy in "wait"/);
  const unused = (_, { random }) => ({ wait: 3, clock: random() });
  expect(await check({ ...LIMITED, noise: "none" }, unused)).toMatch(/ok: The simulator is deterministic/);
});

test("a limit's output that ignores the seed is named", async () => {
  let calls = 0;
  expect(await check({ ...LIMITED, noise: "crn" }, () => ({ wait: calls++ }))).toMatch(
    /problem: The simulator ignores its seed.* in "wait"/,
  );
});

test("a fitted series is seen to be noisy where its loss never moves", async () => {
  const observed = { data: { y: [1, 2] }, loss: "envelope", match: { y: { lower: -9, upper: 9 } } };
  expect(await check({ observed, noise: "none" }, (_, { random }) => ({ y: [1, random()] }))).toMatch(
    /problem: The simulator is noisy in "y"/,
  );
});

test.each([
  [1, /warning: No point had two runs that succeeded/],
  [2, /problem: .* 2 seeds gave one value/],
])("with %d working seeds, no more are claimed", async (count, message) => {
  const working = new Set();
  const found = await check({}, ({ staff }, { seed }) => {
    if (working.size < count) working.add(seed);
    return working.has(seed) ? staff : NaN;
  });
  expect(found).toMatch(message);
  expect(found).not.toMatch(/5 seeds|NaN-fold/);
});

test("each objective's values are shown, with a warning for one that the parameters do not move", async () => {
  const objectives = { gain: { maximize: "g" }, hum: { minimize: "h" }, cost: { minimize: "2 * staff" } };
  const found = await check({ objectives, start: { staff: 10 } }, (_, { random }) => ({ g: -999.99, h: random() }));
  expect(found).toContain("warning: The objective gain was -999.99 in every run, although the parameters changed.");
  expect(found).toMatch(/warning: The objective hum ranged from 0\.\d+ to 0\.\d+, but only with the seed/);
  expect(found).toContain("ok: The objective cost ranged from 20 to 22.9.");
  expect(await check({ noise: "none" }, () => 3)).toContain("warning: The objective was 3 in every run");
});

test("failures are counted among all the runs that the check made", async () => {
  let calls = 0;
  const found = await check({}, ({ staff }, { seed }) => (++calls === 4 ? NaN : staff + seed));
  expect(found).toContain(`warning: 1 of ${CHECK_RUNS} runs failed`);
});

test("the study file's faults are not put down to the simulator", async () => {
  const observed = { data: { y: [1, 2] } };
  expect(await check({ observed }, () => ({ y: [1, 2, 3] }), 2)).toMatch(
    /^problem: The simulator ran, but its answer does not fit the study file: output "y" has 3 values/,
  );
  expect(await check({ observed, predict: {}, noise: "none" }, ({ staff }) => ({ y: [1, staff] }))).toMatch(
    /^problem: The study has predict, but no posterior.*Add posterior: \{\}/,
  );
});

test("it says which limits the start breaks, and nothing of them without a start", async () => {
  const simulate = ({ staff }, { seed }) => ({ cost: staff, wait: 20 / staff, idle: staff, lost: seed % 100 });
  const keys = { objective: "cost", constraints: ["wait <= 2", "idle <= 25", "lost <= -500"] };
  const said = await check({ ...keys, start: { staff: 5 } }, simulate);
  expect(said).toContain('The start breaks "wait <= 2": it comes to 4.');
  expect(said).toMatch(/The start breaks "lost <= -500": it comes to [\d.]+, on average over 5 runs/);
  expect(said).not.toContain("idle <= 25");
  const sound = { ...keys, constraints: keys.constraints.slice(0, 2), start: { staff: 20 } };
  expect(await check(sound, simulate)).toContain("The start seems to meet every limit");
  expect(await check(keys, simulate)).not.toContain("The start");
});
