import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { startRedis } from "../../bench/redis.js";
import {
  AWK_BOWL,
  bowlStudy,
  folderWith,
  journalPath,
  linesOf,
  runJson,
  runsIn,
  stillpoint,
  testNeeding,
  until,
} from "../support.js";

const test = testNeeding("redis-server");
const files = (changes) => ({
  "study.yaml": bowlStudy({ batch: 4, ...changes }),
  "model.sh": `echo $3 >> calls; sleep 0.03; ${AWK_BOWL}`,
});
const callsIn = (folder) => linesOf(join(folder, "calls"));

async function redis(...given) {
  const server = await startRedis(...given);
  onTestFinished(server.stop);
  return server;
}

const worker = (folder, address, ...words) =>
  stillpoint(folder, "worker", "study.yaml", "--queue", address, "--lease", 1, ...words);

test("two studies share a Redis, each with its local result, and a third study's worker is refused", async () => {
  const { address } = await redis();
  const studies = [files({}), files({ seed: 2, noise: "crn" })];
  const [homes, machines] = [0, 1].map(() => studies.map(folderWith));
  const results = homes.map((home) => runJson(home, "--queue", address));
  const stranger = folderWith(files({ parameters: { a: { min: -1, max: 2 }, b: { min: -1, max: 1 } } }));
  await until(() => homes.every((home) => linesOf(journalPath(home)).length > 0));
  expect(await worker(stranger, address, "--wait", 2)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("parameters.a.max was 1 and is now 2"),
  });

  const workers = machines.map((machine) => worker(machine, address, "--workers", 4));
  const queued = await Promise.all(results);
  expect([...homes, stranger].flatMap(callsIn)).toEqual([]);
  expect((await Promise.all(workers)).map(({ status }) => status)).toEqual([0, 0]);
  expect(queued).toEqual(await Promise.all(homes.map((home) => runJson(home, "--out", "local", "--workers", 4))));
});

test("workers serve a search for trade-offs, which finds the front that it finds alone", async () => {
  const { address } = await redis();
  const study = files({ objectives: { bowl: { minimize: "value" }, reach: { maximize: "a" } } });
  const [home, machine] = [study, study].map(folderWith);
  const [queued] = await Promise.all([runJson(home, "--queue", address), worker(machine, address, "--workers", 4)]);
  expect([callsIn(home).length, callsIn(machine).length]).toEqual([0, queued.evaluations]);
  expect(queued.front.length).toBeGreaterThan(1);
  expect(queued).toEqual(await runJson(home, "--out", "local", "--workers", 4));
});

test("a study survives dead workers, a dead coordinator and an emptied Redis, and counts each run once", async () => {
  const server = await redis();
  const [home, machine] = [0, 1].map(() => folderWith(files({ budget: 120 })));
  const progress = (runs) => until(() => callsIn(machine).length >= runs);
  const coordinator = stillpoint(home, "run", "study.yaml", "--queue", server.address);
  for (const [runs, signal] of [
    [10, "SIGKILL"],
    [25, "SIGTERM"],
  ]) {
    const doomed = worker(machine, server.address, "--workers", 2);
    await progress(runs);
    doomed.child.kill(signal);
  }
  const survivor = worker(machine, server.address, "--workers", 2);
  await progress(45);
  coordinator.child.kill("SIGKILL");
  await coordinator;
  const result = runJson(home, "--queue", server.address);
  await progress(70);
  await server.stop();
  await redis({ port: server.port });

  expect(await result).toEqual(await runJson(home, "--out", "local", "--workers", 4));
  expect(runsIn(journalPath(home))).toEqual(runsIn(journalPath(home, "local")));
  expect(callsIn(machine).length).toBeLessThanOrEqual(120 + 2 + 2 + 4);
  expect((await survivor).status).toBe(0);
});
