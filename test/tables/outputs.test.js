// Tables as programs write them.
import { expect, test } from "vitest";
import { tableOutputs } from "../../dist/src/tables/outputs.js";

const printed = (text, options) => tableOutputs(text, "out", { hasMessages: true, ...options });
const CLEAN = { day: [0, 1, 2], cases: [1.125, NaN, 250] };

test.each(
  Object.entries({
    csv: "day,cases\r\n0,1.125\r\n1,\r\n2,250\r\n",
    "R's write.csv": '"","day","cases"\n"1",0,1.125\n"2",1,NA\n"3",2,250\n',
    "R's write.csv2": '"";"day";"cases"\n"1";0,0;1,125\n"2";1;NA\n"3";2;250\n',
    "R's write.table": '"day" "cases"\n"1" 0 1.125\n"2" 1 NA\n"3" 2 250\n',
    "R's write.table without quotes": "day\tcases\n1\t0\t1.125\n2\t1\tNA\n5\t2\t250\n",
    "R's print": "  day   cases\n1   0   1.125\n2   1      NA\n3   2 250.000\n",
    "pandas' print": "   day    cases\n0    0    1.125\n1    1      NaN\n2    2  250.000\n",
    "NumPy's savetxt": "# made today\n# day cases\n0.0e+00 1.125e+00\n1.0e+00 nan\n2.0e+00 2.5e+02\n",
    Fortran:
      " MODEL 2.1\n  day    cases\n ----- -------\n    0  0.1125D+01\n    1  NaN\n\n  day    cases\n    2  250.\n",
    "C with trailing commas": "day,cases,\n0,1.125,\n1,-nan,\n2,250,\n",
    "messages around it": `Loading, please wait\nSolver set up\n${"step 1 done\n".repeat(200)}day,cases\n0,1.125\n1,NA\n2,250\nDone, thanks\n`,
    "messages around spaces": "seed 12\nday cases\n0 1.125\n1 NA\n2 250\nFinished in 3 s\n",
    "colours, and dashes for units": "\x1b[1mday,cases\x1b[0m\n-,-\n0,\x1b[32m1.125\x1b[0m\n1,-\n2,２５０\n",
    "a drawn table": "+-----+-------+\n| day | cases |\n|-----|-------|\n| 0 | 1.125 |\n| 1 | NA |\n| 2 | 250 |\n",
  }),
)("%s gives the clean table's outputs", (_, text) => expect(printed(text)).toEqual(CLEAN));

test("where a comment and the line before it both fit, the header is the line in a file, and the comment among messages", () => {
  const rows = "0 1.125\n# half way\n1 NA\n2 250\n";
  expect(printed(`day cases\n# in thousands\n${rows}`, { hasMessages: false })).toEqual(CLEAN);
  expect(printed(`Starting up\n# day cases\n${rows}`)).toEqual(CLEAN);
});

test("a row of missing values keeps its place, and a ruled line has none", () => {
  expect(printed("a,b\n,\n1,2\n-,-\n3,4")).toEqual({ a: [NaN, 1, NaN, 3], b: [NaN, 2, NaN, 4] });
  expect(printed('a\n----\n1\n""\n3')).toEqual({ a: [1, NaN, 3] });
});

test("dates become ISO text, and labels stay text", () => {
  const text = "date,region,age,size\n13/01/2024,north,1,20240107\nNA,NA,2,20240108\n14/01/2024,south,3+,20240109";
  expect(printed(text)).toEqual({
    date: ["2024-01-13", null, "2024-01-14"],
    region: ["north", "NA", "south"],
    age: ["1", "2", "3+"],
    size: [20240107, 20240108, 20240109],
  });
});

test("one row gives numbers, one column a list, and options apply", () => {
  expect(printed("cost,wait\n3,4.302122-113")).toEqual({ cost: 3, wait: 4.302122e-113 });
  expect(printed("Starting\ncost\n3\n-99\n", { missing: [-99] })).toEqual({ cost: [3, NaN] });
});

test.each([
  ["", /out is empty/],
  ["day,cases\n", /out has no table.*"day,cases/],
  ["1,2\n3,4\n", /out has no table/],
  ["day,cases\n0,1\n1,2\n2", /line 4: the header has 2 cells, but this row has 1/],
  ["day cases\n0 1\n1 *****\n2 3", /line 3, column "cases": "\*+" is not a number/],
  ["day,cases\n0,1\n1,2\nTotal,3", /line 4, column "day": "Total" is not a number/],
  ["day,cases\n0,1\n1,2\nWarning: slow\n2,3", /line 4: "Warning: slow" is no row of the table from line 1/],
  ["day,cases\n0,1\n1,2\nfailed,here", /line 4: "failed,here" is no row/],
  ["day,cases\n0,1\nAgain\nday,cases\n1,2\n2,3", /line 3: "Again" is no row/],
  ["day,day\n0,1", /has "day" twice/],
  ["step x y\n0 1.5 2.5 3.5\n1 1.5 2.5 3.5", /out has no table/],
  [" step x y\n 1 1.5 2.5 3.5\n 2 1.5 2.5 3.5", /out has no table/],
  ["step z\n1 2.5, 3.5\n2 2.5, 3.5", /out has no table/],
  ["x y\n1 2.5 3\n1.5 3 4", /line 2: the header has 2 cells, but this row has 3/],
])("the file %j is refused", (text, message) => expect(() => printed(text, { hasMessages: false })).toThrow(message));
