import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import {
  AWK_BOWL,
  bowlStudy,
  folderWith,
  journalPath,
  linesOf,
  main,
  runJson,
  runsIn,
  start,
  stillpoint,
} from "../support.js";

describe("check", () => {
  const findings = async (script, changes, simulator) => {
    const folder = folderWith({ "study.yaml": bowlStudy({ noise: "crn", ...changes }, simulator), "model.sh": script });
    const { status, stdout } = await stillpoint(folder, "check", "study.yaml", "--json");
    const flagged = JSON.parse(stdout).findings.filter(({ level }) => level !== "ok");
    return [status, flagged.map(({ message }) => message).join("\n")];
  };

  test.each([
    ["echo $$", {}, {}, 1, /ignores its seed.*noise: white/],
    [`set -- $1 $2 5; ${AWK_BOWL}`, {}, {}, 1, /always uses one seed.*\{seed\}/],
    [AWK_BOWL, { noise: "none" }, {}, 1, /is noisy.*noise: crn/],
    [AWK_BOWL, { noise: "white" }, {}, 0, /CRN cuts the variance.*noise: crn/],
    [`${AWK_BOWL} > out; sleep 0.2; cat out`, {}, {}, 1, /clash in parallel: all write out.*isolate: true/],
    [
      AWK_BOWL,
      {},
      { command: "sh model.sh {a} {B} {seed}" },
      0,
      /\{B\} names nothing.*"b"[^]*No placeholder carries b/,
    ],
    ["exit 3", {}, {}, 1, /exited with status 3.\nThat run's files are in .*check.run-1$/],
    [
      "exit 3",
      {},
      { command: "sh model.sh {a:.5f} {b:5d}" },
      1,
      /^\{a:.5f\} is .* Write \{a:%.5f\}, and likewise for b.\nThe first 2 runs failed.*Write \{a:%.5f\}/,
    ],
  ])("case %# is diagnosed", async (script, changes, simulator, status, message) => {
    expect(await findings(script, changes, simulator)).toEqual([status, expect.stringMatching(message)]);
  });

  test("it is ready only without warnings, and takes no log of its own for a run's file", async () => {
    const folder = folderWith({
      "study.yaml": bowlStudy({ noise: "crn" }),
      "white.yaml": bowlStudy({ noise: "white" }),
      "model.sh": AWK_BOWL,
    });
    const logged = ["-c", '"$0" "$1" check study.yaml 2>&1 | tee x.log', process.execPath, main];
    expect((await start("sh", logged, { cwd: folder })).stdout).toMatch(/\nReady to run. The check made 16 runs.\n$/);
    expect((await stillpoint(folder, "check", "white.yaml")).stdout).toMatch(/\nRead the warning before you run it/);
  });
});

test("run writes its files, logs plainly, and suggests a batch to idle workers", async () => {
  const folder = folderWith({
    "study.yaml": bowlStudy({ budget: 40, phase1: "none", phase2: "noisy-uobyqa" }),
    "model.sh": AWK_BOWL,
  });
  const { stdout, stderr } = await stillpoint(folder, "run", "study.yaml", "--json", "--workers", 16);
  expect(JSON.parse(readFileSync(join(folder, "study.stillpoint/result.json")))).toEqual(JSON.parse(stdout));
  expect(stderr).toMatch(/local search: \d+\/40 runs \| up to .* left \| the search guesses /);
  expect(stderr).toContain('"batch: 16"');
  expect(stderr.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  expect(linesOf(join(folder, "study.stillpoint/runs.csv"))).toHaveLength(41);

  const replayed = JSON.parse((await stillpoint(folder, "replay", "study.yaml", 17, "--json")).stdout);
  expect(replayed.value).toBe(runsIn(journalPath(folder))[16].value);

  writeFileSync(
    join(folder, "study.yaml"),
    stringify(bowlStudy({ budget: 3, priorRuns: "study.stillpoint/runs.csv" })),
  );
  expect((await runJson(folder, "--out", "informed")).value).toBeLessThan(0.1);
});
