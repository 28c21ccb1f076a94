// Whole studies on machines that go wrong. Each gives the result of the undisturbed study.
import { chmodSync, renameSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { startRedis } from "../../bench/redis.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import {
  AWK_BOWL,
  bowlStudy,
  folderWith,
  isAlive,
  journalPath,
  linesOf,
  main,
  runJson,
  runsIn,
  start,
  stillpoint,
  testNeeding,
  until,
} from "../support.js";

const redisTest = testNeeding("redis-server");

/** From the call whose number is in the file `hold`, it waits for that number to rise. It traps SIGTERM. */
const SOLVER = `#!/bin/sh
trap 'exit 143' TERM
echo "$*" >> calls
call=$(wc -l < calls)
[ $call -ge $(cat hold) ] && echo "$$ $*" >> held
while [ $call -ge $(cat hold) ]; do sleep 0.05; done
${AWK_BOWL}
echo "$*" >> finished`;

/** A search that takes little time to plan. */
const QUICK = { batch: 4, phase1: "direct", phase2: "none" };

function machine(hold = 1e6, changes = QUICK) {
  const folder = folderWith({ "study.yaml": bowlStudy(changes), "model.sh": 'exec ./solver "$@"', solver: SOLVER });
  chmodSync(join(folder, "solver"), 0o755);
  const lines = (name) => linesOf(join(folder, name));
  const holdFrom = (call) => {
    writeFileSync(join(folder, "next"), String(call));
    renameSync(join(folder, "next"), join(folder, "hold"));
  };
  holdFrom(hold);
  const held = () => lines("held").map((line) => ({ pid: parseInt(line), run: line.replace(/^\d+ /, "") }));
  const signalHeld = async () => {
    const pids = held().map(({ pid }) => pid);
    for (const pid of pids) process.kill(pid, "SIGTERM");
    await until(() => !pids.some(isAlive));
  };
  return { folder, lines, holdFrom, held, signalHeld, untilHeld: (count = 1) => until(() => held().length >= count) };
}

async function expectUndisturbed(folder, result, changes) {
  const calm = machine(undefined, changes).folder;
  expect(result).toEqual(await runJson(calm, "--workers", 4));
  expect(runsIn(journalPath(folder))).toEqual(runsIn(journalPath(calm)));
}

async function redis() {
  const server = await startRedis();
  onTestFinished(server.stop);
  return server;
}

const worker = (folder, address, workers = 1) =>
  stillpoint(folder, "worker", "study.yaml", "--queue", address, "--lease", 1, "--workers", workers);

for (const seed of [1, 2]) {
  redisTest(`workers die, lack the solver and are signalled, and Redis freezes (seed ${seed})`, async () => {
    const random = Random.from(seed);
    const changes = { batch: 4, seed };
    const server = await redis();
    const machines = [];
    const enlist = (hold) => {
      machines.push(machine(hold, changes));
      return machines.at(-1);
    };
    const someCalls = () => 2 + Math.floor(6 * random.uniform());
    let frozen;

    const disturbances = [
      async function lack() {
        const { folder } = enlist();
        renameSync(join(folder, "solver"), join(folder, "elsewhere"));
        const ended = await worker(folder, server.address, 4);
        expect(ended).toMatchObject({ status: 1, stderr: expect.stringContaining(`the machine ${hostname()}`) });
      },
      async function die() {
        const host = enlist(someCalls());
        const doomed = worker(host.folder, server.address);
        await host.untilHeld();
        doomed.child.kill("SIGKILL");
        await doomed;
        await host.signalHeld();
      },
      async function signal() {
        const host = enlist(someCalls());
        const signalled = worker(host.folder, server.address);
        await host.untilHeld();
        await host.signalHeld();
        signalled.child.kill("SIGTERM");
        expect((await signalled).status).toBe(130);
      },
      async function freeze() {
        const calls = someCalls();
        const host = enlist(calls);
        const patient = worker(host.folder, server.address);
        await host.untilHeld();
        server.signal("SIGSTOP");
        await delay(2500);
        host.holdFrom(calls + 3);
        await until(() => host.lines("finished").length === calls);
        frozen = { run: host.held()[0].run, machine: machines.length - 1 };
        server.signal("SIGCONT");
        await host.untilHeld(2);
        patient.child.kill("SIGTERM");
        await patient;
      },
    ];

    const home = machine(undefined, changes).folder;
    const coordinator = stillpoint(home, "run", "study.yaml", "--json", "--queue", server.address);
    while (disturbances.length > 0)
      await disturbances.splice(Math.floor(disturbances.length * random.uniform()), 1)[0]();
    expect((await worker(enlist().folder, server.address, 4)).status).toBe(0);

    const { stdout, stderr } = await coordinator;
    await expectUndisturbed(home, JSON.parse(stdout), changes);
    expect(stderr).toContain(`The worker on ${hostname()} has stopped`);
    // An earlier machine may have been lost with the same run in hand.
    const callsSince = machines.slice(frozen.machine).flatMap(({ lines }) => lines("calls"));
    expect(callsSince.filter((run) => run === frozen.run)).toHaveLength(1);
  });
}

redisTest("a run that outlasts a freeze of Redis is not begun by a second worker", async () => {
  const server = await redis();
  const changes = { budget: 12 };
  const [home, host] = [machine(undefined, changes), machine(1, changes)];
  const result = runJson(home.folder, "--queue", server.address, "--workers", 1);
  const served = worker(host.folder, server.address, 2);
  await host.untilHeld();
  server.signal("SIGSTOP");
  await delay(2500);
  server.signal("SIGCONT");
  await delay(2500);
  host.holdFrom(1e6);
  const { evaluations } = await result;
  expect(host.lines("calls")).toHaveLength(evaluations);
  expect((await served).status).toBe(0);
});

redisTest("150 answers of 10,000 values neither gather in Redis nor stay there", async () => {
  const server = await redis();
  const folder = folderWith({
    "study.yaml": bowlStudy({ ...QUICK, budget: 160, objective: "loss" }, { command: undefined, module: "model.mjs" }),
    "model.mjs": `export default ({ a, b }, { random }) =>
      ({ loss: a * a + b * b + random(), series: Array.from({ length: 10000 }, random) });`,
  });
  const client = new Redis(server.address);
  onTestFinished(() => client.disconnect());
  const bytes = async () => {
    const sizes = await Promise.all((await client.keys("*")).map((key) => client.memory("USAGE", key, "SAMPLES", 0)));
    return sizes.reduce((total, size) => total + size, 0);
  };
  const ended = Promise.all([
    runJson(folder, "--queue", server.address, "--workers", 4),
    worker(folder, server.address, 2),
  ]);
  let peak = 0;
  while (!(await Promise.race([ended, delay(50)]))) peak = Math.max(peak, await bytes());
  const [{ evaluations, failures }] = await ended;
  expect(evaluations - failures).toBeGreaterThanOrEqual(150);
  // An answer has about 200 kB, and four are asked for at once.
  expect(peak).toBeLessThan(2e6);
  expect(await bytes()).toBeLessThan(2e4);
});

redisTest(
  "a database that Redis lacks and a Redis that never answers are refused, and no password is shown",
  async () => {
    const server = await redis();
    const { folder } = machine();
    const run = (address) => stillpoint(folder, "run", "study.yaml", "--queue", address);
    expect(await run(`${server.address}/99`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("refuses database 99"),
    });

    const waiting = run(`${server.address}/3?password=s3cret`);
    const client = new Redis(`${server.address}/3`);
    await until(async () => (await client.keys("*:answers:*")).length > 0).finally(() => client.disconnect());
    server.signal("SIGSTOP");
    waiting.child.kill("SIGTERM");
    const { status, stderr } = await waiting;
    expect(status).toBe(130);
    expect(stderr).toContain("?password=PASSWORD");
    expect(stderr).not.toContain("s3cret");

    for (const ended of await Promise.all([run(server.address), worker(folder, server.address)]))
      expect(ended).toMatchObject({ status: 2, stderr: expect.stringContaining("gave no answer in 5 s") });
  },
);

test("64 workers with 128 file handles fail no run", async () => {
  const changes = { ...QUICK, budget: 200, batch: 64 };
  const { folder } = machine(undefined, changes);
  const words = [process.execPath, main, "run", "study.yaml", "--json", "--workers", "64"];
  const { stdout, stderr } = await start("sh", ["-c", 'ulimit -n 128; exec "$@"', "sh", ...words], { cwd: folder });
  expect(stderr).toContain(`${hostname()} will make fewer runs at once`);
  await expectUndisturbed(folder, JSON.parse(stdout), changes);
});

test("a run that exits with 143 just before the study is signalled is made again on resuming", async () => {
  const host = machine(19);
  const running = stillpoint(host.folder, "run", "study.yaml");
  await host.untilHeld();
  await host.signalHeld();
  running.child.kill("SIGTERM");
  expect((await running).status).toBe(130);
  host.holdFrom(1e6);
  await expectUndisturbed(host.folder, await runJson(host.folder));
});

test("a study under nohup outlasts a hang-up", async () => {
  const host = machine(19);
  const running = start("nohup", [process.execPath, main, "run", "study.yaml", "--json"], { cwd: host.folder });
  await host.untilHeld();
  running.child.kill("SIGHUP");
  host.holdFrom(1e6);
  const { status, stdout } = await running;
  expect(status).toBe(0);
  await expectUndisturbed(host.folder, JSON.parse(stdout));
});

testNeeding("python3")("a study whose terminal is closed stops as if interrupted", async () => {
  const script = `import os, pty, sys, time
pid, terminal = pty.fork()
if not pid: os.execv(sys.argv[1], sys.argv[1:])
while not os.path.exists("held"): time.sleep(0.05)
os.close(terminal)
print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;
  const { folder } = machine(3);
  const words = ["-c", script, process.execPath, main, "run", "study.yaml"];
  expect((await start("python3", words, { cwd: folder })).stdout).toBe("130\n");
  expect(runsIn(journalPath(folder))).toHaveLength(2);
});
