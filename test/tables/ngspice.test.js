// What ngspice itself prints and writes, against the closed form of a low-pass filter.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../dist/src/core/messages/errors.js";
import { tableOutputs } from "../../dist/src/tables/outputs.js";
import { readTable } from "../../dist/src/tables/table.js";
import { folderWith, testNeeding } from "../support.js";
import { damaged, tableOf } from "./support.js";

const testSpice = testNeeding("ngspice");
const read = (text) => tableOutputs(text, "out", { hasMessages: false });

/** More than a page of `print` holds. */
const frequency = Array.from({ length: 61 }, (_, k) => 1e5 + k * 1e4);
const swept = (part) => frequency.map((f) => expect.closeTo(part(2 * Math.PI * f * 1e-7), 5));
const [re, im] = [swept((u) => 1 / (1 + u * u)), swept((u) => -u / (1 + u * u))];
const db = swept((u) => -10 * Math.log10(1 + u * u));

function simulated(cards) {
  const folder = folderWith({ "a.cir": `Low pass\nV1 in 0 dc 1 ac 1\nR1 in out 100\nC1 out 0 1n\n${cards}\n.end\n` });
  const { stdout } = spawnSync("ngspice", ["-b", "a.cir"], { cwd: folder, encoding: "utf8" });
  return { stdout, file: join(folder, "o.txt") };
}
const control = (commands) => `.control\nac lin 61 100k 700k\nlet gain = db(out)\n${commands}\nquit\n.endc`;
const NAMED = { frequency, "out.re": re, "out.im": im, gain: db };

const COMMANDS = [
  ["print out > o.txt", { frequency, "out.re": re, "out.im": im }],
  ["print out in gain > o.txt", NAMED],
  ["set width=200\nset nobreak\nprint out in gain > o.txt", NAMED],
  ["print v(out) vdb(out) > o.txt", { "v(out).im": im, "v_out.im": im, vdb_out: db }],
  ["set wr_vecnames\nwrdata o.txt out gain", NAMED],
  ["set wr_vecnames\nset wr_singlescale\nwrdata o.txt out gain", NAMED],
  ["set wr_vecnames\nset wr_singlescale\nwrdata o.txt vdb(out)", { frequency, "vdb(out)": db, vdb_out: db }],
  [
    "set wr_vecnames\nset appendwrite\nwrdata o.txt out\nwrdata o.txt out",
    { frequency: [...frequency, ...frequency], "out.im": [...im, ...im] },
  ],
  ["wrdata o.txt out gain", { column1: frequency, column2: re, column3: im, column4: frequency, column5: db }],
  ["set wr_singlescale\nwrdata o.txt out gain", { column1: frequency, column3: im, column4: db }],
];

for (const [commands, expected] of COMMANDS)
  testSpice(`${JSON.stringify(commands)} is read as an answer and as data`, async () => {
    const { file } = simulated(control(commands));
    expect(read(readFileSync(file, "utf8"))).toMatchObject(expected);
    const table = await readTable(file, Object.keys(expected));
    for (const [name, values] of Object.entries(expected)) expect(table.numbers(name)).toEqual(values);
  });

testSpice("the card .print is read among the messages, and of two analyses the larger", () => {
  const { stdout } = simulated(".ac lin 61 100k 700k\n.dc V1 0 1 1\n.print ac v(out) vdb(out)\n.print dc v(out)");
  expect(tableOutputs(stdout, "out", { hasMessages: true })).toMatchObject({ frequency, "v_out.re": re, vdb_out: db });
});

testSpice("vectors of one value are numbers", () => {
  const { file } = simulated(control("ac lin 1 100k 100k\nprint out db(out) > o.txt"));
  expect(read(readFileSync(file, "utf8"))).toMatchObject({ "out.re": re[0], "out.im": im[0], db_out: db[0] });
});

const page = (header, ...rows) =>
  `  title\n${"-".repeat(80)}\nIndex   ${header}\n${"-".repeat(80)}\n${rows.join("\n")}\n`;
const FIRST = "0\t1.0e+05\t7.17e-01,\t-4.50e-01\t";
const WRITTEN = " frequency out out\n 1.0e+05 7.17e-01 -4.50e-01\n";

test.each([
  [page("frequency out", FIRST, "1\t2.0e+05\t7.17e-01,"), /line 6: the header calls for 4 numbers, but this row has 3/],
  [page("frequency out", FIRST, "1\t2.0e+05\t\t\t"), /line 6: the header has 3 cells, but this row has 2/],
  [page("frequency out", FIRST, "2\t2.0e+05\t7.17e-01,\t-4.50e-01"), /line 6: row 1 is missing/],
  [page("time a_very_long_vec a_very_long_vec", "0\t1.0e+00\t2.0e+00\t3.0e+00"), /has "a_very_long_vec" twice/],
  [`${WRITTEN} 2.0e+05 7.17e-01\n`, /line 3: the header calls for 3 numbers, but this row has 2/],
])("%j is refused", (text, message) => expect(() => read(text)).toThrow(message));

test("another program's table in the same notation keeps its columns", () => {
  expect(read('"in.bed" "t"\n1.0e+00 2.0e+00')).toEqual({ "in.bed": 1, t: 2 });
  expect(read("t(s) t_s\n1.0e+00 2.0e+00")).toEqual({ "t(s)": 1, t_s: 2 });
});

test("a comment after an exclamation mark is no row of any table of data", async () => {
  const table = await tableOf("! opens\nf gain\n1 2\n! Port Impedance 50 0\n3 4\n", ["f", "gain"]);
  expect(table.numbers("gain")).toEqual([2, 4]);
});

test("a damaged table gives outputs or an InputError", () => {
  const texts = [
    page("frequency out", FIRST) + page("frequency in", FIRST),
    WRITTEN.repeat(2),
    "a = 1.0e+00,2.0e+00\n",
  ];
  fc.assert(
    fc.property(fc.constantFrom(...texts).chain(damaged), (text) => {
      try {
        expect(Object.keys(read(text))).not.toEqual([]);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
