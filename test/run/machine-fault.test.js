// A machine's fault is never charged to a run's parameters.
import { once } from "node:events";
import { createServer } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { commandExecutor } from "../../dist/src/run/command/executor.js";
import { faultKind, MachineFault, outlastingFaults } from "../../dist/src/run/machine-fault.js";
import { moduleSimulator } from "../../dist/src/run/module/executor.js";
import { parseAddress, withoutPassword } from "../../dist/src/run/queue/address.js";
import { connect } from "../../dist/src/run/queue/connection.js";
import { folderWith, isAlive, linesOf, until } from "../support.js";

const job = { id: 1, parameters: {}, seed: 7 };
const never = () => new AbortController().signal;

function runScript(script, words = ["sh", "model.sh"]) {
  const folder = folderWith({ "model.sh": script });
  const command = { words, studyFolder: folder, isolate: false, files: [], templates: {} };
  return commandExecutor(command, { root: folder, keptFolder: () => undefined })(job, never());
}

function runModule(body, signal = never(), timeout) {
  const text = `import { execFileSync } from "node:child_process";
    export default () => execFileSync(${body}, { cwd: new URL(".", import.meta.url) });`;
  const folder = folderWith({ "model.mjs": text });
  const { executor, close } = moduleSimulator(join(folder, "model.mjs"), timeout);
  return { folder, reply: executor(job, signal).finally(close) };
}

test.each([
  [{ startError: "EMFILE" }, "shortage"],
  [{ exit: 2, complaint: "sh: 1: Cannot fork\n" }, "shortage"],
  [{ exit: 1, complaint: "Traceback\nModuleNotFoundError: No module named 'scipy'\n" }, "lack"],
  [
    { exit: 1, complaint: "Error in library(deSolve) : there is no package called ‘deSolve’\nExecution halted" },
    "lack",
  ],
  [{ exit: 143 }, "signal"],
  [{ exit: "SIGHUP" }, "signal"],
  [{ exit: 1, complaint: `ModuleNotFoundError: doing without numba\n${"step\n".repeat(9)}diverged` }, undefined],
  [{ exit: "SIGKILL" }, undefined],
  [{ exit: "SIGSEGV" }, undefined],
  [{ startError: "ETIMEDOUT" }, undefined],
])("%j is of the kind %s", (symptoms, kind) => {
  expect(faultKind({ complaint: "", ...symptoms })).toBe(kind);
});

test.each([
  ["a command", () => runScript("", ["no-such-solver"])],
  ["a script", () => runScript("no-such-solver")],
  ["a script that may not execute it", () => runScript("./model.sh")],
  ["a module", () => runModule(`"no-such-solver", []`).reply],
])("a solver missing from %s stops the study, and the host is named", async (_, run) => {
  await expect(run()).rejects.toThrow(`The fault is with the machine ${hostname()}`);
});

test.each([
  ["once is made again", "[ -f seen ] && echo 4 || { touch seen; exit 143; }", { ok: true, answer: 4 }],
  ["every time has failed", "kill $$", { ok: false, reason: expect.stringContaining("was ended by SIGTERM") }],
])("a run that is signalled %s", async (_, script, reply) => {
  expect(await runScript(script)).toEqual(reply);
});

test.each([0, 1, 5])("a machine with room for %d runs makes all of 40, if it can make any", async (room) => {
  let running = 0;
  const executor = outlastingFaults(async ({ id }) => {
    if (running >= room) throw new MachineFault("shortage", "no handles");
    running++;
    await setImmediate();
    running--;
    return { ok: true, answer: id };
  });
  const ids = Array.from({ length: 40 }, (_, id) => id);
  const replies = await Promise.all(ids.map((id) => executor({ id }, never()).catch((error) => error)));
  expect(replies.map(({ answer, kind }) => answer ?? kind)).toEqual(ids.map((id) => (room > 0 ? id : "shortage")));
});

test.runIf(process.platform === "linux").each(["a timeout", "an interrupt"])(
  "%s ends what a module awaits in execFileSync",
  async (cause) => {
    const controller = new AbortController();
    const script = `"sh", ["-c", "sleep 300 & echo $! > pids; echo $$ >> pids; wait"]`;
    const { folder, reply } = runModule(script, controller.signal, cause === "a timeout" ? 1 : undefined);
    await until(() => linesOf(join(folder, "pids")).length === 2);
    if (cause === "an interrupt") controller.abort();
    expect((await reply).reason).toMatch(cause === "a timeout" ? /timed out/ : /interrupted/);
    expect(linesOf(join(folder, "pids")).map(isAlive)).toEqual([false, false]);
  },
);

describe("a queue's address", () => {
  test.each([
    ["redis://:s3cret@127.0.0.1:1", "redis://:PASSWORD@127.0.0.1:1"],
    ["--queue=redis://me:s3@cret@127.0.0.1", "--queue=redis://me:PASSWORD@127.0.0.1"],
    ["redis://127.0.0.1:1?password=s3@cret&db=2", "redis://127.0.0.1:1?password=PASSWORD&db=2"],
    ["redis://127.0.0.1:1/2", "redis://127.0.0.1:1/2"],
  ])("%s is printed as %s", (word, shown) => expect(withoutPassword(word)).toBe(shown));

  test.each([
    ["redis://:s3cret%@127.0.0.1", /must be written %25/],
    ["redis://127.0.0.1/s3cret", /database's number/],
    ["redis://me:12#s3cret@127.0.0.1", /database's number/],
  ])("%s is refused without being repeated", (address, message) => {
    expect(() => parseAddress(address)).toThrow(message);
    expect(() => parseAddress(address)).not.toThrow(/s3cret/);
  });

  async function mockRedis(onData) {
    const server = createServer((socket) => socket.on("error", () => {}).on("data", (data) => onData(socket, data)));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    return `redis://127.0.0.1:${server.address().port}`;
  }

  test("a Redis older than 5 is refused", async () => {
    const info = "# Server\r\nredis_version:4.0.14\r\nloading:0\r\n";
    const address = await mockRedis((socket, data) => {
      for (const [, name] of String(data).matchAll(/\*\d+\r\n\$\d+\r\n(\w+)/g))
        socket.write(/info/i.test(name) ? `$${info.length}\r\n${info}\r\n` : `-ERR unknown command '${name}'\r\n`);
    });
    await expect(connect(address, never(), () => {})).rejects.toThrow("version 4.0.14, and a queue needs 5.0");
  });

  test("the wait for a silent Redis can be interrupted", async () => {
    const controller = new AbortController();
    const address = await mockRedis(() => controller.abort());
    await expect(connect(address, controller.signal, () => {})).rejects.toThrow("Stopped before Redis had answered");
  });
});
