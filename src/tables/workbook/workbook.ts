// The cells of an xlsx workbook, as ECMA-376 (Office Open XML) lays them out.
import { posix } from "node:path";
import { inMegabytes, LIMITS } from "../../core/messages/size-limits.js";
import { isoDate, SERIAL_ZERO } from "../calendar.js";
import type { RawCell } from "../grid.js";
import { ZipFile } from "./archive.js";

export interface Sheet {
  readonly name: string;
  readonly part: string;
}

/** Column XFD. */
export const MOST_COLUMNS = 16_384;

/** The 1900 system counts a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
/** 10000-01-01, in days since 1970. */
const END_OF_DATES = 2_932_897;

const isBuiltInDateFormat = (id: number) =>
  (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 31) || id === 36 || (id >= 50 && id <= 58);

function isDateFormat(code: string): boolean {
  const symbols = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^[\]]*\]|general/gi, "");
  // Beside hours or seconds, m stands for minutes.
  return /[dy]/i.test(symbols) || (/m/i.test(symbols) && !/[hs[]/i.test(symbols));
}

/** From 0, for a reference such as CV12. */
function columnOf(reference: string): number {
  let column = 0;
  for (let k = 0; reference.charCodeAt(k) >= 65; k++) column = 26 * column + (reference.charCodeAt(k) & 31);
  return column - 1;
}

/** Gathers the text of a cell or shared string, without its formula and its phonetic reading. */
class TextCollector {
  private gathered = "";
  private isInValue = false;
  private isPhonetic = false;

  tag(name: string, isOpening: boolean): void {
    if (name === "v" || name === "t") this.isInValue = isOpening;
    else if (name === "rPh") this.isPhonetic = isOpening;
  }

  readonly text = (text: string): void => {
    if (this.isInValue && !this.isPhonetic) this.gathered += text;
  };

  take(): string {
    const text = this.gathered;
    this.gathered = "";
    return text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16))).trim();
  }
}

export class Workbook {
  readonly sheets: Sheet[] = [];
  private readonly archive: ZipFile;
  private readonly sharedTexts: string[] = [];
  private readonly isDateStyle: boolean[] = [];
  private dateSystem: keyof typeof SERIAL_ZERO = 1900;

  constructor(bytes: Buffer) {
    this.archive = new ZipFile(bytes);
    const main = this.relationsOf("").find(({ kind }) => kind === "officeDocument")?.part ?? "xl/workbook.xml";
    const relations = this.relationsOf(main);
    this.archive.read(main, {
      open: (tag, attributes) => {
        const { date1904, id, name = "" } = attributes();
        if (tag === "workbookPr" && (date1904 === "1" || date1904 === "true")) this.dateSystem = 1904;
        const relation = tag === "sheet" && relations.find((one) => one.id === id && one.kind === "worksheet");
        if (relation) this.sheets.push({ name, part: relation.part });
      },
    });
    const partFor = (wanted: string) =>
      [relations.find(({ kind }) => kind === wanted)?.part, `xl/${wanted}.xml`].find(
        (part) => part && this.archive.has(part),
      );
    const [styles, texts] = [partFor("styles"), partFor("sharedStrings")];
    if (styles) this.readStyles(styles);
    if (texts) this.readSharedTexts(texts);
  }

  /** Calls `visit` for each row that has a value in its first `width` columns, until that gives false. */
  readRows({ part }: Sheet, width: number, visit: (line: number, cells: RawCell[]) => boolean): void {
    const collector = new TextCollector();
    let [line, column, type, style, isWanted] = [0, -1, "n", 0, true];
    let cells: RawCell[] = [];
    this.archive.read(part, {
      open(tag, attributes) {
        if (tag === "c") {
          const { r, t = "n", s = 0 } = attributes();
          [column, type, style] = [r ? columnOf(r) : column + 1, t, Number(s)];
        } else if (tag === "row") [line, column, cells] = [Number(attributes().r ?? line + 1), -1, []];
        else collector.tag(tag, true);
      },
      text: collector.text,
      close: (tag) => {
        if (tag === "c") {
          const value = this.valueOf(collector.take(), type, style);
          if (value === "" || column >= width) return;
          while (cells.length < column) cells.push("");
          cells[column] = value;
        } else if (tag === "row") isWanted &&= cells.length === 0 || visit(line, cells);
        else collector.tag(tag, false);
      },
      isDone: () => !isWanted,
    });
  }

  /** A date becomes ISO text. A number that no date has stays a number, whatever its format. */
  private valueOf(text: string, type: string, style: number): RawCell {
    if (text === "") return "";
    if (type === "e") return "#N/A";
    if (type === "s") return this.sharedTexts[Number(text)] ?? "";
    if (type === "b") return String(text === "1");
    const number = type === "n" ? Number(text) : NaN;
    if (!Number.isFinite(number)) return text;
    if (!this.isDateStyle[style]) return number;
    const is1900 = this.dateSystem === 1900;
    const day = number - SERIAL_ZERO[this.dateSystem] + (is1900 && number < FALSE_LEAP_DAY ? 1 : 0);
    return number >= (is1900 ? 1 : 0) && day < END_OF_DATES ? isoDate(day) : number;
  }

  private relationsOf(owner: string): { id?: string; kind: string; part: string }[] {
    const folder = posix.dirname(owner);
    const list = posix.join(folder, "_rels", `${posix.basename(owner)}.rels`);
    const relations: ReturnType<Workbook["relationsOf"]> = [];
    if (!this.archive.has(list)) return relations;
    this.archive.read(list, {
      open(_, attributes) {
        const { Id: id, Type: type = "", Target: target = "" } = attributes();
        relations.push({ id, kind: posix.basename(type), part: posix.resolve("/", folder, target).slice(1) });
      },
    });
    return relations;
  }

  private readStyles(part: string): void {
    const ownFormats = new Map<number, boolean>();
    let list = "";
    this.archive.read(part, {
      open: (tag, attributes) => {
        if (["numFmts", "cellXfs", "cellStyleXfs", "dxfs"].includes(tag)) list = tag;
        const { numFmtId = 0, formatCode = "" } = attributes();
        const id = Number(numFmtId);
        if (list === "numFmts" && tag === "numFmt") ownFormats.set(id, isDateFormat(formatCode));
        if (list === "cellXfs" && tag === "xf") this.isDateStyle.push(ownFormats.get(id) ?? isBuiltInDateFormat(id));
      },
    });
  }

  private readSharedTexts(part: string): void {
    const collector = new TextCollector();
    let length = 0;
    this.archive.read(part, {
      open: (tag) => collector.tag(tag, true),
      text: collector.text,
      close: (tag) => {
        if (tag !== "si") return collector.tag(tag, false);
        // A slice of the XML would keep all of it in memory.
        const text = Buffer.from(collector.take()).toString();
        length += text.length;
        if (this.sharedTexts.push(text) > LIMITS.workbookTexts || length > LIMITS.workbookTextBytes) {
          const limits = `${LIMITS.workbookTexts.toLocaleString("en-US")}, or ${inMegabytes(LIMITS.workbookTextBytes)}`;
          throw new Error(`its distinct texts pass the limit of ${limits}`);
        }
      },
    });
  }
}
