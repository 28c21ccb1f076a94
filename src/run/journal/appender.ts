// Adds records to a journal's file, durably.
//
// A live holder's lock can be taken over by mistake, so the lock alone does not protect the file. A record counts only
// if the lock is still held after it was synced. Whoever takes over reads the file later than that, finds the record
// whole, and cuts off nothing but the torn bytes that it read.
import { closeSync, fdatasyncSync, fstatSync, fsyncSync, openSync, readFileSync } from "node:fs";
import { truncateSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { codeOf } from "../../core/messages/errors.js";
import type { Lock } from "./lock.js";
import type { JournalContents } from "./records.js";

const CHANGED = "another process has changed or removed it";
/** How a file system says that it has no such thing as a sync. */
const UNSUPPORTED = ["EINVAL", "ENOTSUP", "ENOSYS"];

export class Appender {
  private descriptor: number | undefined;
  private bytes: number;
  private readonly torn: Uint8Array | undefined;

  constructor(
    private readonly path: string,
    private readonly lock: Lock,
    asRead: Pick<JournalContents, "bytes" | "torn">,
  ) {
    [this.bytes, this.torn] = [asRead.bytes, asRead.torn];
  }

  append(text: Buffer): void {
    const descriptor = (this.descriptor ??= this.open());
    this.checkSoleWriter(descriptor);
    try {
      writeFileSync(descriptor, text);
    } catch (error) {
      try {
        this.dropTorn(text);
      } catch {
        // The next writer drops it.
      }
      throw error;
    }
    try {
      fdatasyncSync(descriptor);
    } catch (error) {
      if (!UNSUPPORTED.includes(codeOf(error) ?? "")) throw error;
    }
    this.bytes += text.length;
    this.checkSoleWriter(descriptor);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private checkLock(): void {
    if (!this.lock.isHeld()) throw new Error("another process has taken over its lock");
  }

  private checkSoleWriter(descriptor: number): void {
    this.checkLock();
    const { size, nlink } = fstatSync(descriptor);
    if (nlink === 0 || size !== this.bytes) throw new Error(CHANGED);
  }

  /** Cuts off what follows the whole records, provided that it is no more than the beginning of `known`. */
  private dropTorn(known: Uint8Array): void {
    const rest = readFileSync(this.path).subarray(this.bytes);
    if (rest.length === 0) return;
    if (!rest.equals(known.subarray(0, rest.length))) throw new Error(CHANGED);
    this.checkLock();
    // By name, because Windows cannot truncate through a descriptor that appends.
    truncateSync(this.path, this.bytes);
  }

  private open(): number {
    if (this.torn) this.dropTorn(this.torn);
    const descriptor = openSync(this.path, "a");
    syncFolder(dirname(this.path));
    return descriptor;
  }
}

/** A new file survives a power cut only once its folder is synced. */
function syncFolder(path: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    fsyncSync(descriptor);
  } catch {
    // Windows and some network shares refuse, each with a code of its own.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
