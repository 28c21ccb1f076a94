export type Cell = number | string | boolean | undefined;

/** One line of CSV. Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export function csvLine(cells: readonly Cell[]): string {
  const encode = (cell: Cell) => {
    if (typeof cell !== "string") return String(cell ?? "");
    const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return `${cells.map(encode).join(",")}\n`;
}
