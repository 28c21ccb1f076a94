import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openStudy, optimize } from "stillpoint";
import { encodeRecord } from "../../dist/src/run/journal/records.js";
import { bowl, box, folderWith, linesOf, noisyBowl, root, runsIn, spy } from "../support.js";

const flaky = (x, run) => (run.seed % 11 === 0 ? NaN : noisyBowl(x, run) * (1 + x[0] * run.random()));
const study = { ...box(2), objective: flaky, budget: 80, batch: 3, retries: 1 };
const newJournal = () => join(folderWith(), "journal.jsonl");

async function stopAfter(runs, options) {
  const controller = new AbortController();
  const onProgress = ({ evaluations }) => evaluations >= runs && controller.abort();
  return optimize({ ...options, signal: controller.signal, onProgress }).catch((error) => error);
}

test("stopped anywhere and cut at any byte, a study ends as the unbroken one does", async () => {
  const breaks = fc.array(
    fc.record({ runs: fc.integer({ min: 1, max: 80 }), cut: fc.nat(), workers: fc.integer({ min: 1, max: 4 }) }),
    { minLength: 1, maxLength: 3 },
  );
  const pipelines = fc.constantFrom(
    {},
    { noise: "crn" },
    { phase1: "direct", phase2: "noisy-uobyqa" },
    { noise: "crn", phase2: "vnsp" },
  );
  const property = fc.asyncProperty(fc.nat(), pipelines, breaks, async (seed, pipeline, stops) => {
    const [whole, broken] = [newJournal(), newJournal()];
    const options = { ...study, ...pipeline, seed };
    const expected = await optimize({ ...options, journal: whole });
    for (const { runs, cut, workers } of stops) {
      await stopAfter(runs, { ...options, workers, journal: broken });
      const bytes = readFileSync(broken);
      writeFileSync(broken, bytes.subarray(0, cut % (bytes.length + 1)));
    }
    const kept = runsIn(broken).length;
    const { calls, objective } = spy(flaky);
    expect(await optimize({ ...options, objective, journal: broken })).toEqual(expected);
    expect(calls).toHaveLength(expected.evaluations - kept);
    expect(runsIn(broken)).toEqual(runsIn(whole));
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

describe("epochs", () => {
  test("a finished study makes no call; a larger budget goes on with new seeds and all old runs", async () => {
    const journal = newJournal();
    const options = { ...study, objective: noisyBowl, noise: "crn", journal };
    const first = await optimize(options);
    const before = readFileSync(journal, "utf8");
    const { calls, objective } = spy(noisyBowl);
    expect(await optimize({ ...options, objective })).toEqual(first);
    expect([calls, readFileSync(journal, "utf8")]).toEqual([[], before]);

    const oldSeeds = new Set(runsIn(journal).map(({ seed }) => seed));
    const second = await optimize({ ...options, objective, budget: 300 });
    expect(readFileSync(journal, "utf8").startsWith(before)).toBe(true);
    expect(second.evaluations).toBe(first.evaluations + calls.length);
    expect(second.evaluations).toBeLessThanOrEqual(300);
    expect(calls.some(({ seed }) => oldSeeds.has(seed))).toBe(false);
    expect(second.warnings.join()).toMatch(/budget changed from 80 to 300/);
    expect(bowl(second.x)).toBeLessThan(1e-4);
  });

  test.each([30, 79])(
    "a replay that parts from the journal after %d runs keeps them, and still ends with a result",
    async (runs) => {
      const journal = newJournal();
      await stopAfter(runs, { ...study, journal });
      const lines = linesOf(journal);
      const record = { ...JSON.parse(lines[10]), point: [0.123, 0.456], check: undefined };
      writeFileSync(journal, lines.with(10, encodeRecord(record).trim()).join("\n") + "\n");
      const old = runsIn(journal);
      const result = await optimize({ ...study, journal });
      expect(result.warnings.join()).toMatch(/replay parted from the journal/);
      expect(runsIn(journal).slice(0, old.length)).toEqual(old);
      expect(result.evaluations).toBeLessThanOrEqual(80);
      expect(bowl(result.x)).toBeLessThan(0.1);
    },
  );

  test("after a study in which nothing succeeded, the mended one starts afresh", async () => {
    const journal = newJournal();
    await expect(optimize({ ...study, objective: () => NaN, journal })).rejects.toThrow(/No run succeeded/);
    expect(await optimize({ ...study, journal })).toEqual(await optimize(study));
    expect(runsIn(`${journal}.failed-1`).length).toBeGreaterThan(0);
  });
});

describe("refusals leave the file as it was", () => {
  const unchanged = (text) => text;
  test.each([
    ["other bounds", unchanged, { upper: [1, 2] }, /parameters.x2.max was 1 and is now 2/],
    ["another seed", unchanged, { seed: 2 }, /seed was 1 and is now 2/],
    [
      "other methods for a finished study",
      unchanged,
      { phase2: "vnsp" },
      /finished with other settings: phase2.method/,
    ],
    ["one wrong digit", (text) => text.replace('"id":5,', '"id":6,'), {}, /line 7: the record is damaged/],
    ["a repeated record", (text) => text.replace(/.*"id":5,.*\n/, "$&$&"), {}, /line 8: the record is repeated/],
    ["a later format", (text) => text.replace('"format":1', '"format":99'), {}, /newer release/],
    ["some other file", () => "notes without a line end", {}, /is not a journal/],
  ])("%s", async (_, damage, change, message) => {
    const journal = newJournal();
    await optimize({ ...study, journal });
    const text = damage(readFileSync(journal, "utf8"));
    writeFileSync(journal, text);
    await expect(optimize({ ...study, ...change, journal })).rejects.toThrow(message);
    expect(readFileSync(journal, "utf8")).toBe(text);
  });
});

test("a second writer is refused until the first closes", async () => {
  const options = { ...box(2), budget: 50, journal: newJournal() };
  const first = await openStudy(options);
  await expect(openStudy(options)).rejects.toThrow(/already running/);
  first.tell(1, 0.5);
  first.close();
  const second = await openStudy(options);
  expect(second.ask()).toEqual(first.ask());
  second.close();
});

test("a journal of format 1 opens whole, goes on, and serves as prior runs", async () => {
  const [fixture, journal] = [join(root, "test/fixtures/journal-format-1.jsonl"), newJournal()];
  copyFileSync(fixture, journal);
  const options = { ...box(2), objective: noisyBowl, noise: "crn", journal };
  const stored = JSON.parse(linesOf(fixture).at(-1)).result;
  const result = await optimize({ ...options, budget: 60 });
  expect(result).toMatchObject({
    x: Object.values(stored.x),
    value: stored.value,
    evaluations: runsIn(fixture).length,
  });
  expect((await optimize({ ...options, budget: 120 })).evaluations).toBeGreaterThan(result.evaluations);
  expect(runsIn(journal).slice(0, result.evaluations)).toEqual(runsIn(fixture));

  const informed = await optimize({ ...options, journal: undefined, budget: 4, priorRuns: fixture });
  expect(bowl(informed.x)).toBeLessThan(0.02);
});

test("a journal whose line ends were lost is refused, not cut off as one torn record", async () => {
  const journal = newJournal();
  const text = readFileSync(join(root, "test/fixtures/journal-format-1.jsonl"), "utf8").replaceAll("\n", "\r");
  writeFileSync(journal, text);
  await expect(optimize({ ...box(2), objective: noisyBowl, budget: 60, journal })).rejects.toThrow(
    /lost the line ends/,
  );
  expect(readFileSync(journal, "utf8")).toBe(text);
});

test("its own journal as prior runs is refused for a finished study, and warned of in one that goes on", async () => {
  const journal = newJournal();
  const options = { ...box(1), objective: noisyBowl, budget: 30, journal };
  await optimize(options);
  const before = readFileSync(journal, "utf8");
  for (const priorRuns of [journal, join(journal, "..")])
    await expect(optimize({ ...options, priorRuns })).rejects.toThrow(/own journal.*remove priorRuns and raise/);
  expect(readFileSync(journal, "utf8")).toBe(before);
  expect((await optimize({ ...options, journal: newJournal(), priorRuns: journal })).warnings).toEqual([]);
  const { evaluations, warnings } = await optimize({ ...options, budget: 60, priorRuns: journal });
  expect(evaluations).toBe(60);
  expect(warnings).toContainEqual(expect.stringMatching(/own journal, so its runs may count twice/));
});
