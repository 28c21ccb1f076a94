// Ending a process together with all that it started.
import { execFile, spawn, type ChildProcess } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { IS_WINDOWS } from "../platform.js";

const GRACE_MILLISECONDS = 1500;

interface ProcessStatus {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly started: string;
  readonly isZombie: boolean;
}

/** Undefined if the process is gone, or the system has no /proc. */
export function processStatus(pid: number): ProcessStatus | undefined {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, "utf8");
    // The program's name, in brackets, may itself hold spaces and brackets.
    const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
    return {
      pid,
      isZombie: fields[0] === "Z",
      parent: Number(fields[1]),
      group: Number(fields[2]),
      started: fields[19],
    };
  } catch {
    return undefined;
  }
}

/** `leader`, the group that it heads, the processes in `known`, and all their descendants, even in other groups. */
function treeOf(leader: number, known: readonly ProcessStatus[]): ProcessStatus[] {
  if (process.platform !== "linux") return [];
  const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? (processStatus(Number(name)) ?? []) : []));
  const isKnown = ({ pid, started }: ProcessStatus) => known.some((one) => one.pid === pid && one.started === started);
  const tree = new Set(all.filter((status) => status.group === leader || status.pid === leader || isKnown(status)));
  for (const { pid } of tree) for (const status of all) if (status.parent === pid) tree.add(status);
  return [...tree].filter(({ isZombie }) => !isZombie);
}

function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** Windows has neither process groups nor a request to end, so taskkill follows the links from parent to child. */
async function endWindowsTree(child: ChildProcess): Promise<void> {
  // The id of a process that has exited may be another's by now.
  if (child.exitCode !== null || child.signalCode !== null) return;
  await new Promise((resolve) =>
    execFile("taskkill", ["/pid", String(child.pid), "/T", "/F"], { windowsHide: true }, resolve),
  );
  // Without taskkill, the program itself must still end.
  child.kill();
}

/** Asks the tree of a detached child to end, and kills what is left after a short grace. */
export async function endProcessTree(child: ChildProcess): Promise<void> {
  return IS_WINDOWS ? endWindowsTree(child) : endPosixTree(child.pid!);
}

/**
 * Has a detached child's group killed if we die first, even by SIGKILL: a shell waits on a pipe that only we hold.
 * Windows does as much for any child. The function that it gives withdraws the order.
 */
export function endWithUs({ pid }: ChildProcess, onError: (error: Error) => void): () => void {
  if (IS_WINDOWS || pid === undefined) return () => {};
  const guard = spawn("/bin/sh", ["-c", `read line; kill -s KILL -- -${pid}`], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  }).on("error", onError);
  return () => void (guard.pid !== undefined && guard.kill("SIGKILL"));
}

/** On Linux, `leader` need not head a group. */
export async function endPosixTree(leader: number): Promise<void> {
  // The tree is listed first, because orphans lose the link to their parent.
  let tree = treeOf(leader, []);
  const signalAll = (signal: NodeJS.Signals) => {
    send(-leader, signal);
    for (const { pid, group } of tree) if (group !== leader) send(pid, signal);
  };
  signalAll("SIGTERM");
  for (let waited = 0; waited < GRACE_MILLISECONDS; waited += 50) {
    await setTimeout(50);
    tree = treeOf(leader, tree);
    if (process.platform === "linux" ? tree.length === 0 : !send(-leader, 0)) return;
  }
  signalAll("SIGKILL");
}
