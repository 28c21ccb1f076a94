// A study's `python:` or `r:` key, checked.
import { extname } from "node:path";
import { OptionError } from "../../core/messages/validation.js";
import { LANGUAGES } from "../../run/interpreter/languages.js";

export const LANGUAGE_KEYS = ["python", "r"] as const;

/** The last colon divides them, since a path on Windows may have one too. */
const FILE_AND_FUNCTION = /^(.+):([\p{L}_.][\p{L}\p{N}_.]*)$/u;

export function namedFunction(key: (typeof LANGUAGE_KEYS)[number], text: string) {
  const language = LANGUAGES[key];
  const [, file = "", name] = FILE_AND_FUNCTION.exec(text) ?? [];
  if (extname(file).toLowerCase() !== language.extension.toLowerCase()) {
    throw new OptionError(
      ["simulator", key],
      `must name a file and a function in it, as in model${language.extension}:simulate.`,
    );
  }
  return { language, file, name };
}
