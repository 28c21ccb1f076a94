// YAML reads 007 and 1.10 as the numbers 7 and 1.1. They stay numbers to a formula, but a program gets what was typed.
import { OptionError, type Path } from "../../core/messages/validation.js";
import type { ParameterValues } from "../../core/space/space.js";
import { placeholdersIn, type Spelling } from "../../run/command/placeholders.js";
import type { StudyDocument } from "../document.js";

/** What lies under these keys, in data of any shape. */
function at(data: unknown, ...keys: Path): unknown {
  return keys.reduce((node, key) => (node as Record<PropertyKey, unknown> | null | undefined)?.[key], data);
}

const listAt = (data: unknown, ...keys: Path): unknown[] => {
  const list = at(data, ...keys);
  return Array.isArray(list) ? list : [];
};

/** 1e6 is short for a count, which many programs can read only in full. */
const isShorthand = (text: unknown, value: unknown) =>
  Number.isSafeInteger(value) && /^[-+]?[\d.]+e/i.test(String(text));

/** The file's data, in which the words of a command that is a list are text. */
export function withTypedCommand({ data, typed }: StudyDocument): unknown {
  const command = listAt(typed, "simulator", "command");
  if (command.length === 0) return data;
  return { ...(data as object), simulator: { ...(at(data, "simulator") as object), command } };
}

/** The spellings of the designs, choices and fixed values. Mistakes in their shape are left for the schema to name. */
export function spellingsIn({ data, typed }: StudyDocument): Spelling[] {
  const namesAt = (...keys: Path) => Object.keys(at(data, ...keys) ?? {});
  const spellingAt = (places: readonly (readonly [name: string, path: Path])[]): Spelling => {
    const read = (source: unknown) => Object.fromEntries(places.map(([name, path]) => [name, at(source, ...path)]));
    const values = read(data) as ParameterValues;
    const texts = Object.entries(read(typed)).filter(
      ([name, text]) =>
        ["number", "boolean"].includes(typeof values[name]) &&
        text !== String(values[name]) &&
        !isShorthand(text, values[name]),
    );
    return { values, texts: Object.fromEntries(texts) as Spelling["texts"] };
  };
  const designs = listAt(data, "designs").map((_, k) =>
    spellingAt(
      namesAt("designs", k)
        .sort()
        .map((name) => [name, ["designs", k, name]]),
    ),
  );
  checkDistinct(designs, ["designs"]);
  const others = namesAt("parameters").flatMap((name) => {
    const path = ["parameters", name, "choices"];
    const choices = listAt(data, ...path).map((_, k) => spellingAt([[name, [...path, k]]]));
    checkDistinct(choices, path);
    return [...choices, spellingAt([[name, ["parameters", name, "value"]]])];
  });
  return [...designs, ...others].filter(({ texts }) => Object.keys(texts).length > 0);
}

/** Runs are told apart by their values, so alternatives cannot differ in spelling alone. */
function checkDistinct(alternatives: readonly Spelling[], path: Path): void {
  const seen = new Map<string, Spelling>();
  alternatives.forEach((one, index) => {
    const key = JSON.stringify(
      Object.entries(one.values).map(([name, value]) => [name, typeof value === "object" || value]),
    );
    const twin = seen.get(key) ?? one;
    const name = Object.keys(one.values).find((each) => one.texts[each] !== twin.texts[each]);
    if (name !== undefined) {
      const [first, second] = [twin, one].map(({ values, texts }) => texts[name] ?? String(values[name]));
      throw new OptionError(
        [...path, index],
        `${first} and ${second} are the same value. If they are names, quote them.`,
      );
    }
    seen.set(key, one);
  });
}

/** Those spellings that reach the program: the ones that these texts name without a number's format. */
export function spellingsUsedBy(texts: readonly string[], spellings: readonly Spelling[]): Spelling[] {
  const placeholders = spellings.length > 0 ? texts.flatMap(placeholdersIn) : [];
  const used = new Set(placeholders.flatMap(({ name, format = "%s" }) => (format.endsWith("s") ? [name] : [])));
  return spellings.flatMap((spelling) => {
    const kept = Object.entries(spelling.texts).filter(([name]) => used.has(name));
    return kept.length > 0 ? [{ ...spelling, texts: Object.fromEntries(kept) }] : [];
  });
}

/** The simulator's definition as release 0.1.0 wrote it, which gave programs the numbers as JavaScript prints them. */
export function unspelled(simulator: unknown, { data }: StudyDocument): unknown {
  const words = listAt(data, "simulator", "command").map(String);
  return { ...(simulator as object), ...(words.length > 0 && { command: words }), spellings: undefined };
}
