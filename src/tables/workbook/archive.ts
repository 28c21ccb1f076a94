// The XML parts of an xlsx file. They are unpacked and parsed piece by piece, so that none is ever in memory whole.
import { Unzip, UnzipInflate, type UnzipFile } from "fflate";
import { Parser } from "saxen";
import { inMegabytes, LIMITS } from "../../core/messages/size-limits.js";

/** Names come without their namespace's prefix, and text and attributes without escapes. */
export interface XmlListener {
  open?(name: string, attributes: () => Readonly<Record<string, string | undefined>>): void;
  text?(text: string): void;
  close?(name: string): void;
  /** Ends the reading early. */
  isDone?(): boolean;
}

/** Deflate expands at most 1,032 times, so one piece unpacks to 8 MB at most. */
const PIECE_BYTES = 8192;
/** What even the smallest workbook may unpack to, and the longest stretch without a tag. */
const SMALL_PART_BYTES = 16 * 2 ** 20;

class Done extends Error {}

const localName = (name: string) => name.slice(name.indexOf(":") + 1);

export class ZipFile {
  private readonly limit: number;
  private parts: Map<string, UnzipFile>;
  private readonly started = new Map<string, number>();

  constructor(private readonly bytes: Buffer) {
    const inProportion = Math.max(SMALL_PART_BYTES, LIMITS.workbookCompression * bytes.length);
    this.limit = Math.min(LIMITS.unpackedWorkbookBytes, inProportion);
    this.parts = this.listParts();
  }

  has(name: string): boolean {
    return this.parts.has(name.toLowerCase());
  }

  read(name: string, listener: XmlListener): void {
    const key = name.toLowerCase();
    // A listed part can be unpacked only once.
    if (this.started.delete(key)) this.parts = this.listParts();
    const part = this.parts.get(key);
    if (!part) throw new Error(`it has no ${name}`);
    const others = [...this.started.values()].reduce((total, size) => total + size, 0);
    const checkSize = (size: number) => {
      if (others + size <= this.limit) return;
      throw new Error(`it unpacks to more than ${inMegabytes(this.limit)}, the limit for a workbook of its size`);
    };
    checkSize(part.originalSize ?? 0);

    let [size, sizeAtLastTag] = [0, 0];
    const parser = parserFor(listener, () => (sizeAtLastTag = size));
    const decoder = new TextDecoder();
    part.ondata = (error, piece, isLast) => {
      if (error) throw error;
      // The size that the archive states may be absent or untrue.
      checkSize((size += piece.length));
      this.started.set(key, size);
      if (size - sizeAtLastTag > SMALL_PART_BYTES) throw new Error(`${name} has a text longer than any cell`);
      parser.write(decoder.decode(piece, { stream: !isLast }));
      if (isLast) parser.end();
      if (isLast || listener.isDone?.()) throw new Done();
    };
    try {
      part.start();
    } catch (error) {
      if (error instanceof Done) return;
      throw error;
    }
    throw new Error(`${name} is cut short`);
  }

  private listParts(): Map<string, UnzipFile> {
    const parts = new Map<string, UnzipFile>();
    const unzip = new Unzip((part) => parts.set(part.name.replaceAll("\\", "/").toLowerCase(), part));
    unzip.register(UnzipInflate);
    for (let start = 0; start < this.bytes.length; start += PIECE_BYTES) {
      unzip.push(this.bytes.subarray(start, start + PIECE_BYTES), start + PIECE_BYTES >= this.bytes.length);
    }
    return parts;
  }
}

function parserFor(listener: XmlListener, onTag: () => void): Parser {
  const parser = new Parser();
  parser.on("openTag", (name, attributes, decode) => {
    onTag();
    listener.open?.(localName(name), () => {
      const [raw, plain] = [attributes(), {} as Record<string, string>];
      for (const key in raw) plain[localName(key)] = decode(raw[key]);
      return plain;
    });
  });
  parser.on("text", (text, decode) => listener.text?.(decode(text)));
  parser.on("cdata", (text) => listener.text?.(text));
  parser.on("closeTag", (name) => listener.close?.(localName(name)));
  return parser;
}
