// Dates in tables. The expected days are counted by hand from 2024-01-01, which Python gives as day 19,723.
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { isoDate, readDate, readDates } from "../../dist/src/tables/dates.js";
import { tableOf } from "./support.js";

const JANUARY_7 = 19_729;
const read = (texts, order) => readDates(texts, order, (row) => `row ${row + 1}`);
const keys = async (cells, options) => (await tableOf(`date\n${cells.join("\n")}`, ["date"], options)).keys("date");

const SPELLINGS = {
  ...Object.fromEntries(
    `2024-01-07; 2024/01/07; 2024.1.7; 20240107; 07-Jan-2024; 07JAN2024; 7-Jan-24; 7 January 2024; 7th of January, 2024;
     Jan 7, 2024; Jan. 7th 2024; Sunday, January 7, 2024; Sun 07/01/2024; 2024-Jan-07; 2024-W01-7; 2024W017; 2024‑01‑07;
     2024-01-07T00:00:00.000Z; 2024-01-07 00:00:00+14:00; 2024-01-07 12:00 AM; '2024-01-07`
      .split(/;\s+/)
      .map((text) => [text, JANUARY_7]),
  ),
  "2024-01-07T18:00:00-0800": JANUARY_7 + 0.75,
  "2024-01-07 06:00 UTC": JANUARY_7 + 0.25,
  "Jan 7, 2024 at 6 pm": JANUARY_7 + 0.75,
  "Sun Jan  7 12:00:00 CET 2024": JANUARY_7 + 0.5,
  "Sun, 07 Jan 2024 12:00:00 GMT": JANUARY_7 + 0.5,
  "20240107T120000Z": JANUARY_7 + 0.5,
  "2024-03-31T03:00": 19_813.125,
  "2024-W01": 19_723,
  "2024W01": 19_723,
  "2020-W53": 18_624,
  "2024-01": 19_723,
  "Sept 2024": 19_967,
  "1918-11-11": -18_679,
};

test("every spelling gives its day", () => {
  expect(Object.fromEntries(Object.keys(SPELLINGS).map((text) => [text, readDate(text)]))).toEqual(SPELLINGS);
  for (const text of ["07/01/2024", "2024", "north", "2023-02-29", "5-9", "2021-W53"]) {
    expect(readDate(text), text).toBeUndefined();
  }
});

test("the machine's time zone plays no part", () => {
  const script = `
    import { readDate, isoDate } from "${new URL("../../dist/src/tables/dates.js", import.meta.url)}";
    const days = (zone) => (process.env.TZ = zone, ${JSON.stringify(Object.keys(SPELLINGS))}.map((text) => readDate(text)));
    const zones = ["Pacific/Kiritimati", "America/Los_Angeles", "Europe/Berlin", "Asia/Kathmandu"];
    console.log(JSON.stringify(zones.map((zone) => [days(zone), isoDate(${JANUARY_7}), new Date(17e11).getTimezoneOffset()])));`;
  expect(JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script]))).toEqual(
    [-840, 480, -60, -345].map((offset) => [Object.values(SPELLINGS), "2024-01-07", offset]),
  );
});

test("any second of four centuries is written and read back", () => {
  const property = fc.property(fc.integer({ min: -5e9, max: 7e9 }), (second) => {
    expect(readDate(isoDate(second / 86_400))).toBeCloseTo(second / 86_400, 9);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  [["07/01/2024", "14/01/2024"]],
  [["01/07/2024", "01/14/2024"]],
  [["7.1.2024", "14.1.2024"]],
  [["1/7/24", "1/14/24"]],
  [["07/01/24", "14/01/24"]],
  [["2024-01-07", "14/01/2024"]],
])("the column %j settles the order", (texts) => expect(read(texts)).toEqual([JANUARY_7, JANUARY_7 + 7]));

test("a stated order settles a doubt", () => {
  expect(read(["07/01/2024", undefined], "day-first")).toEqual([JANUARY_7, undefined]);
  expect(read(["01/07/2024"], "month-first")).toEqual([JANUARY_7]);
});

test.each([
  [
    ["01/01/2024", "07/01/2024"],
    undefined,
    /row 2: "07\/01\/2024" may mean 2024-01-07 or 2024-07-01.*dates: day-first/,
  ],
  [
    ["07/01/2024", "14/01/2024"],
    "month-first",
    /row 2: .* can only be day-first, but the study has dates: month-first/,
  ],
  [["14/01/2024", "01/21/2024"], undefined, /row 2: .* can only be month-first, but "14\/01\/2024" \(row 1\)/],
  [["24/01/07", "24/01/14"], undefined, /row 1: .* may mean 2007-01-24 or 2024-01-07/],
  [["2023-02-28", "2023-02-29"], undefined, /row 2: "2023-02-29" is not a date that exists/],
  [["2024-01-07 25:00"], undefined, /row 1: .* is not a date that exists/],
  [["Monday 7 January 2024"], undefined, /row 1: .* is not a date that exists/],
  [["2024-12", "2024-13"], undefined, /row 2: .* write it as 2024-W13/],
])("%j is refused with its cell", (texts, order, message) => expect(() => read(texts, order)).toThrow(message));

test("a column is of the kind that most of its cells are, and the others are strays", async () => {
  expect(await keys(["20240107", "NA", "20240108", "Total"])).toEqual({
    kind: "date",
    values: [JANUARY_7, undefined, JANUARY_7 + 1, undefined],
    strays: [3],
  });
  expect(await keys(["1", "2", "Total"])).toEqual({ kind: "number", values: [1, 2, undefined], strays: [2] });
  expect(await keys(["EU", "NA", "7"])).toEqual({ kind: "text", values: ["EU", "NA", "7"], strays: [] });
  expect((await keys(["20240107", "31415926", "27182818"])).kind).toBe("number");
  expect((await keys(["Zu\u0308rich"])).values).toEqual(["Z\u00fcrich"]);
  expect((await keys(["2011-12", "2012-13", "2013-14"])).kind).toBe("text");
  await expect(keys(["20240228", "20240229", "20240230"])).rejects.toThrow(/line 4, column "date": "20240230"/);
});
