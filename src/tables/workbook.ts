// The sheets of an xlsx file, as rows of text.
import { InputError, messageOf } from "../core/messages/errors.js";
import type { Row } from "./grid.js";

export interface Sheet {
  readonly name: string;
  readonly rows: readonly (Row & { readonly numbers?: readonly (number | undefined)[] })[];
}

/** A zip archive, or the container of the older .xls format. */
export function isWorkbook(bytes: Buffer): boolean {
  return ["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4));
}

export async function readSheets(path: string, bytes: Buffer): Promise<Sheet[]> {
  const { default: readWorkbook } = await import("read-excel-file/node");
  const sheets = await readWorkbook(bytes).catch((error: unknown) => {
    throw new InputError(
      `Cannot read ${path} as an xlsx workbook: ${messageOf(error)}. Save it as xlsx or CSV, without a password.`,
    );
  });
  const textOf = (cell: unknown) =>
    cell instanceof Date ? cell.toISOString() : `${(cell as string | null) ?? ""}`.trim();
  return sheets.map(({ sheet, data }) => ({
    name: sheet,
    rows: data.map((cells, index) => ({
      line: index + 1,
      cells: cells.map(textOf),
      numbers: cells.map((cell) => (typeof cell === "number" ? cell : undefined)),
    })),
  }));
}
