// {name} and {name:%10.4f} in commands and templates. Braces that name nothing of ours are left alone.
import type { ParameterValues } from "../../core/space/space.js";
import { RunFailure } from "../answers.js";
import { formatValue, widthOf } from "./number-format.js";

const INSIDE = String.raw`([\p{L}_][\p{L}\p{N}_]*)(?::(%[^{}\n]{0,20}))?`;
const PLACEHOLDER = new RegExp(String.raw`\{\{${INSIDE}\}\}|\{${INSIDE}\}`, "gu");

export const RESERVED_NAMES = ["seed", "studydir"];

/** Everything shaped like a placeholder, known or not. */
export function placeholdersIn(text: string): { name: string; format?: string }[] {
  return [...text.matchAll(PLACEHOLDER)].flatMap((match) => (match[3] ? { name: match[3], format: match[4] } : []));
}

/** With `keepColumns`, a value too wide for its field fails the run, as it would shift the rest of a deck's line. */
export function fill(text: string, values: ParameterValues, keepColumns = false): string {
  return text.replace(PLACEHOLDER, (whole, escaped?: string, _?: string, name?: string, format?: string) => {
    if (!Object.hasOwn(values, escaped ?? name!)) return whole;
    if (escaped) return whole.slice(1, -1);
    if (!format) return String(values[name!]);
    const filled = formatValue(values[name!], format);
    if (keepColumns && widthOf(format) > 0 && filled.length > widthOf(format)) {
      throw new RunFailure(`${filled} is too wide for the field ${whole} of its template`);
    }
    return filled;
  });
}
