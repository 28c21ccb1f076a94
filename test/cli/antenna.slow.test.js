import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { copyOfExample, journalPath, runJson, runsIn, stillpoint, testNeeding } from "../support.js";
import { sweepIn } from "./nec-report.js";

testNeeding("nec2c")("the antenna example finds a Yagi with good gain and match over the band", async () => {
  const folder = copyOfExample("antenna");
  const result = await runJson(folder, "--workers", 2, "--budget", 300);
  const runs = runsIn(journalPath(folder));
  expect(result.failures).toBe(0);
  expect(result.interval[0]).toBeGreaterThan(runs[0].value);
  const boom = result.x.behind + result.x.ahead;
  expect(result.derived).toEqual({ boom });

  const last = runs.at(-1);
  await stillpoint(folder, "replay", "study.yaml", last.id);
  const sweep = sweepIn(readFileSync(join(folder, "study.stillpoint/replayed", `run-${last.id}`, "yagi.out"), "utf8"));
  expect(sweep.map(({ megahertz }) => megahertz)).toEqual([144, 145, 146, 147, 148]);
  for (const name of ["forward", "backward", "resistance", "reactance"])
    expect(last.outputs[name]).toEqual(sweep.map((one) => one[name]));
  const gain = Math.min(...sweep.map(({ forward }) => forward));
  const ratio = Math.min(25, ...sweep.map(({ forward, backward }) => forward - backward));
  const reflection = Math.max(
    ...sweep.map(({ resistance: r, reactance: x }) => Math.hypot(r - 50, x) / Math.hypot(r + 50, x)),
  );
  expect(last.value).toBeCloseTo((gain / 10 + ratio / 25 - reflection - boom / 1.2) / 4, 12);
  expect([gain > 6, ratio > 10]).toEqual([true, true]);
  expect(sweep.every(({ resistance }) => resistance > 20 && resistance < 80)).toBe(true);
});

testNeeding("nec2c")("the antenna's front trades gain against match and boom length", async () => {
  const folder = copyOfExample("antenna");
  const ran = await stillpoint(folder, "run", "front.yaml", "--workers", 2, "--budget", 300, "--json");
  const { front, failures } = JSON.parse(ran.stdout);
  expect([failures, front.length > 10]).toEqual([0, true]);
  for (const { x, values, intervals } of front) {
    expect(intervals.boom).toEqual([x.behind + x.ahead, x.behind + x.ahead]);
    expect(values.reflection).toBeLessThanOrEqual(0.5);
  }
  // A longer Yagi has more gain, and one of three elements can be matched to 50 ohms directly.
  const [strongest, shortest] = [front[0].values, front.toSorted((a, b) => a.values.boom - b.values.boom)[0].values];
  expect(strongest.gain - shortest.gain).toBeGreaterThan(1);
  expect(strongest.boom - shortest.boom).toBeGreaterThan(0.3);
  expect(Math.min(...front.map(({ values }) => values.reflection))).toBeLessThan(0.15);
});
