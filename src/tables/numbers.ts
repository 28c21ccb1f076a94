// Numbers as spreadsheets write them, with either decimal mark.
import { InputError } from "../core/messages/errors.js";

export type DecimalMark = "." | ",";

export function isMissing(cell: string): boolean {
  return /^(|na|n\/a|#n\/a|nan|null|none|\.|-|–|—)$/i.test(cell);
}

/** The cell's value if `mark` is the decimal mark; the other mark, spaces and apostrophes may group thousands. */
function readWith(cell: string, mark: DecimalMark): number | undefined {
  const text = cell.replace(/^'/, "").replaceAll("−", "-");
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  const grouping = mark === "." ? "," : ".";
  const pattern = `^([+-]?)(\\d*|[1-9]\\d{0,2}(?:[${grouping}\\s'’]\\d{3})+)(?:[${mark}](\\d*))?(?:[eEdD]([+-]?\\d+))?$`;
  const [, sign, whole = "", fraction = "", exponent = "0"] = new RegExp(pattern).exec(text) ?? [];
  return whole + fraction === ""
    ? undefined
    : Number(`${sign}${whole.replace(/\D/g, "") || 0}.${fraction || 0}e${exponent}`);
}

/**
 * Reads a column with the one decimal mark that suits all its cells. Where both do and disagree, as for 1.234,
 * the `stated` mark decides, then the `likely` one of the file's dialect; failing those, the user must.
 */
export function readNumbers(
  cells: readonly (string | undefined)[],
  stated: DecimalMark | undefined,
  likely: DecimalMark | undefined,
  place: (row: number) => string,
): (number | undefined)[] {
  const marks: DecimalMark[] = stated ? [stated] : [".", ","];
  const readings = marks.map((mark) => cells.map((cell) => (cell === undefined ? undefined : readWith(cell, mark))));
  const faults = readings.map((values) =>
    [...cells.keys()].filter((k) => cells[k] !== undefined && values[k] === undefined),
  );
  const sound = readings.filter((_, m) => faults[m].length === 0);
  if (sound.length === 0) {
    const [row] = faults.toSorted((a, b) => a.length - b.length)[0];
    const isNumber = readings.some((values) => values[row] !== undefined);
    const problem = isNumber ? "has another decimal mark than the rest of its column" : "is not a number";
    throw new InputError(`${place(row)}: ${JSON.stringify(cells[row]!.slice(0, 60))} ${problem}.`);
  }
  const disputed = sound.length === 2 ? sound[0].findIndex((value, k) => value !== sound[1][k]) : -1;
  // Even in a comma-separated file, a quoted "1,234" may hold a decimal comma.
  if (disputed < 0 || (likely === "." && !cells[disputed]!.includes(","))) return sound[0];
  throw new InputError(
    `${place(disputed)}: "${cells[disputed]}" may mean ${sound[0][disputed]} or ${sound[1][disputed]}. ` +
      'Say which is the decimal mark, with decimal: "." or decimal: ",".',
  );
}
