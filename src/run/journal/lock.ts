// A lock that names its holder. Locks that rely on a heartbeat alone are lost when an objective blocks the event loop.
import { mkdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { codeOf, InputError } from "../../core/messages/errors.js";
import { processStatus } from "../command/process-tree.js";

export interface Holder {
  readonly pid: number;
  readonly host: string;
  /** Tells the holder from a later process with the same id. */
  readonly started?: string;
}

export class LockedError extends InputError {}

/** A holder on another machine can be judged only by its heartbeat. */
const HEARTBEAT_SECONDS = 20;
const SILENT_SECONDS = 120;

const ageOf = (path: string) => (Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0)) / 1000;

export function liveHolder(journalPath: string): Holder | undefined {
  const path = `${journalPath}.lock`;
  let holder: Holder;
  try {
    holder = JSON.parse(readFileSync(path, "utf8")) as Holder;
  } catch {
    return undefined;
  }
  if (holder.host !== hostname()) return ageOf(path) < SILENT_SECONDS ? holder : undefined;
  try {
    process.kill(holder.pid, 0);
  } catch (error) {
    if (codeOf(error) !== "EPERM") return undefined;
  }
  const status = processStatus(holder.pid);
  return status && (status.isZombie || status.started !== holder.started) ? undefined : holder;
}

/** Takes the lock, over a dead holder if need be, and gives the function that releases it. */
export function acquireLock(journalPath: string): () => void {
  const path = `${journalPath}.lock`;
  const mine = JSON.stringify({ pid: process.pid, host: hostname(), started: processStatus(process.pid)?.started });
  withGuard(`${path}.guard`, () => {
    const holder = liveHolder(journalPath);
    if (holder) {
      const remote = holder.host === hostname() ? "" : ` If it has died, its lock lapses in ${SILENT_SECONDS} seconds.`;
      throw new LockedError(
        `The study is already running: process ${holder.pid} on ${holder.host} holds ${path}.${remote}`,
      );
    }
    writeFileSync(path, mine);
  });
  const ifStillMine = (action: () => void) => {
    try {
      if (readFileSync(path, "utf8") === mine) action();
    } catch {
      // The folder may be gone. The journal notices that, and a second writer, by itself.
    }
  };
  const beat = () => ifStillMine(() => utimesSync(path, new Date(), new Date()));
  const heartbeat = setInterval(beat, 1000 * HEARTBEAT_SECONDS).unref();
  return () => {
    clearInterval(heartbeat);
    ifStillMine(() => rmSync(path));
  };
}

/** Makes looking at the lock and taking it one step. Creating a folder is atomic, on network file systems too. */
function withGuard(path: string, action: () => void): void {
  for (let attempt = 0; ; attempt++) {
    try {
      mkdirSync(path);
      break;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
      // A guard is held for microseconds, so one that outlasts three seconds of waiting has lost its process.
      if (attempt % 150 === 149) rmSync(path, { recursive: true, force: true });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    }
  }
  try {
    action();
  } finally {
    rmSync(path, { recursive: true, force: true });
  }
}
