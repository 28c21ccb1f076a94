// What differs between the ways that systems save the same text.

/** UTF-16 shows in its byte-order mark, or in the zero byte beside each ASCII character. */
export function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return "utf-16be";
  return undefined;
}

/** Without a byte-order mark, and with every line ended by a line feed. */
export function plainText(text: string): string {
  // Old DOS tools end a file with Ctrl-Z.
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
    .replace(/\x1a$/, "");
}
