// Tables as people save them.
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readTable } from "../../dist/src/tables/table.js";
import { folderWith, root } from "../support.js";

const CLEAN = [1.234, undefined, 2.5, 1250];
const lines = (separator, mark, header = ["day", "in_bed"]) =>
  [header, ...CLEAN.map((value, k) => [k + 1, String(value ?? "NA").replace(".", mark)])].map((cells) =>
    cells.join(separator),
  );

async function column(content, name = "in_bed", options = {}) {
  const path = join(folderWith({ "data.csv": content }), "data.csv");
  return (await readTable(path, ["day", name], options)).numbers(name);
}

test.each(
  Object.entries({
    commas: lines(",", ".").join("\n"),
    "semicolons and decimal commas": lines(";", ",").join("\r\n"),
    "tabs in UTF-16": iconv.encode(lines("\t", ".").join("\r\n"), "utf-16le", { addBOM: true }),
    "big-endian UTF-16": iconv.encode(lines(",", ".").join("\n"), "utf-16be", { addBOM: true }),
    "a byte-order mark": `\uFEFF${lines(",", ".").join("\n")}\n`,
    "a title in Windows-1252": iconv.encode(
      ["Grippe à l'école, 1978", "", ...lines(";", ",")].join("\r\n"),
      "windows-1252",
    ),
    spaces: lines("   ", ".").join("\n"),
    "NumPy's header": `# ${lines(" ", ".").join("\n")}`,
    "a title that names the columns": ["in_bed by day", ...lines(",", ".")].join("\n"),
    "blank rows": `${lines(",", ".").join("\n\n")}\n,\n\n`,
    "an empty cell": lines(",", ".").join("\n").replace("NA", ""),
    "another case and stray spaces": lines(" , ", ".", ["DAY", "In Bed"]).join("\n"),
    "quotes and thousands": 'day,in_bed\n1,"1.234"\n2,#N/A\n3,2.5\n4,"1,250"',
  }),
)("%s gives the clean file's numbers", async (_, content) => expect(await column(content)).toEqual(CLEAN));

test.each([
  ["in_bed\n1\n\n3\n", /line 3: in a table of one column, a blank line/],
  ["day;in_bed\n1;1,234\n2;7", /line 2, column "in_bed": "1,234" may mean 1234 or 1.234/],
  ["day;in_bed\n1;1,5\n2;2.5", /line \d, column "in_bed".*another decimal mark/],
  ["day,in_bed\n1,1,5\n", /line 2: there are 3 cells/],
  ["day x in_bed\n1 2 3\n2   3\n", /line 3: there are 2 cells between spaces/],
  ['day,in_bed\n1,2\n2,"3\n3,4\n', /line 3: Quote Not Closed/],
  ["day,in_bed\n1,<5\n", /line 2, column "in_bed": "<5" is not a number/],
  ["day,inbed\n1,5\n", /no column "in_bed". Did you mean "inbed"/],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /Save it as xlsx or CSV/],
])("%j is refused with its place", (content, message) => expect(column(content)).rejects.toThrow(message));

test("a stated decimal mark settles a doubt", async () => {
  expect(await column("day;in_bed\n1;1,234\n", "in_bed", { decimal: "," })).toEqual([1.234]);
});

test("a workbook is read from the sheet that has the columns", async () => {
  const path = join(root, "test/fixtures/cases.xlsx");
  const table = await readTable(path, ["day", "in_bed"]);
  expect(table.numbers("in_bed")).toEqual(CLEAN);
  expect(table.numbers("broken")).toEqual([1, undefined, 3, 4]);
  expect(table.place(1, "broken")).toMatch(/sheet "Cases", line 5, column "broken"/);
  await expect(readTable(path, ["day"], { sheet: "Case" })).rejects.toThrow(/Did you mean "Cases"/);
});
