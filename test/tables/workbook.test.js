// Workbooks: their dates, and the small files that describe huge sheets.
import { expect, test } from "vitest";
import { row, workbook } from "../../bench/workbooks.js";
import { tableOf } from "./support.js";

const HEADER = row(1, ["date", "n", "other"]);
const sheet = (rows, options) => tableOf(workbook(HEADER + rows, options), ["date", "n"]);

test.each([
  [false, [45_298, 1], "2024-01-07"],
  [true, [43_836, 1], "2024-01-07"],
  [false, [45_298.25, 2], "2024-01-07T06:00:00"],
  [false, [59, 1], "1900-02-28"],
  [false, [61, 1], "1900-03-01"],
  [false, [45_298, 3], "45298"],
])("with date1904 %s, the cell %j is %s", async (date1904, cell, text) => {
  expect((await sheet(row(2, [cell, 1]), { date1904 })).cells("date")).toEqual([text]);
});

test("a stray cell far away, and a date beyond the calendar, do no harm", async () => {
  const stray = '<row r="1048576"><c r="CV1048576"><v>1</v></c></row>';
  const table = await sheet(row(2, [[45_298, 1], 1.234, [1_700_000_000, 1]]) + stray);
  expect(table.keys("date").values).toEqual([19_729]);
  expect([table.numbers("n"), table.numbers("other")]).toEqual([[1.234], [1_700_000_000]]);
});

test("texts are read without their formulas, escapes and phonetic readings", async () => {
  const sharedTexts = "<si><r><t>R&amp;</t></r><r><t>D_x0021_</t></r><rPh><t>no</t></rPh></si>";
  const cells =
    '<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c><x:f>1+1</x:f><x:v>2</x:v></x:c><x:c t="b"><x:v>1</x:v></x:c></x:row>';
  const table = await sheet(cells, { sharedTexts });
  expect(table.columns.flatMap((name) => table.cells(name))).toEqual(["R&D!", "2", "true"]);
});

test("a workbook that is cut short is refused", async () => {
  const bytes = workbook(HEADER + row(2, [1, 2]));
  const cut = bytes.subarray(0, bytes.indexOf("xl/worksheets/sheet1.xml") + 80);
  await expect(tableOf(cut, ["n"])).rejects.toThrow(/Cannot read .* as an xlsx workbook/);
});
