// Reading a program's answer, strictly: anything doubtful is a failed run that shows what was found.
import { readFileSync, statSync, utimesSync } from "node:fs";
import { inMegabytes, LIMITS } from "../../core/messages/size-limits.js";
import { RunFailure } from "../answers.js";
import type { Tail } from "./process.js";

/** Decimal notation, with Fortran's D exponent. */
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?$/;

function parseNumber(text: string): number | undefined {
  return NUMBER.test(text) ? Number(text.replace(/d/i, "e")) : undefined;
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
  const text = output.text().trimEnd();
  const start = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
  if ((start === 0 && !output.isComplete) || text.length - start > LIMITS.answerBytes) {
    throw new RunFailure(`the last line of its output is longer than the limit of ${inMegabytes(LIMITS.answerBytes)}`);
  }
  if (text === "") throw new RunFailure("its standard output was empty");
  return parseAnswer(text.slice(start).trim());
}

/** The number in the first group of the pattern's last match. */
export function lastMatch(text: string, pattern: string, source: string): number {
  let last: RegExpMatchArray | undefined;
  for (const match of text.matchAll(new RegExp(pattern, "gm"))) last = match;
  if (!last) throw new RunFailure(`nothing in ${source} matches /${pattern}/`);
  const found = (last[1] ?? "").trim();
  const number = parseNumber(found);
  if (number === undefined)
    throw new RunFailure(`/${pattern}/ found ${excerpt(found)} in ${source}, which is not a number`);
  return number;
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
    const bytes = readFileSync(path);
    return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "utf8");
  };
}
