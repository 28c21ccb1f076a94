// The vectors that ngspice's `print` and `wrdata` write.
import { groupedBy, sequence, sum } from "../../core/numerics/vectors.js";
import { partNames } from "../../core/protocol.js";
import { linesOf } from "../lines.js";
import { faultAt, numberOn, wordsOf, type SweptColumn, type SweptTable } from "./sweep.js";

/** As C's %e writes a number. */
const NUMBER = String.raw`-?(?:\d\.\d+e[+-]\d+|nan|inf)`;
const ONE_NUMBER = new RegExp(`^${NUMBER}$`);
const PAGE = new RegExp(String.raw`^Index .*\n-{20,}\s+0\s+${NUMBER},?(\s|$)`, "m");
const PAGE_ROW = new RegExp(String.raw`^\d+\s+${NUMBER}`);
/** `print` makes no table of vectors with one value. */
const EQUATION = new RegExp(`^(\\S+) = (${NUMBER})(?:,(${NUMBER}))?\\s*$`);

const namesOf = (name: string, isComplex: boolean) => (isComplex ? partNames(name) : [name]);

/** A formula cannot spell v(out), v-sweep or v1#branch, so these are also v_out, v_sweep and v1_branch. */
const plainName = (name: string) =>
  name.replace(/^(.*?)(\.re|\.im|)$/, (_, stem: string, part: string) => (stem.match(/\w+/g) ?? []).join("_") + part);

/** ngspice repeats the swept quantity beside each vector. Namesakes that differ stay, and are refused when they are read. */
function tableOf(given: readonly SweptColumn[], lines: readonly number[]): SweptTable {
  const namesakes = [...groupedBy(given, ({ name }) => name).values()];
  const columns = namesakes.flatMap(([first, ...others]) => [
    first,
    ...others.filter(({ values }) => values.some((value, row) => !Object.is(value, first.values[row]))),
  ]);
  const aliases = [...groupedBy(columns, ({ name }) => plainName(name))].flatMap(([name, [first, ...others]]) =>
    name !== first.name && others.length === 0 ? { name, values: first.values } : [],
  );
  return { columns: [...columns, ...aliases], lines };
}

class VectorBlock {
  readonly lines: number[] = [];
  readonly rows: number[][] = [];

  constructor(
    private readonly source: string,
    readonly names: readonly string[],
  ) {}

  add(line: number, words: readonly string[]): void {
    const { source, names } = this;
    if (words.length !== names.length)
      throw faultAt(source, line, `the header calls for ${names.length} numbers, but this row has ${words.length}`);
    this.lines.push(line);
    this.rows.push(words.map((word) => numberOn(source, line, word)));
  }

  get columns(): SweptColumn[] {
    return this.names.map((name, k) => ({ name, values: this.rows.map((row) => row[k]) }));
  }
}

function equations(source: string, text: string): SweptTable | undefined {
  const columns: SweptColumn[] = [];
  for (const line of linesOf(text.trimEnd())) {
    const [, name, ...parts] = EQUATION.exec(line.text) ?? [];
    if (!name) return undefined;
    namesOf(name, Boolean(parts[1])).forEach((part, k) =>
      columns.push({ name: part, values: [numberOn(source, line.number, parts[k])] }),
    );
  }
  return columns.length > 0 ? tableOf(columns, [1]) : undefined;
}

/**
 * `print` repeats its header on each page, and sets the vectors that do not fit side by side one below another.
 * A comma follows the real part of a complex number. Of several analyses, the one with the most numbers is taken.
 */
export function printedVectors(source: string, text: string): SweptTable | undefined {
  if (!PAGE.test(text)) return equations(source, text);
  const blocks = new Map<string, VectorBlock>();
  let header: string[] | undefined;
  for (const { number, text: line } of linesOf(text)) {
    if (line.startsWith("Index ")) header = wordsOf(line);
    if (!header || !PAGE_ROW.test(line)) continue;
    const cells = line.match(/[^\s,]+(,\s*[^\s,]*)?/g)!;
    if (cells.length !== header.length) {
      const advice = "Print vectors of one length, and name each expression with let";
      throw faultAt(
        source,
        number,
        `the header has ${header.length} cells, but this row has ${cells.length}. ${advice}`,
      );
    }
    const key = header.join(" ");
    const names = header.flatMap((name, k) => namesOf(name, cells[k].includes(",")));
    const block = blocks.get(key) ?? blocks.set(key, new VectorBlock(source, names)).get(key)!;
    const expected = (block.rows.at(-1)?.[0] ?? -1) + 1;
    if (![0, expected].includes(Number(cells[0]))) throw faultAt(source, number, `row ${expected} is missing`);
    block.add(number, wordsOf(line.replaceAll(",", " ")));
  }
  const analyses = [...groupedBy(blocks.values(), ({ names, rows }) => `${names[1]} ${rows.length}`).values()];
  const size = (parts: VectorBlock[]) => sum(parts.map(({ names, rows }) => names.length * rows.length));
  const largest = analyses.sort((a, b) => size(b) - size(a)).at(0);
  const columns = largest?.flatMap((block) => block.columns);
  return columns && tableOf(columns, largest![0].lines);
}

/**
 * `wrdata` names the two parts of a complex vector alike, and has no header unless `wr_vecnames` is set.
 * Undefined for other text, and for a table with distinct, plain names, which needs no reader of its own.
 */
export function writtenVectors(source: string, text: string): SweptTable | undefined {
  let header: string[] | undefined;
  const rows: { line: number; words: string[] }[] = [];
  for (const line of linesOf(text)) {
    const words = wordsOf(line.text);
    if (words.length === 0 || words.join() === header?.join()) continue;
    if (words.every((word) => ONE_NUMBER.test(word))) rows.push({ line: line.number, words });
    else if (header || rows.length > 0) return undefined;
    else header = words;
  }
  if (rows.length === 0) return undefined;
  const given = header ?? sequence(rows[0].words.length, (k) => `column${k + 1}`);
  const isPlain = new Set(given).size === given.length && !given.some((name) => /^\w+[(#-]/.test(name));
  if (header && (isPlain || header.length < 2 || header.length !== rows[0].words.length)) return undefined;
  const names: string[] = [];
  for (let k = 0; k < given.length; k = names.length)
    names.push(...namesOf(given[k], k > 0 && given[k] === given[k + 1]));
  const block = new VectorBlock(source, names);
  for (const { line, words } of rows) block.add(line, words);
  return tableOf(block.columns, block.lines);
}
