// The programs that a module starts. Ending its thread does not end them, and waits for those that it awaits in sync.
import { readFileSync, readlinkSync } from "node:fs";
import type { Worker } from "node:worker_threads";
import { endPosixTree } from "../command/process-tree.js";

/** Where the system describes the calling thread. Only Linux does. */
export function threadFolder(): string | undefined {
  try {
    return `/proc/${readlinkSync("/proc/thread-self")}`;
  } catch {
    return undefined;
  }
}

function childrenOf(folder: string | undefined): number[] {
  try {
    return folder ? (readFileSync(`${folder}/children`, "utf8").match(/\d+/g) ?? []).map(Number) : [];
  } catch {
    return [];
  }
}

/** Ends a thread, and the process tree of each program that it started. */
export async function endThread(thread: Worker, folder: string | undefined): Promise<void> {
  // A thread that has ended has no list of children, and one that has not may still add to it.
  const before = childrenOf(folder);
  void thread.terminate();
  await Promise.all([...new Set([...before, ...childrenOf(folder)])].map((child) => endPosixTree(child)));
}
