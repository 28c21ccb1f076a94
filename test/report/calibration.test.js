import { join } from "node:path";
import { expect, test } from "vitest";
import { reportPage } from "../../dist/src/report/report.js";
import { readJournal } from "../../dist/src/run/journal/records.js";
import { fitLine, LINE } from "../calibration/support.js";
import { folderWith } from "../support.js";

test.each([
  ["none", ["From the search and rounding"]],
  ["white", ["From the simulator's noise"]],
])("under noise: %s, the second part of a standard error is named for its source", async (noise, expected) => {
  const journal = join(folderWith(), "journal.jsonl");
  await fitLine({ data: { y: LINE } }, { noise, journal });
  const page = (await reportPage("study", readJournal(journal))).replace(/&#(39|x27);/g, "'");
  expect(page.match(/From the s[^<]*/g)).toEqual(expected);
});
