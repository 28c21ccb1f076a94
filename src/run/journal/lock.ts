// A lock that names its holder. Locks that rely on a heartbeat alone are lost when an objective blocks the event loop.
import { randomUUID } from "node:crypto";
import { closeSync, mkdirSync, openSync, readFileSync, readlinkSync, rmSync, statSync } from "node:fs";
import { writeFileSync, writeSync } from "node:fs";
import { hostname } from "node:os";
import { codeOf, InputError } from "../../core/messages/errors.js";
import { processStatus } from "../command/process-tree.js";

export interface Holder {
  readonly pid: number;
  readonly host: string;
  /** Tells the holder from a later process with the same id. */
  readonly started?: string;
  /** Tells apart machines and containers that have the same host name. */
  readonly namespace?: string;
}

export interface Lock {
  /** False once another process has taken it over. */
  isHeld(): boolean;
  release(): void;
}

export class LockedError extends InputError {}

/** A holder on another machine can be judged only by its heartbeat. */
const HEARTBEAT_SECONDS = 20;
const SILENT_SECONDS = 120;

/** Where a process id has its meaning: one boot of one kernel, and one container. Only Linux tells. */
function processNamespace(): string | undefined {
  try {
    return `${readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim()} ${readlinkSync("/proc/self/ns/pid")}`;
  } catch {
    return undefined;
  }
}

const isRemote = ({ host, namespace }: Holder) =>
  host !== hostname() || (namespace !== undefined && namespace !== processNamespace());

const modifiedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

export function liveHolder(journalPath: string, now = Date.now()): Holder | undefined {
  const path = `${journalPath}.lock`;
  let holder: Holder;
  try {
    holder = JSON.parse(readFileSync(path, "utf8")) as Holder;
  } catch {
    return undefined;
  }
  if (isRemote(holder)) return now - modifiedAt(path) < 1000 * SILENT_SECONDS ? holder : undefined;
  try {
    process.kill(holder.pid, 0);
  } catch (error) {
    if (codeOf(error) !== "EPERM") return undefined;
  }
  const status = processStatus(holder.pid);
  return status && (status.isZombie || status.started !== holder.started) ? undefined : holder;
}

/** Takes the lock, over a dead holder if need be. */
export function acquireLock(journalPath: string): Lock {
  const [path, guard] = [`${journalPath}.lock`, `${journalPath}.lock.guard`];
  const { pid } = process;
  const me: Holder = { pid, host: hostname(), started: processStatus(pid)?.started, namespace: processNamespace() };
  const mine = JSON.stringify({ ...me, token: randomUUID() });
  withGuard(guard, () => {
    // The guard and the heartbeat are both stamped by the file system, so the machines' clocks need not agree.
    const holder = liveHolder(journalPath, modifiedAt(guard));
    if (holder) {
      const remote = isRemote(holder) ? ` If it has died, its lock lapses in ${SILENT_SECONDS} seconds.` : "";
      throw new LockedError(
        `The study is already running: process ${holder.pid} on ${holder.host} holds ${path}.${remote}`,
      );
    }
    // A new file, so that a last heartbeat of the old holder cannot land in it.
    rmSync(path, { force: true });
    writeFileSync(path, mine);
  });
  const isHeld = () => {
    try {
      return renew(path, mine);
    } catch {
      // Being out of file handles is no takeover. The journal notices a lost folder, and a second writer, by itself.
      return true;
    }
  };
  const heartbeat = setInterval(isHeld, 1000 * HEARTBEAT_SECONDS).unref();
  const release = () => {
    clearInterval(heartbeat);
    try {
      if (readFileSync(path, "utf8") === mine) rmSync(path);
    } catch {
      // The folder may be gone.
    }
  };
  return { isHeld, release };
}

/** Writes the lock again if it is ours, or if a process that took it over has left. False if it is another's. */
function renew(path: string, mine: string): boolean {
  let descriptor: number;
  try {
    descriptor = openSync(path, "r+");
  } catch (error) {
    // Another user's lock cannot be written.
    if (codeOf(error) !== "ENOENT") return readFileSync(path, "utf8") === mine;
    writeFileSync(path, mine, { flag: "wx" });
    return true;
  }
  try {
    return readFileSync(descriptor, "utf8") === mine && writeSync(descriptor, mine, 0) > 0;
  } finally {
    closeSync(descriptor);
  }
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
