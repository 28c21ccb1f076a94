import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openStudy } from "stillpoint";
import { notingEdits, setAside } from "../../dist/src/cli/edits.js";
import { digest } from "../../dist/src/run/journal/records.js";
import { box, folderWith } from "../support.js";

test("a released journal, which does not say where its script is, is checked against the folder above", () => {
  const folder = folderWith({ "model.sh": "old" });
  const contents = {
    runs: [{}],
    notices: [],
    sources: { "model.sh": digest("old") },
    result: { warnings: [], findings: [] },
  };
  const warnings = () => notingEdits(contents, join(folder, "study.stillpoint")).result.warnings;
  expect(warnings()).toEqual([]);
  writeFileSync(join(folder, "model.sh"), "new");
  expect(warnings()).toEqual([expect.stringMatching(/^model.sh changed.*--fresh/)]);
});

test("setting aside keeps every earlier journal, even a damaged one, with its results", () => {
  const folder = folderWith({ "journal.jsonl": "second", "result.json": "{}", "journal.jsonl.old-1": "first" });
  expect(readFileSync(setAside(folder), "utf8")).toBe("second");
  expect(readdirSync(folder).sort()).toEqual(["journal.jsonl.old-1", "journal.jsonl.old-2", "result.json.old-2"]);
  expect(setAside(folder)).toBeUndefined();
});

test("a running study is not set aside", async () => {
  const folder = folderWith();
  const study = await openStudy({ ...box(1), budget: 20, journal: join(folder, "journal.jsonl") });
  expect(() => setAside(folder)).toThrow(/already running/);
  study.close();
});
