// Long tables, and those past the limits.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { row, workbook } from "../../bench/workbooks.js";
import { root } from "../support.js";
import { tableOf } from "./support.js";

test("a million rows are read with a heap of 512 MB", () => {
  const printed = execFileSync(process.execPath, [join(root, "bench/run.js"), "tables", "--only", "csv@1000000"]);
  expect(String(printed)).toMatch(/csv \| 1,000,000 \| \d+ MB \| [\d.]+ s/);
}, 300_000);

test("every row of a long table keeps its place", async () => {
  const values = Array.from({ length: 70_001 }, (_, k) => k);
  const table = await tableOf(`a,b\n${values.map((k) => `"x ${k}",${k}`).join("\n")}`, ["b"]);
  expect(table.numbers("b")).toEqual(values);
  expect(table.where({ a: "x 60000" }).line(0)).toBe(60_002);
});

test("a text past a limit is refused", async () => {
  await expect(tableOf(`a\n${"1\n".repeat(2e6)}`, ["a"])).rejects.toThrow(/limit of 2,000,000 lines/);
  await expect(tableOf(`a\n${",".repeat(2e6)}`, ["a"])).rejects.toThrow(/line 2: .* limit of 1 MB/);
});

test("a workbook that unpacks hugely is refused, whatever size it states", async () => {
  const bytes = workbook(row(1, ["a"]) + " ".repeat(40e6));
  await expect(tableOf(bytes, ["a"])).rejects.toThrow(/unpacks to more than \d+ MB/);
  // In a zip entry, the unpacked size lies eight bytes before the name.
  bytes.writeUInt32LE(100, bytes.indexOf("xl/worksheets/sheet1.xml") - 8);
  await expect(tableOf(bytes, ["a"])).rejects.toThrow(/unpacks to more than \d+ MB|longer than any cell/);
});
