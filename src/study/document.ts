// A study file's text as data, with the line of every key.
import { isUtf8 } from "node:buffer";
import { isMap, isNode, isScalar, isSeq, Lexer, parseDocument, Parser, visit } from "yaml";
import { InputError, messageOf } from "../core/messages/errors.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { OptionError, type Path } from "../core/messages/validation.js";
import { utf16Order } from "../core/plain-text.js";
import { decodeText, readBytes } from "../tables/text.js";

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
  UNEXPECTED_TOKEN: "Quote any value that begins with a brace, a bracket or a quote.",
};

/** JSON is YAML too, so one parser serves both. */
export async function readDocument(path: string): Promise<StudyDocument> {
  const bytes = readBytes(path, LIMITS.studyFileBytes);
  const text = await decodeText(bytes);
  const mistake = (offset: number, problem: string) => {
    const line = text.slice(0, offset).split("\n").length;
    return new InputError(`${path}, line ${line}: ${problem}`);
  };
  const deep = findTooDeep(text);
  if (deep !== undefined) throw mistake(deep, `nested deeper than the limit of ${LIMITS.studyFileDepth} levels.`);

  const document = parseDocument(text, { prettyErrors: false, logLevel: "error", merge: true });
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw mistake(error.pos[0], `${error.message}. ${HINTS[error.code] ?? ""}`.trim());
  const unconverted = document.clone();
  visit(unconverted, {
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
  if (!isMap(document.contents)) throw mistake(0, "a study file is a set of keys, such as parameters and budget.");
  // A code page can only be guessed, which is harmless in a comment alone.
  const guessed = isUtf8(bytes) || utf16Order(bytes) ? undefined : /[^\0-\x7f]/.exec(JSON.stringify(data))?.[0];
  if (guessed) throw mistake(text.indexOf(guessed), "this file's encoding is unknown. Save it as UTF-8.");

  /** Of the key itself, or else of the nearest enclosing one that is there. */
  const offsetOf = (keys: Path) => {
    let [node, offset]: [unknown, number] = [document.contents, 0];
    for (const key of keys) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
        : undefined;
      const marker: unknown = isSeq(node) ? node.items[key as number] : pair?.key;
      if (!isNode(marker)) break;
      [node, offset] = [pair ? pair.value : marker, marker.range![0]];
    }
    return offset;
  };
  return {
    data,
    typed,
    async locating(action) {
      try {
        return await action();
      } catch (thrown) {
        throw thrown instanceof OptionError ? mistake(offsetOf(thrown.path), thrown.message) : thrown;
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
