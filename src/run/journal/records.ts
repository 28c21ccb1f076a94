// The journal's format: one JSON record a line, each ending in a checksum of the rest. See docs/journal.md.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf, InputError, messageOf } from "../../core/messages/errors.js";
import { finding, withFindings, type Finding, type Warned } from "../../core/messages/findings.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Epoch } from "../driver.js";
import type { Run } from "../task.js";

/** A journal has the earliest format that can hold it, so that earlier releases read all that they can. */
export const FORMAT = 1;
/** A release that knows only format 1 would take builds for runs at their nominal values, and ignore a yield. */
export const FORMAT_OF_BUILDS = 2;

/** The journal in a study's folder. */
export const journalIn = (folder: string): string => join(folder, "journal.jsonl");

export type Json = Readonly<Record<string, unknown>>;
export type JournalledRun = Run & { readonly parameters: ParameterValues };

export type JournalRecord =
  | { readonly type: "study"; readonly format: number; readonly definition: Json }
  | ({ readonly type: "epoch"; readonly strategy: Json } & Epoch)
  | { readonly type: "sources"; readonly digests: Json; readonly folder?: string; readonly notice?: string }
  | ({ readonly type: "run" } & JournalledRun)
  | { readonly type: "result"; readonly result: unknown }
  | { readonly type: "abandoned" };

export interface JournalContents {
  /** What gives the runs their meaning. Absent if the journal is empty. */
  definition?: Json;
  /** The settings that steer the last epoch. */
  strategy?: Json;
  sources?: Json;
  /** Where the names of the sources start from, relative to the journal's folder. */
  sourceFolder?: string;
  readonly epochs: Epoch[];
  readonly runs: JournalledRun[];
  /** Of changes to the simulator's files. */
  readonly notices: Finding[];
  result?: unknown;
  /** Whether the study gave up because no run succeeded. */
  abandoned?: boolean;
  /** The length of the whole records. Anything after it is a torn record. */
  bytes: number;
  torn?: Uint8Array;
}

export function digest(text: string | Uint8Array, length = 16): string {
  return createHash("sha256").update(text).digest("hex").slice(0, length);
}

// JSON has no infinities, and the interval of a single run needs them.
const escapeNumbers = (_: string, value: unknown) =>
  typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : value;
const restoreNumbers = (_: string, value: unknown) =>
  typeof value === "object" && value !== null && "$number" in value ? Number(value.$number) : value;

export function encodeRecord(record: JournalRecord): string {
  const body = JSON.stringify(record, record.type === "result" ? escapeNumbers : undefined).slice(0, -1);
  return `${body},"check":"${digest(body, 8)}"}\n`;
}

function decodeRecord(line: string): JournalRecord | undefined {
  const end = line.lastIndexOf(',"check":"');
  const body = line.slice(0, end);
  if (end < 0 || line.slice(end).trimEnd() !== `,"check":"${digest(body, 8)}"}`) return undefined;
  return JSON.parse(`${body}}`, body.startsWith('{"type":"result"') ? restoreNumbers : undefined) as JournalRecord;
}

const OPENING = '{"type":"study","format":';

export function looksLikeJournal(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes.subarray(0, OPENING.length + 3));
  return text.startsWith(OPENING) || OPENING.startsWith(text);
}

/** Reads a journal without changing it, even while it is being written. A missing file is an empty journal. */
export function readJournal(path: string): JournalContents {
  const contents: JournalContents = { epochs: [], runs: [], notices: [], bytes: 0 };
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return contents;
    throw new InputError(`Cannot read the journal ${path}: ${messageOf(error)}`);
  }
  if (!looksLikeJournal(bytes)) throw new InputError(`${path} is not a journal, or its line 1 is damaged.`);
  const format = Number(/"format":(\d+),/.exec(bytes.toString("utf8", 0, 60))?.[1]);
  if (format > FORMAT_OF_BUILDS)
    throw new InputError(`${path} has format ${format}, which needs a newer release of Stillpoint.`);

  const ids = new Set<number>();
  for (let line = 1, end; (end = bytes.indexOf("\n", contents.bytes)) >= 0; line++) {
    // Trimming forgives an editor's byte-order mark and line ends.
    const text = bytes.toString("utf8", contents.bytes, end).trim();
    const record = decodeRecord(text);
    // A power cut can leave zeros in the block that was being written.
    if (!record && end === bytes.length - 1 && text.includes("\0")) break;
    const isRepeat = record?.type === "run" && ids.size === ids.add(record.id).size;
    if (text !== "" && (!record || isRepeat)) {
      throw new InputError(
        `${path}, line ${line}: the record is ${isRepeat ? "repeated" : "damaged"}. The file is left as it was. ` +
          "Restore it from a copy, or delete that line to go on without it.",
      );
    }
    if (record) absorb(contents, record);
    contents.bytes = end + 1;
  }
  // What follows the last line end is cut off as a torn record, so it must not be several whole ones.
  if (/"check":"\w{8}"}\s*{/.test(bytes.toString("utf8", contents.bytes))) {
    throw new InputError(`${path} has lost the line ends between its records. The file is left as it was.`);
  }
  if (contents.bytes < bytes.length) contents.torn = Buffer.from(bytes.subarray(contents.bytes));
  return contents;
}

export const changeOfSimulator = (notice: string): Finding => finding("simulator-changed", "simulator", notice);

function absorb(contents: JournalContents, record: JournalRecord): void {
  if (record.type === "study") contents.definition = record.definition;
  else if (record.type === "run") contents.runs.push(record);
  else if (record.type === "result") contents.result = withFindings(record.result as Partial<Warned>);
  else if (record.type === "abandoned") contents.abandoned = true;
  else if (record.type === "sources") {
    contents.sources = record.digests;
    contents.sourceFolder = record.folder;
    if (record.notice) contents.notices.push(changeOfSimulator(record.notice));
  } else {
    const { budget, firstId, notice, strategy } = record;
    contents.epochs.push({ budget, firstId, notice });
    [contents.strategy, contents.result] = [strategy, undefined];
  }
}

/** The places where two JSON values differ, in words. */
export function differences(before: unknown, after: unknown, path = ""): string[] {
  const isObject = (value: unknown): value is Json =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  if (isObject(before) && isObject(after)) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => differences(before[key], after[key], path ? `${path}.${key}` : key));
  }
  const [was, is] = [before, after].map((value) => JSON.stringify(value) ?? "not set");
  if (was !== is && [was, is].every((text) => /^"[0-9a-f]{16}"$/.test(text))) return [`${path} has changed`];
  return was === is ? [] : [`${path} was ${was.slice(0, 200)} and is now ${is.slice(0, 200)}`];
}
