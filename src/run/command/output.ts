// Reading a program's answer, strictly: anything doubtful is a failed run that shows what was found.
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync, utimesSync } from "node:fs";
import { inMegabytes, LIMITS } from "../../core/messages/size-limits.js";
import { plainText, utf16Order } from "../../core/plain-text.js";
import { RunFailure } from "../answers.js";
import type { Tail } from "./process.js";

/** Decimal notation, with Fortran's D and Q exponents. */
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([edq][+-]?\d+)?$/i;
/** Fortran drops the letter to make room for an exponent of three digits, as in 4.302122-113. */
const NUMBER_WITHOUT_LETTER = /^([+-]?\d?\.\d+)([+-][1-3]\d\d)$/;
/** An exponent of either kind, at the start of a text. */
const EXPONENT = /^([edq][+-]?\d+|[+-]\d{3})(?![\d.])/i;

function parseNumber(text: string): number | undefined {
  const lettered = text.replace(NUMBER_WITHOUT_LETTER, "$1e$2");
  return NUMBER.test(lettered) ? Number(lettered.replace(/[dq]/i, "e")) : undefined;
}

/** A program's text: UTF-8, UTF-16 as Windows tools write it, or else Latin-1. */
function decodeOutput(bytes: Buffer): string {
  const order = utf16Order(bytes);
  // Without a byte-order mark, one zero byte may as well begin a binary header.
  if (order && (bytes[0] + bytes[1] === 0xff + 0xfe || utf16Order(bytes.subarray(2)) === order)) {
    const pairs = bytes.subarray(0, bytes.length - (bytes.length % 2));
    return (order === "utf-16be" ? Buffer.from(pairs).swap16() : pairs).toString("utf16le");
  }
  const text = bytes.toString();
  // A stray byte does not make Latin-1 of a text that has UTF-8 characters.
  return isUtf8(bytes) || /[^\0-\x7f\uFFFD]/.test(text) ? text : bytes.toString("latin1");
}

const excerpt = (text: string): string => JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);

/** A number, perhaps as R prints it, or a JSON object. */
export function parseAnswer(line: string): unknown {
  const number = parseNumber(line.replace(/^\[1\]\s+/, ""));
  if (number !== undefined) return number;
  if (!line.startsWith("{")) {
    throw new RunFailure(
      `${excerpt(line)} is neither a number nor a JSON object. The whole answer must be on the last line`,
    );
  }
  try {
    return JSON.parse(line);
  } catch {
    // Python writes NaN and Infinity, which JSON lacks. Read as null, they fail the run by the output's name.
    const mended = line.replace(/(?<=[:,[]\s{0,4})(NaN|-?Infinity)(?=\s{0,4}[,\]}])/g, "null");
    if (mended !== line) return parseAnswer(mended);
    throw new RunFailure(`${excerpt(line)} is not valid JSON, in which names have double quotes`);
  }
}

export function answerOnLastLine(output: Tail): unknown {
  const text = decodeOutput(output.bytes()).trimEnd();
  const start = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
  if ((start === 0 && !output.isComplete) || text.length - start > LIMITS.answerBytes) {
    throw new RunFailure(`the last line of its output is longer than the limit of ${inMegabytes(LIMITS.answerBytes)}`);
  }
  if (text === "") throw new RunFailure("its standard output was empty");
  return parseAnswer(text.slice(start).trim());
}

export interface Pattern {
  readonly pattern: string;
  /** Whether the output is the list of every match, and not the last. */
  readonly all?: boolean;
}

/** What the pattern's first group holds, whichever line ends the text has, and how often it matched. */
export function readMatches(
  text: string,
  { pattern, all }: Pattern,
  source: string,
): { value: number | number[]; count: number } {
  // A pattern may spell out the carriage returns.
  for (const searched of text.includes("\r") ? [plainText(text), text] : [plainText(text)]) {
    const list: number[] = [];
    let last: RegExpExecArray | undefined;
    let count = 0;
    for (last of searched.matchAll(new RegExp(pattern, "dgm"))) {
      count++;
      if (all) list.push(numberIn(last, pattern, source));
    }
    if (last) return { value: all ? list : numberIn(last, pattern, source), count };
  }
  throw new RunFailure(`nothing in ${source} matches /${pattern}/`);
}

function numberIn(match: RegExpExecArray, pattern: string, source: string): number {
  const found = (match[1] ?? "").trim();
  const number = parseNumber(found);
  if (number === undefined)
    throw new RunFailure(`/${pattern}/ found ${excerpt(found)} in ${source}, which is not a number`);
  const whole = match[1].trimStart() + (EXPONENT.exec(match.input.slice(match.indices![1]![1]))?.[0] ?? "");
  if ((parseNumber(whole) ?? number) !== number)
    throw new RunFailure(`/${pattern}/ found ${found} in ${source}, without the exponent of ${whole}. Use (\\S+)`);
  return number;
}

/** What patterns see of standard output, and the name of that for messages. */
export function searchedOutput(output: Tail): { text: string; source: string } {
  const text = decodeOutput(output.bytes());
  if (output.isComplete) return { text, source: "its standard output" };
  return {
    // The first line has lost its beginning.
    text: text.slice(text.search(/[\r\n]|$/)),
    source: `the last ${inMegabytes(LIMITS.searchedOutputBytes)} of its standard output (the limit of what is searched)`,
  };
}

/** Call this before a run. It gives a reader for afterwards, which refuses a file that the run did not write. */
export function watchOutputFile(path: string, name: string): () => string {
  const old = statSync(path, { throwIfNoEntry: false });
  // Backdating makes a rewrite show even where time stamps are coarse.
  if (old && Date.now() - old.mtimeMs < 5000) utimesSync(path, old.atime, new Date(Date.now() - 10_000));
  const stamp = old && statSync(path).mtimeMs;
  return () => {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status?.isFile() || status.mtimeMs === stamp) throw new RunFailure(`it did not write ${name}`);
    if (status.size > LIMITS.outputFileBytes) {
      throw new RunFailure(`${name} is larger than the limit of ${inMegabytes(LIMITS.outputFileBytes)}`);
    }
    return decodeOutput(readFileSync(path));
  };
}

/** Enough for an error message and the line before it, in a reason that the journal keeps for every failed run. */
const QUOTED = { lines: 3, characters: 300, searched: 10_000 };

/** A sentence that quotes the end of an output file, if the run wrote any text there. `read` is its watcher's. */
export function lastLinesOf(name: string, read: () => string): string | undefined {
  let end: string;
  try {
    end = read().trimEnd().slice(-QUOTED.searched);
  } catch {
    // The run has failed already, and this was only to say more of why.
    return undefined;
  }
  if (end === "" || end.includes("\0")) return undefined;
  const lines = end.split(/\s*[\r\n]\s*/).slice(-QUOTED.lines);
  return `${name} ends: ${lines
    .join("\n")
    .replace(/[ \t]+/g, " ")
    .trim()
    .slice(-QUOTED.characters)}`;
}
