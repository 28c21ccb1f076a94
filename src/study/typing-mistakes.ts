// Characters that a word processor or a web page leaves in a study file, and habits from other languages.
// They are sought only to explain an error, since a file that works with them must go on working.

const INVISIBLE: Readonly<Record<string, string | undefined>> = {
  "\u00a0": "a no-break space",
  "\u202f": "a narrow no-break space",
  "\u2007": "a no-break space",
  "\u200b": "a zero-width space",
  "\u00ad": "a soft hyphen",
  "\u3000": "a full-width space",
  "\ufeff": "a byte-order mark",
};

const codePoint = (character: string) => `U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}`;

export const CURLY_QUOTES = "curly quotes are not read as quotes. Type straight ones, \" or ', in their place.";

const CAUSES: readonly [RegExp, (found: string, column: number) => string][] = [
  [
    /(?<=^|[\s,{}[\]"])\/[/*](?![\w.-]+\/)/,
    (found) =>
      `a comment cannot begin with ${found}. Delete it, or begin it with a space and #, which works in JSON too.`,
  ],
  [
    /[^\S \t]|\p{Cf}/u,
    (found, column) =>
      `there is ${INVISIBLE[found] ?? (/\s/.test(found) ? "an unusual space" : "an invisible character")} ` +
      `(${codePoint(found)}) at column ${column}. ` +
      (/\p{Cf}/u.test(found) ? "Delete it." : "It looks like a space but is none: type an ordinary one in its place."),
  ],
  [/[“”„«»]|(?<!\p{L})[‘’‚]/u, () => CURLY_QUOTES],
  [/[–—−‐‑](?=[\s\d.])/, (found) => `"${found}" is a typographic dash. Type a plain - in its place.`],
  [/[：，]/, (found) => `"${found}" is a full-width sign. Type a plain ${found.normalize("NFKC")} and a space.`],
];

/** The line with blanks inside its quotes, where any character may stand, and without its comment. */
const syntaxOf = (line: string) =>
  line.replace(/"[^"]*"|(?<!\w)'[^']*'/g, (quoted) => `"${" ".repeat(quoted.length - 2)}"`).replace(/(^|[ \t])#.*/, "");

/** What is amiss on this line that its writer can hardly see, if anything. */
export function typingMistake(line: string): string | undefined {
  const syntax = syntaxOf(line);
  for (const [pattern, describe] of CAUSES) {
    const found = pattern.exec(syntax);
    if (found) return describe(found[0], found.index + 1);
  }
  return undefined;
}
