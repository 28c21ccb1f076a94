// Checks options against a zod schema, and words the first mistake for the person who made it.
import { z } from "zod";
import { InputError } from "./errors.js";
import { showExcerpt } from "./format.js";

export type Path = readonly PropertyKey[];

/** A mistake that knows where it is, so that a study file can add the line. */
export class OptionError extends InputError {
  constructor(
    readonly path: Path,
    readonly problem: string,
  ) {
    const place = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
    super(path.length > 0 ? `${place.slice(1)}: ${problem}` : problem);
  }
}

/** Two neighbouring letters that have changed places count as one edit. */
function editDistance(a: string, b: string): number {
  let [earlier, row]: number[][] = [[], [...Array(b.length + 1).keys()]];
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? earlier[j - 1] + 1 : Infinity;
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j]), swap));
    }
    [earlier, row] = [row, next];
  }
  return row[b.length];
}

export const MISSPELT = "Did you mean";

/** Offers the nearest valid word if one is close, and otherwise all of them. */
export function suggest(word: string, valid: readonly string[]): string {
  const typed = word.slice(0, 100).toLowerCase();
  const distances = valid.map((option) => {
    const lowered = option.toLowerCase();
    const abbreviates =
      Math.min(typed.length, option.length) > 2 && (typed.startsWith(lowered) || lowered.startsWith(typed));
    const [edits, length] = [editDistance(typed, lowered), Math.max(typed.length, lowered.length)];
    // Any two short names are a few edits apart, so most of the longer one must be left, or one letter of two.
    const isAlike = 2 * edits < length || (edits === 1 && length === 2);
    return Math.min(abbreviates ? 1.5 : Infinity, isAlike ? edits : Infinity);
  });
  const least = Math.min(...distances);
  if (least <= Math.max(2, typed.length / 3)) return `${MISSPELT} "${valid[distances.indexOf(least)]}"?`;
  return `The choices are: ${valid.join(", ")}.`;
}

/** An object that refuses unknown keys and suggests the nearest known one. `misplaced` says why a likely key does not belong. */
export function strictObject<Shape extends z.ZodRawShape>(
  shape: Shape,
  misplaced: Readonly<Record<string, string>> = {},
) {
  return z.strictObject(shape, {
    error(issue) {
      const keys = Object.keys(shape);
      if (issue.code === "invalid_type" && keys.length < 6)
        return expected(
          `a set of keys and values, such as { ${keys
            .slice(0, 2)
            .map((key) => `${key}: …`)
            .join(", ")} }`,
          issue.input,
        );
      if (issue.code !== "unrecognized_keys") return undefined;
      if (Object.hasOwn(misplaced, issue.keys[0])) return misplaced[issue.keys[0]];
      return `unknown key. ${issue.keys[0].includes(":") ? "Put a space after the colon." : suggest(issue.keys[0], keys)}`;
    },
  });
}

export const wholeNumber = (least: number) => z.int().min(least);
export const callable = <Signature>() =>
  z.custom<Signature>((value) => typeof value === "function", {
    error: (issue) => expected("a function", issue.input),
  });

function show(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "string") return showExcerpt(value);
  if (value === null) return "empty";
  return typeof value === "object" ? "an object" : typeof value === "function" ? "a function" : `${value as number}`;
}

function expected(what: string, input: unknown): string {
  return input === undefined ? `is missing; it must be ${what}.` : `must be ${what}, but is ${show(input)}.`;
}

const KINDS: Readonly<Record<string, string | undefined>> = {
  number: "a finite number",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of keys and values",
  record: "a set of keys and values",
};

function oneOf(values: readonly unknown[], input: unknown): string {
  const names = [...new Set(values.map(String))];
  if (typeof input === "string") return `${show(input)} is unknown. ${suggest(input, names)}`;
  return expected(`one of ${names.join(", ")}`, input);
}

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_type") return expected(KINDS[issue.expected] ?? issue.expected, issue.input);
  if (issue.code === "invalid_value") return oneOf(issue.values, issue.input);
  if (issue.code !== "too_small" && issue.code !== "too_big") return undefined;
  const [inclusive, exclusive, limit] =
    issue.code === "too_small" ? ["at least", "above", issue.minimum] : ["at most", "below", issue.maximum];
  if (issue.origin === "array") return `must have ${inclusive} ${limit} ${limit === 1 ? "entry" : "entries"}.`;
  if (issue.origin === "string") return `must have ${inclusive} ${limit} ${limit === 1 ? "character" : "characters"}.`;
  return expected(`${issue.inclusive ? inclusive : exclusive} ${limit}`, issue.input);
}

/** Within a union, the mistake of the alternative that the user most likely meant. */
function explain(issues: readonly z.core.$ZodIssue[], prefix: Path): OptionError {
  // A misspelt key also makes the right one missing, and the misspelling is the news.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = [...prefix, ...issue.path];
  if (issue.code === "unrecognized_keys") return new OptionError([...path, issue.keys[0]], issue.message);
  if (issue.code === "invalid_key") return explain(issue.issues, path);
  if (issue.code !== "invalid_union" || issue.errors.length === 0) return new OptionError(path, issue.message);

  const isMismatch = (inner: z.core.$ZodIssue) =>
    inner.path.length === 0
      ? inner.code !== "unrecognized_keys" && !inner.code.startsWith("too")
      : inner.path[0] === "method";
  const weight = (inner: z.core.$ZodIssue) => (inner.code === "unrecognized_keys" ? inner.keys.length : 1);
  const cost = (branch: readonly z.core.$ZodIssue[]) =>
    branch.reduce(
      (total, inner) => total + (isMismatch(inner) ? (inner.path.length > 0 ? 100 : 1000) : weight(inner)),
      0,
    );
  const costs = issue.errors.map(cost);
  const likeliest = issue.errors[costs.indexOf(Math.min(...costs))];
  const wrongMethod = issue.errors.flat().filter((inner) => inner.path[0] === "method");
  if (!likeliest.some((inner) => inner.path[0] === "method")) return explain(likeliest, path);
  const methods = wrongMethod.flatMap((inner) => (inner.code === "invalid_value" ? inner.values : []));
  return new OptionError([...path, "method"], oneOf(methods, wrongMethod[0].input));
}

export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const parsed = schema.safeParse(input, { error: describe, reportInput: true });
  if (parsed.success) return parsed.data;
  const error = explain(parsed.error.issues, []);
  throw error.path.length > 0 ? error : new OptionError([], `The options ${error.problem}`);
}
