// A command line as words, without a shell.
import { InputError } from "../../core/messages/errors.js";

const SHELL_OPERATOR = /^(\|\|?|&&?|;|<|[12&]?>.*)$/;

/** Splits at spaces outside quotes. A backslash escapes only a quote or a space, so Windows paths survive. */
export function splitWords(command: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = "";
  let isBare = true;
  for (let i = 0; i <= command.length; i++) {
    const character = command[i] ?? " ";
    if (character === "\\" && (quote === '"' ? /["\\]/ : /["' ]/).test(command[i + 1] ?? "") && quote !== "'") {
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

/** The words as they could be pasted into a POSIX shell. */
export function quoteWords(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`)).join(" ");
}
