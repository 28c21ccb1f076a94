// A command line as words, without a shell.
import { InputError } from "../../core/messages/errors.js";
import { IS_WINDOWS } from "../platform.js";

const SHELL_OPERATOR = /^(\|\|?|&&?|;|<|[12&]?>.*)$/;
/** `\\server\share`, whose single backslash shows that the pair before it is no escape. */
const NETWORK_PATH = /(?<=["=\s])\\\\[\p{L}\p{N}_.?$@-]+\\[^\\"]/uy;

function beginsNetworkPath(command: string, index: number): boolean {
  NETWORK_PATH.lastIndex = index;
  return NETWORK_PATH.test(command);
}

/**
 * Splits at spaces outside quotes. So that Windows paths survive, a backslash escapes only a quote, a space outside
 * quotes, or a backslash inside double quotes.
 */
export function splitWords(command: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  let isBare = true;
  for (let i = 0; i <= command.length; i++) {
    const character = command[i] ?? " ";
    if (quote === '"' && beginsNetworkPath(command, i)) word += character + command[++i];
    else if (character === "\\" && (quote === '"' ? /["\\]/ : /["' ]/).test(command[i + 1] ?? "") && quote !== "'") {
      [word, isBare] = [(word ?? "") + command[++i], false];
    } else if (quote ? character === quote : character === '"' || character === "'") {
      [word, isBare, quote] = [word ?? "", false, quote ? "" : character];
    } else if (quote || !/\s/.test(character)) word = (word ?? "") + character;
    else if (word !== undefined) {
      if (isBare && SHELL_OPERATOR.test(word)) {
        throw new InputError(`"${word}" needs a shell, and none is used. Put it in a script, or write: sh -c '…'`);
      }
      words.push(word);
      [word, isBare] = [undefined, true];
    }
  }
  if (quote) throw new InputError(`a ${quote} is never closed.`);
  if (words.length === 0) throw new InputError("is empty.");
  return words;
}

/** The words as they could be pasted into this system's shell. */
export function quoteWords(words: readonly string[]): string {
  const quoted = (word: string) => {
    if (IS_WINDOWS) return /^[\w+:.\\/-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
    return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  };
  return words.map(quoted).join(" ");
}
