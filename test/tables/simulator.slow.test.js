// The simulator's key `table`, through the command.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { expect, test } from "vitest";
import { folderWith, journalPath, runJson, runsIn, stillpoint } from "../support.js";

const LINE = `awk -v a="$1" 'BEGIN { print "day,cases"; for (d = 0; d < 4; d++) printf "%d,%.12f\\n", d, a * d }'`;
const study = (simulator, changes) => ({
  parameters: { a: { min: 0, max: 5 } },
  simulator: { command: "sh model.sh {a} {seed}", ...simulator },
  observed: { file: "data.csv", by: "day", match: { cases: "cases" } },
  noise: "none",
  budget: 30,
  ...changes,
});
const folderFor = (script, ...keys) =>
  folderWith({ "model.sh": script, "data.csv": "day,cases\n3,6.1\n1,1.7\n2,4\n", "study.yaml": study(...keys) });

test.each([
  ["stdout", `echo Starting; ${LINE}; echo Done`],
  ["out-{seed}.csv", `${LINE} > out-$2.csv`],
])("a fit reads its series from %s", async (table, script) => {
  // The least-squares slope through the origin is 28 / 14.
  expect((await runJson(folderFor(script, { table }))).x.a).toBeCloseTo(2, 4);
});

test("one row serves an objective and a limit, beside a pattern", async () => {
  const script = `echo "fee 1"; awk -v a="$1" 'BEGIN { printf "cost size\\n%.12f %.12f\\n", (a - 3)^2, a }' > out.txt`;
  const simulator = { table: "out.txt", outputs: { fee: { pattern: "fee (\\S+)" } } };
  const changes = { observed: undefined, objective: "cost + fee", constraints: ["size <= 2"], budget: 50 };
  expect((await runJson(folderFor(script, simulator, changes))).value).toBeCloseTo(2, 1);
});

test("workers never share a file, and the table is part of the journal's definition", async () => {
  const folder = folderFor(`${LINE} > out.csv; cp out.csv other.csv`, { table: "out.csv" });
  const { stderr } = await stillpoint(folder, "run", "study.yaml", "--workers", 3);
  expect(stderr).toMatch(/Every run writes out.csv in one folder/);
  writeFileSync(join(folder, "study.yaml"), stringify(study({ table: "other.csv" })));
  const second = await stillpoint(folder, "run", "study.yaml");
  expect([second.status === 0, second.stderr]).toEqual([false, expect.stringMatching(/simulator/)]);
});

test.each([
  ["true", /it did not write data.csv/, "data.csv"],
  [
    "printf 'day,cases\\n1,2\\n2,x\\n3,4' > out.csv",
    /out.csv, line 3, column "cases": "x" is not a number\./,
    "out.csv",
  ],
])("`%s` is a failed run", async (script, reason, table) => {
  const folder = folderFor(script, { table });
  await stillpoint(folder, "run", "study.yaml");
  expect(runsIn(journalPath(folder))[0].error).toMatch(reason);
});
