// Users' text files, in the encodings that editors and spreadsheets save.
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { codeOf, InputError, messageOf } from "../core/messages/errors.js";
import { inMegabytes } from "../core/messages/size-limits.js";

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

/** UTF-16 shows in its byte-order mark, or in the zero byte beside each ASCII character. */
export function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return undefined;
}

/** The text, with plain line ends. What is neither UTF-8 nor UTF-16 is read in `fallback`. */
export async function decodeText(bytes: Buffer, fallback = "windows-1252"): Promise<string> {
  const encoding = utf16Order(bytes) ?? (isUtf8(bytes) ? undefined : fallback);
  let text = bytes.toString();
  if (encoding) {
    const { default: iconv } = await import("iconv-lite");
    if (!iconv.encodingExists(encoding)) throw new InputError(`The encoding "${String(encoding)}" is unknown.`);
    text = iconv.decode(bytes, encoding);
  }
  return plainText(text);
}

/** Without a byte-order mark, and with every line ended by a line feed. */
export function plainText(text: string): string {
  // Old DOS tools end a file with Ctrl-Z.
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
    .replace(/\x1a$/, "");
}
