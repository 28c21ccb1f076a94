// A Touchstone file's option line and keywords, which say how to read its numbers.
import { InputError } from "../../core/messages/errors.js";
import { showExcerpt } from "../../core/messages/format.js";
import { linesOf } from "../lines.js";
import type { DecimalMark } from "../numbers.js";
import { faultAt, numberOn, wordsOf } from "./sweep.js";

export const UNIT_EXPONENTS = { hz: 0, khz: 3, mhz: 6, ghz: 9, thz: 12 };
const OPTIONS = {
  unit: Object.keys(UNIT_EXPONENTS) as (keyof typeof UNIT_EXPONENTS)[],
  parameter: ["s", "y", "z", "h", "g"],
  format: ["db", "ma", "ri"],
} as const;

type OptionLine = { readonly [Key in keyof typeof OPTIONS]: (typeof OPTIONS)[Key][number] } & {
  /** What version 1 has normalized its values to. */
  readonly resistance: number;
};

export interface Statement {
  readonly line: number;
  readonly text: string;
}

export interface TouchstoneSections extends OptionLine {
  readonly isVersion2: boolean;
  /** Only version 2 states these two. */
  readonly ports?: number;
  readonly frequencies?: number;
  readonly matrix: "full" | "lower" | "upper";
  /** Whether a two-port's entries come as 11, 21, 12, 22. */
  readonly isByColumns: boolean;
  readonly data: readonly { readonly line: number; readonly words: readonly string[] }[];
}

/** The lines that hold more than a comment. */
export function* statementsOf(whole: string): Generator<Statement> {
  for (const { number, text: line } of linesOf(whole)) {
    const text = line.split("!", 1)[0].trim();
    if (text !== "") yield { line: number, text };
  }
}

/** Its options may come in any order, and each may be left out. */
function optionsOn(source: string, { line, text }: Statement, decimal?: DecimalMark): OptionLine {
  const words = wordsOf(text.slice(1).toLowerCase());
  const take = <Word extends string>(choices: readonly Word[], otherwise: Word) => {
    const found = choices.find((choice) => words.includes(choice));
    if (found) words.splice(words.indexOf(found), 1);
    return found ?? otherwise;
  };
  const options = {
    unit: take(OPTIONS.unit, "ghz"),
    parameter: take(OPTIONS.parameter, "s"),
    format: take(OPTIONS.format, "ma"),
  };
  const references = words[0] === "r" ? words.splice(0).slice(1) : ["50"];
  const stray = words.at(0) ?? references.find((word) => /^[a-z]/.test(word));
  if (stray !== undefined)
    throw faultAt(source, line, `${showExcerpt(stray)} has no place in an option line such as "# MHz S DB R 50"`);
  // S parameters are read as they are, so their references may be complex, or one for each port.
  if (options.parameter === "s") return { ...options, resistance: 1 };
  const resistance = references.length === 1 ? numberOn(source, line, references[0], decimal) : NaN;
  if (!(resistance > 0)) throw faultAt(source, line, "R must be followed by one resistance above 0");
  return { ...options, resistance };
}

const COUNT = /^[1-9]\d*$/;
/** Each keyword with the form of its argument. */
const KEYWORDS = new Map([
  ["version", /^2\.\d$/],
  ["number of ports", COUNT],
  ["two-port data order", /^(12_21|21_12)$/],
  ["number of frequencies", COUNT],
  ["number of noise frequencies", /^\d+$/],
  ["reference", /^/],
  ["matrix format", /^(full|lower|upper)$/],
  ["network data", /^$/],
]);

export function sectionsOf(source: string, whole: string, decimal?: DecimalMark): TouchstoneSections {
  const given = new Map<string, string>();
  const data: TouchstoneSections["data"][number][] = [];
  let options: OptionLine | undefined;
  let isInformation = false;
  for (const statement of statementsOf(whole)) {
    const { line, text } = statement;
    const [, written, argument] = /^\[([^\]]*)\](.*)/.exec(text.toLowerCase()) ?? ([] as undefined[]);
    const keyword = written && wordsOf(written.replaceAll("_", " ")).join(" ");
    if (isInformation || keyword === "begin information") isInformation = keyword !== "end information";
    else if (keyword === "noise data" || keyword === "end") break;
    else if (keyword === "mixed-mode order")
      throw faultAt(source, line, "mixed-mode data is not read. Save the file with single-ended ports");
    else if (keyword) {
      if (!KEYWORDS.get(keyword)?.test(argument!.trim()))
        throw faultAt(source, line, `${showExcerpt(text)} is not a keyword and value of Touchstone 2`);
      if (!given.has("version") && keyword !== "version") throw faultAt(source, line, "[Version] must come first");
      given.set(keyword, argument!.trim());
    }
    // The specification has every option line but the first ignored.
    else if (text.startsWith("#")) options ??= optionsOn(source, statement, decimal);
    else if (!options)
      throw faultAt(source, line, 'an option line such as "# MHz S DB R 50" must come before the data');
    else if (!given.has("reference") || given.has("network data")) data.push({ line, words: wordsOf(text) });
  }
  if (!options) throw new InputError(`${source} has no option line, such as "# MHz S DB R 50".`);

  const count = (keyword: string) => (given.has(keyword) ? Number(given.get(keyword)) : undefined);
  const [isVersion2, ports] = [given.has("version"), count("number of ports")];
  const matrix = (given.get("matrix format") ?? "full") as TouchstoneSections["matrix"];
  if (isVersion2 && !ports) throw new InputError(`${source} lacks [Number of Ports].`);
  if (ports === 2 && matrix === "full" && !given.has("two-port data order"))
    throw new InputError(`${source} lacks [Two-Port Data Order], which says whether S21 or S12 comes first.`);
  if (given.has("reference") && !given.has("network data")) throw new InputError(`${source} lacks [Network Data].`);
  const isByColumns = given.get("two-port data order") !== "12_21";
  return { ...options, isVersion2, ports, frequencies: count("number of frequencies"), matrix, isByColumns, data };
}
