import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  AWK_BOWL,
  bowlStudy,
  folderWith,
  isAlive,
  journalPath,
  linesOf,
  runJson,
  runsIn,
  stillpoint,
  until,
} from "../support.js";

/** Logs each call, and hangs from the call whose number is in the file `hang`. */
const MODEL = `echo $3 >> calls
if [ -f hang ] && [ $(wc -l < calls) -ge $(cat hang) ]; then trap '' TERM; echo $$ >> hung; while [ -f hang ]; do sleep 0.1; done; fi
${AWK_BOWL}`;

async function hangingAt(call, folder, ...words) {
  rmSync(join(folder, "hung"), { force: true });
  writeFileSync(join(folder, "hang"), String(call));
  const running = stillpoint(folder, "run", "study.yaml", ...words);
  await until(() => linesOf(join(folder, "hung")).length > 0);
  return { running };
}

test("after SIGKILL in each phase, the same command gives the same runs and repeats none that finished", async () => {
  const study = bowlStudy({
    budget: 240,
    phase1: "direct",
    phase2: { method: "noisy-uobyqa" },
    transition: { method: "auto", maxStarts: 4 },
  });
  const [whole, broken] = [0, 1].map(() => folderWith({ "study.yaml": study, "model.sh": MODEL }));
  const expected = await runJson(whole);
  const runs = runsIn(journalPath(whole));
  const phases = [...new Set(runs.map(({ phase }) => phase))];
  expect(phases).toEqual(["phase1", "phase2", "choice", "estimate"]);

  for (const [kills, phase] of phases.entries()) {
    const { running } = await hangingAt(runs.find((run) => run.phase === phase).id + 2 + kills, broken);
    running.child.kill("SIGKILL");
    await running;
    process.kill(-Number(linesOf(join(broken, "hung"))[0]), "SIGKILL");
    expect(runsIn(journalPath(broken)).at(-1).phase).toBe(phase);
  }
  rmSync(join(broken, "hang"));
  expect(await runJson(broken)).toEqual(expected);
  expect(await runJson(broken)).toEqual(expected);
  expect(runsIn(journalPath(broken))).toEqual(runs);
  expect(linesOf(join(broken, "calls"))).toHaveLength(runs.length + phases.length);
});

test.each(["SIGINT", "SIGTERM"])(
  "%s in a batch keeps finished runs, ends the simulators, and says how to go on",
  async (signal) => {
    const folder = folderWith({ "study.yaml": bowlStudy({ batch: 4 }), "model.sh": MODEL });
    const { running } = await hangingAt(19, folder, "--workers", 2);
    const live = await stillpoint(folder, "status", "study.yaml", "--json");
    const second = await stillpoint(folder, "run", "study.yaml");
    expect(second).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`already running: process ${running.child.pid}`),
    });

    running.child.kill(signal);
    const { status, stdout, stderr } = await running;
    expect(status).toBe(130);
    expect(stdout).toMatch(/Best so far:\n {2}a = /);
    expect(stderr).toContain("To resume: stillpoint run study.yaml --workers 2");
    expect(linesOf(join(folder, "hung")).some(isAlive)).toBe(false);
    const finished = linesOf(join(folder, "calls")).length - linesOf(join(folder, "hung")).length;
    expect(runsIn(journalPath(folder))).toHaveLength(finished);
    expect(JSON.parse(live.stdout)).toMatchObject({ state: "running", evaluations: finished, failures: 0, budget: 60 });

    rmSync(join(folder, "hang"));
    expect(await runJson(folder)).toEqual(await runJson(folder, "--out", "unbroken", "--workers", 8));
  },
);
