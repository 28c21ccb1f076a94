// A study file's text as data, with the line of every key.
import { isUtf8 } from "node:buffer";
import { isMap, isNode, isScalar, isSeq, Lexer, parseDocument, Parser, visit } from "yaml";
import { InputError, messageOf } from "../core/messages/errors.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { OptionError, type Path } from "../core/messages/validation.js";
import { utf16Order } from "../core/plain-text.js";
import { decodeText, readBytes } from "../tables/text.js";
import { CURLY_QUOTES, typingMistake } from "./typing-mistakes.js";

export interface StudyDocument {
  readonly data: unknown;
  /** The same, with every value as the text that was typed: "1.10" where `data` has 1.1. */
  readonly typed: unknown;
  /** Runs `action`, adding the file and line to any mistake in the options that it finds. */
  locating<Value>(action: () => Value | Promise<Value>): Promise<Value>;
}

const HINTS: Readonly<Record<string, string | undefined>> = {
  BAD_DQ_ESCAPE: "Put patterns and Windows paths in single quotes.",
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and quote any value that contains ": ".',
  TAB_AS_INDENT: "Indent this line with spaces.",
  UNEXPECTED_TOKEN: "Quote any value that begins with a brace, a bracket or a quote.",
};

/** The parser may report an error on the line before or after its cause. */
const NEARBY_LINES = 1;

/** JSON is YAML too, so one parser serves both. */
export async function readDocument(path: string): Promise<StudyDocument> {
  const bytes = readBytes(path, LIMITS.studyFileBytes);
  const text = await decodeText(bytes);
  const lineAt = (offset: number) => text.slice(0, offset).split("\n").length;
  const mistake = (offset: number, problem: string) => new InputError(`${path}, line ${lineAt(offset)}: ${problem}`);
  /** The first mistake in typing on these lines, with its place. */
  const causeOn = (first: number, last: number) => {
    const causes = text.split("\n").map((line, k) => (k + 1 >= first && k < last ? typingMistake(line) : undefined));
    const index = causes.findIndex(Boolean);
    return index < 0 ? undefined : `line ${index + 1}: ${causes[index]}`;
  };
  const explained = (start: number, end: number, problem: string) => {
    const cause = causeOn(lineAt(start), lineAt(end));
    return mistake(start, cause ? `${problem} The cause may be on ${cause}` : problem);
  };
  const deep = findTooDeep(text);
  if (deep !== undefined) throw mistake(deep, `nested deeper than the limit of ${LIMITS.studyFileDepth} levels.`);

  const document = parseDocument(text, { prettyErrors: false, logLevel: "error", merge: true });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const cause = causeOn(lineAt(error.pos[0]) - NEARBY_LINES, lineAt(error.pos[1]) + NEARBY_LINES);
    if (cause) throw new InputError(`${path}, ${cause}`);
    throw mistake(error.pos[0], `${error.message}. ${HINTS[error.code] ?? ""}`.trim());
  }
  const unconverted = document.clone();
  visit(unconverted, {
    Pair(_, { key, value }) {
      // These would be found out only by failed runs.
      const isRunKey = isScalar(key) && (key.value === "command" || key.value === "pattern");
      if (isRunKey && isScalar(value) && value.type === "PLAIN" && /^[“„‘].*[”“’]$/.test(value.source!)) {
        throw mistake(value.range![0], CURLY_QUOTES);
      }
    },
    Scalar(role, node) {
      if (role !== "key" && node.source) node.value = node.source;
    },
  });
  let data: unknown, typed: unknown;
  try {
    [data, typed] = [document, unconverted].map((one): unknown => one.toJS({ maxAliasCount: 1000 }));
  } catch (thrown) {
    throw new InputError(`${path}: ${messageOf(thrown)}.`);
  }
  if (!isMap(document.contents))
    throw explained(0, text.length, "a study file is a set of keys, such as parameters and budget.");
  // A code page can only be guessed, which is harmless in a comment alone.
  const guessed = isUtf8(bytes) || utf16Order(bytes) ? undefined : /[^\0-\x7f]/.exec(JSON.stringify(data))?.[0];
  if (guessed) throw mistake(text.indexOf(guessed), "this file's encoding is unknown. Save it as UTF-8.");

  /** Of the key and its value, or else of the nearest enclosing one that is there. */
  const rangeOf = (keys: Path): [number, number] => {
    let [node, offset]: [unknown, number] = [document.contents, 0];
    for (const key of keys) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
        : undefined;
      const marker: unknown = isSeq(node) ? node.items[key as number] : pair?.key;
      if (!isNode(marker)) break;
      [node, offset] = [pair ? pair.value : marker, marker.range![0]];
    }
    return [offset, isNode(node) ? Math.max(offset, node.range![1] - 1) : offset];
  };
  return {
    data,
    typed,
    async locating(action) {
      try {
        return await action();
      } catch (thrown) {
        if (!(thrown instanceof OptionError)) throw thrown;
        const [start, end] = rangeOf(thrown.path);
        // The parser takes a comment for a part of the next key, so what is said of that key would only mislead.
        const cause = /^\/[/*]/.test(String(thrown.path.at(-1))) && causeOn(lineAt(start), lineAt(start));
        throw cause ? new InputError(`${path}, ${cause}`) : explained(start, end, thrown.message);
      }
    },
  };
}

/** The offset at which nesting passes the limit. It is sought while parsing, before anything recurses on it. */
function findTooDeep(text: string): number | undefined {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    // The document and the current value are on the stack too.
    if (parser.stack.length > LIMITS.studyFileDepth + 2) return parser.offset;
  }
  return undefined;
}
