// Journals that release 0.1.0 wrote. Today's search may ask for other runs, so nothing here needs a replay to match.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { folderWith, linesOf, root, runsIn, spy } from "../support.js";
import { OPTIMUM, STUDIES } from "./studies.js";

function copyOf(name) {
  const text = readFileSync(join(root, `test/fixtures/release-0.1.0/${name}.jsonl`), "utf8");
  return { text, journal: join(folderWith({ "journal.jsonl": text }), "journal.jsonl") };
}

describe.each(Object.entries(STUDIES))("the release's %s study", (name, study) => {
  test("gives its stored result without a run", async () => {
    const { text, journal } = copyOf(`${name}-finished`);
    const stored = JSON.parse(linesOf(journal).at(-1)).result;
    const { calls, objective } = spy(study.objective);
    expect(await optimize({ ...study, objective, journal })).toMatchObject(stored);
    expect([calls, readFileSync(journal, "utf8")]).toEqual([[], text]);
  });

  test.each([
    ["unfinished", study.budget],
    ["finished", 2 * study.budget],
  ])("goes on from its %s journal to a budget of %d, and loses no run", async (state, budget) => {
    const { text, journal } = copyOf(`${name}-${state}`);
    const old = runsIn(journal);
    const { calls, objective } = spy(study.objective);
    const result = await optimize({ ...study, objective, journal, budget });

    expect(readFileSync(journal, "utf8").startsWith(text)).toBe(true);
    expect(calls.length).toBeGreaterThan(0);
    expect([result.evaluations, runsIn(journal).length]).toEqual(Array(2).fill(old.length + calls.length));
    expect(result.evaluations).toBeLessThanOrEqual(budget);
    expect(["budget", "converged"]).toContain(result.stopReason);
    // On the bowl, a miss of 0.1 costs about one standard deviation of the noise.
    expect(Math.hypot(result.x.a - OPTIMUM.a, result.x.b - OPTIMUM.b)).toBeLessThan(0.1);
    const intervals = study.observed ? [result.uncertainty.a.interval, result.uncertainty.b.interval] : [];
    for (const [low, high] of [result.interval, ...intervals]) expect(high - low).toBeLessThan(0.5);
    expect(await optimize({ ...study, journal, budget })).toEqual(result);
  });
});
