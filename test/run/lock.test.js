// The journal's file under a second writer, and on file systems that refuse things.
import fs, { appendFileSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { discardFolder, moveFolder } from "../../dist/src/run/command/folders.js";
import { Journal } from "../../dist/src/run/journal/journal.js";
import { readJournal } from "../../dist/src/run/journal/records.js";
import { folderWith } from "../support.js";

const newPath = () => join(folderWith(), "journal.jsonl");
const idsIn = (path) => readJournal(path).runs.map(({ id }) => id);
const add = (journal, id) => journal.addRun({ id, point: [0], seed: 1, value: id }, {});

function open(path) {
  const journal = new Journal(path, { meaning: {}, question: { kind: "test" }, strategy: {} });
  onTestFinished(() => journal.close());
  return journal;
}

/** Opens the journal as a process does that takes its holder for dead. */
function takeOver(path) {
  rmSync(`${path}.lock`, { force: true });
  return open(path);
}

function changeLock(path, changes) {
  writeFileSync(`${path}.lock`, JSON.stringify({ ...JSON.parse(readFileSync(`${path}.lock`, "utf8")), ...changes }));
}

function replace(name, implementation) {
  const spy = vi.spyOn(fs, name).mockImplementation(implementation);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

const refusing = (code) => () => {
  throw Object.assign(new Error(code), { code });
};

test("however writers take over from each other, every recorded run stays", () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("add", "add", "add", "take over", "close", "tear"), fc.nat()), {
    size: "medium",
    maxLength: 25,
  });
  const property = fc.property(steps, (actions) => {
    const path = newPath();
    const [writers, recorded] = [[open(path)], [0]];
    add(writers[0], 0);
    for (const [step, [action, pick]] of actions.entries()) {
      const index = pick % writers.length;
      if (action === "take over" || writers.length === 0) writers.push(takeOver(path));
      else if (action === "close") writers.splice(index, 1)[0].close();
      else if (action === "tear") appendFileSync(path, '{"type":"ru');
      else {
        try {
          add(writers[index], step + 1);
          recorded.push(step + 1);
        } catch (error) {
          expect(error.message).toMatch(/another process/);
        }
      }
      expect(idsIn(path)).toEqual(recorded);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("the holder stops at a takeover, and the other goes on", () => {
  const path = newPath();
  const first = open(path);
  add(first, 1);
  const second = takeOver(path);
  expect(() => add(first, 2)).toThrow(/taken over its lock/);
  add(second, 3);
  expect(idsIn(path)).toEqual([1, 3]);
});

test("the holder goes on after a takeover that wrote nothing", () => {
  const path = newPath();
  const first = open(path);
  takeOver(path).close();
  add(first, 1);
  expect(idsIn(path)).toEqual([1]);
  expect(() => open(path)).toThrow(/already running/);
});

test("a record that was half written at the takeover is not cut off once it is whole", () => {
  const path = newPath();
  const first = open(path);
  for (const id of [1, 2]) add(first, id);
  const whole = readFileSync(path);
  writeFileSync(path, whole.subarray(0, -10));
  const second = takeOver(path);
  writeFileSync(path, whole);
  expect(() => add(second, 3)).toThrow(/another process has changed/);
  expect(idsIn(path)).toEqual([1, 2]);
});

test("a container of the same host name is judged by its heartbeat, on the file system's clock", () => {
  const path = newPath();
  open(path);
  changeLock(path, { pid: 2 ** 30, namespace: "another container" });
  const now = Date.now();
  const clock = vi.spyOn(Date, "now").mockReturnValue(now + 3_600_000);
  onTestFinished(() => clock.mockRestore());
  expect(() => open(path)).toThrow(/already running.*lapses in 120 seconds/);
  utimesSync(`${path}.lock`, new Date(now - 600_000), new Date(now - 600_000));
  add(open(path), 1);
  expect(idsIn(path)).toEqual([1]);
});

test.each([
  ["fsyncSync", "EINVAL"],
  ["fsyncSync", "EPERM"],
  ["fdatasyncSync", "ENOTSUP"],
])("it goes on where %s gives %s", (name, code) => {
  replace(name, refusing(code));
  const path = newPath();
  add(open(path), 1);
  expect([fs[name].mock.calls.length, idsIn(path)]).toEqual([1, [1]]);
});

test("a disk's error stops the study", () => {
  replace("fdatasyncSync", refusing("EIO"));
  expect(() => add(open(newPath()), 1)).toThrow(/Cannot write to the journal.*EIO/);
});

test("a run is recorded when no file can be opened", () => {
  const path = newPath();
  const journal = open(path);
  add(journal, 1);
  replace("openSync", refusing("EMFILE"));
  add(journal, 2);
  fs.openSync.mockRestore();
  syncBuiltinESMExports();
  expect(idsIn(path)).toEqual([1, 2]);
});

test("a run's folder that is in use is copied instead of moved, and left instead of removed", () => {
  const folder = folderWith({ "run/out.txt": "1.5" });
  for (const name of ["renameSync", "rmSync"]) replace(name, refusing("EBUSY"));
  moveFolder(join(folder, "run"), join(folder, "kept"));
  discardFolder(join(folder, "run"));
  for (const name of ["run", "kept"]) expect(readFileSync(join(folder, name, "out.txt"), "utf8")).toBe("1.5");
});
