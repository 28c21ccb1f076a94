// A table in a workbook: its sheet, its header and its rows.
import { InputError, messageOf } from "../../core/messages/errors.js";
import { suggest } from "../../core/messages/validation.js";
import { fold, GridBuilder, HEADER_SEARCH_ROWS, type Grid, type Hits, type Row } from "../grid.js";
import { MOST_COLUMNS, Workbook, type Sheet } from "./workbook.js";

export function workbookGrid(path: string, bytes: Buffer, hits: Hits, sheetName: string | undefined): Grid {
  try {
    const workbook = new Workbook(bytes);
    const { sheet, header } = chooseSheet(path, workbook, hits, sheetName);
    const grid = new GridBuilder(`${path}, sheet "${sheet.name}"`, header);
    // Whatever lies to the right of the header is a note, and no part of the table.
    workbook.readRows(sheet, header.cells.length, (line, cells) => {
      if (line > header.line) grid.add(line, cells);
      return true;
    });
    return grid.finish();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `Cannot read ${path} as an xlsx workbook: ${messageOf(error)}. Save it as xlsx or CSV, without a password.`,
    );
  }
}

function chooseSheet(path: string, workbook: Workbook, hits: Hits, wanted: string | undefined) {
  const sheets = workbook.sheets.filter(({ name }) => wanted === undefined || fold(name) === fold(wanted));
  if (wanted !== undefined && sheets.length === 0) {
    const names = workbook.sheets.map(({ name }) => name);
    throw new InputError(`${path} has no sheet "${wanted}". ${suggest(wanted, names)}`);
  }
  const headed = sheets.flatMap((sheet) => findHeader(workbook, sheet, hits) ?? []);
  const [best, next] = headed.sort((a, b) => b.hits - a.hits);
  if (!best) throw new InputError(`${path} is empty.`);
  if (next && next.hits === best.hits && best.hits > 0) {
    throw new InputError(
      `${path}: the sheets "${best.sheet.name}" and "${next.sheet.name}" both have the columns. Choose one with sheet.`,
    );
  }
  return best;
}

function findHeader(workbook: Workbook, sheet: Sheet, hits: Hits) {
  const rows: { sheet: Sheet; header: Row; hits: number }[] = [];
  workbook.readRows(sheet, MOST_COLUMNS, (line, values) => {
    const cells = values.map(String);
    return rows.push({ sheet, header: { line, cells }, hits: hits(cells.filter(Boolean)) }) < HEADER_SEARCH_ROWS;
  });
  return rows.sort((a, b) => b.hits - a.hits).at(0);
}
