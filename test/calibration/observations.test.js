import { join } from "node:path";
import { expect, test } from "vitest";
import { parseAnswer } from "../../dist/src/run/command/output.js";
import { folderWith, spy } from "../support.js";
import { fitLine, line, TIMES } from "./support.js";

test("a blank observation is skipped and reported; a short run fails with both lengths", async () => {
  const file = join(
    folderWith({ "data.csv": `t,y\n${TIMES.map((t) => `${t},${t === 3 ? "" : 1 + 2 * t}`).join("\n")}` }),
    "data.csv",
  );
  const { objective } = spy((x, _, call) => ({ y: line(x).y.slice(call % 7 === 0 ? 1 : 0) }));
  const { x, warnings } = await fitLine({ file, match: { y: "y" } }, { objective });
  expect(x.b).toBeCloseTo(2, 3);
  expect(warnings.join("\n")).toMatch(/Skipped 1 of 10 observations of y.*line 5/);
  expect(warnings.join("\n")).toMatch(/output "y" has 9 values, but the data has 10 rows/);
});

test.each([
  [{ data: { y: [1, -2] }, loss: "poisson" }, /y\[1\]: a count cannot be -2/],
  [{ data: { y: [1] }, loss: "poisson", dispersion: 2 }, /dispersion: goes with the negative-binomial/],
  [{ data: { y: [1] }, loss: "envelope" }, /needs a band/],
  [
    { data: { y: [1, 2], e: [1, null] }, match: { y: { column: "y", standardError: "e" } } },
    /e\[1\]: a standard error must be above 0/,
  ],
  [{ data: { y: [null] } }, /has no values/],
  [{ match: { y: "y" } }, /needs either file or data/],
])("observed: %j is refused", (observed, message) => expect(fitLine(observed)).rejects.toThrow(message));

test("Python's NaN in a series is named by its place", async () => {
  const objective = () => parseAnswer('{"y": [1, NaN, -Infinity]}');
  await expect(fitLine({ data: { y: [1, 2, 3] } }, { objective })).rejects.toThrow(/value 2 of output "y" is NaN/);
});

test("a row of totals that was set aside is not blamed for a run of another length", async () => {
  const text = `t,y\n${TIMES.map((t) => `${t},${1 + 2 * t}`).join("\n")}\nTotal,100`;
  const file = join(folderWith({ "data.csv": text }), "data.csv");
  await expect(fitLine({ file, match: { y: "y" } }, { objective: () => ({ y: [1, 2, 3] }) })).rejects.toThrow(
    /has 10 rows, not counting 1 set aside as totals or notes. Pair the rows with by/,
  );
});
