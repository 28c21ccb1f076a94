// Users' text files, in the encodings that editors and spreadsheets save.
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { codeOf, InputError, messageOf } from "../core/messages/errors.js";
import { inMegabytes } from "../core/messages/size-limits.js";
import { plainText, utf16Order } from "../core/plain-text.js";

export function readBytes(path: string, limit: number): Buffer {
  try {
    const status = statSync(path);
    if (!status.isFile()) throw new Error("it is not a file");
    if (status.size > limit) throw new Error(`it is larger than the limit of ${inMegabytes(limit)}`);
    return readFileSync(path);
  } catch (error) {
    throw new InputError(
      `Cannot read ${path}: ${codeOf(error) === "ENOENT" ? "there is no such file" : messageOf(error)}.`,
    );
  }
}

/** The text, with plain line ends. What is neither UTF-8 nor UTF-16 is read in `fallback`. */
export async function decodeText(bytes: Buffer, fallback = "windows-1252"): Promise<string> {
  const encoding = utf16Order(bytes) ?? (isUtf8(bytes) ? undefined : fallback);
  // Decoded, a byte-order mark would double the memory that ASCII text takes.
  if (!encoding) return plainText(bytes.toString("utf8", bytes.toString("hex", 0, 3) === "efbbbf" ? 3 : 0));
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding)) throw new InputError(`The encoding "${String(encoding)}" is unknown.`);
  return plainText(iconv.decode(bytes, encoding));
}
