// {name} and {name:%10.4f} in commands and templates. Braces that name nothing of ours are left alone.
import type { ParameterValue, ParameterValues } from "../../core/space/space.js";
import { RunFailure } from "../answers.js";
import { formatValue, isFormat, widthOf } from "./number-format.js";

const INSIDE = String.raw`([\p{L}_][\p{L}\p{N}_]*)(?::(%[^{}\n]{0,20}))?`;
const PLACEHOLDER = new RegExp(String.raw`\{\{${INSIDE}\}\}|\{${INSIDE}\}`, "gu");

export const RESERVED_NAMES = ["seed", "studydir"];

/** How the study file writes values that would print otherwise, such as 1.10 and 007. */
export interface Spelling {
  /** It applies to the runs that have all these values. */
  readonly values: ParameterValues;
  readonly texts: Readonly<Record<string, string>>;
}

export type PlaceholderValues = Readonly<Record<string, ParameterValue | { value: ParameterValue; text: string }>>;

export function spelled(parameters: ParameterValues, spellings: readonly Spelling[] = []): PlaceholderValues {
  const typed = spellings
    .filter(({ values }) => Object.entries(values).every(([name, value]) => parameters[name] === value))
    .flatMap(({ texts }) =>
      Object.entries(texts).map(([name, text]) => [name, { value: parameters[name], text }] as const),
    );
  return { ...parameters, ...Object.fromEntries(typed) };
}

/** Everything shaped like a placeholder, known or not. */
export function placeholdersIn(text: string): { name: string; format?: string }[] {
  return [...text.matchAll(PLACEHOLDER)].flatMap((match) => (match[3] ? { name: match[3], format: match[4] } : []));
}

const BRACED_ARITHMETIC = /(?<!\$)\{([\p{L}\p{N}_ .,()+*/^-]{2,200})(:%[^{}\n]{0,20})?\}/gu;

/** What stands in braces and looks like arithmetic on one of `names`, as s1+s2 does. A solver's lists and code do not. */
export function formulasIn(text: string, names: readonly string[]): string[] {
  return [...text.matchAll(BRACED_ARITHMETIC)].flatMap(([whole, inside]) => {
    const isArithmetic = /[+*/^(-]/.test(inside) && !/[\p{L}\p{N}_)] +[\p{L}\p{N}_]/u.test(inside);
    const usesOurs = inside.split(/[^\p{L}\p{N}_]+/u).some((word) => names.includes(word));
    return isArithmetic && usesOurs ? whole.slice(1, -1) : [];
  });
}

const WITHOUT_PERCENT = /(?<![${])\{([\p{L}_][\p{L}\p{N}_]*):([^{}%\n]{1,20})\}/gu;

/** What would be a placeholder for one of `names` if its format began with %, as Python's {half:.5f} would. */
export function formatsWithoutPercent(texts: readonly string[], names: readonly string[]) {
  return texts
    .flatMap((text) => [...text.matchAll(WITHOUT_PERCENT)])
    .map(([, name, format]) => ({ name, format }))
    .filter(({ name, format }) => names.includes(name) && !format.startsWith(" ") && isFormat(`%${format}`));
}

/** Such text may be the solver's own, so it earns advice and no refusal. */
export function percentAdvice(texts: readonly string[], names: readonly string[]): string | undefined {
  const [first, ...rest] = formatsWithoutPercent(texts, names);
  if (!first) return undefined;
  const { name, format } = first;
  const others = [...new Set(rest.map((other) => other.name))].filter((other) => other !== name);
  const likewise = others.length > 0 ? `, and likewise for ${others.join(", ")}` : "";
  return `{${name}:${format}} is passed on as text, since a format begins with %. Write {${name}:%${format}}${likewise}.`;
}

/** With `keepColumns`, a value too wide for its field fails the run, as it would shift the rest of a deck's line. */
export function fill(text: string, values: PlaceholderValues, keepColumns = false): string {
  return text.replace(PLACEHOLDER, (whole, escaped?: string, _?: string, name?: string, format?: string) => {
    if (!Object.hasOwn(values, escaped ?? name!)) return whole;
    if (escaped) return whole.slice(1, -1);
    const given = values[name!];
    const { value, text: plain } = typeof given === "object" ? given : { value: given, text: String(given) };
    if (!format) return plain;
    const filled = formatValue(value, format, plain);
    if (keepColumns && widthOf(format) > 0 && filled.length > widthOf(format)) {
      throw new RunFailure(`${filled} is too wide for the field ${whole} of its template`);
    }
    return filled;
  });
}
