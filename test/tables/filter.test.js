// Keeping some rows of a long table, and codes for missing values.
import { expect, test } from "vitest";
import { tableOf } from "./support.js";

const LONG = `date;region;dose;count
07/01/2024;North East;0,5;1
07/01/2024;South;1,0;oops
14/01/2024;South;1;3
31/02/2024;West;2;4
04/02/2024;north  east;2;5`;
const long = () => tableOf(LONG, ["date", "count"]);

test.each([
  [{ region: "NORTH EAST" }, [1, 5]],
  [{ Dose: 0.5 }, [1]],
  [{ dose: [1, "2.0"], region: ["south", "west"], date: "2024-01-14" }, [3]],
  [{ date: "2024-02" }, [5]],
  [{ date: "2024-W02" }, [3]],
])("%j keeps its rows", async (filter, counts) =>
  expect((await long()).where(filter).numbers("count")).toEqual(counts),
);

test("dropped rows settle a doubt, and cause no error", async () => {
  const kept = (await long()).where({ region: "north east" });
  expect(kept.keys("date").values).toEqual([19_729, 19_757]);
  expect(kept.where({ dose: 2 }).place(0, "count")).toMatch(/line 6, column "count"/);
});

test("a value that no row has is named, with those that there are", async () => {
  const table = await long();
  expect(() => table.where({ region: "Soth" })).toThrow(
    /no row has "Soth".*"North East", "South".*Did you mean "South"/,
  );
  expect(table.where({ region: ["West", "Soth"] }).findings).toMatchObject([
    { code: "unmatched-filter", sentence: expect.stringMatching(/no row has "Soth"/) },
  ]);
});

test("a filter does not guess between day and month", async () => {
  const table = await tableOf("date,n\n07/01/2024,1\n01/07/2024,2", ["date"]);
  expect(() => table.where({ date: "2024-01-07" })).toThrow(/line 2.*dates: day-first/);
});

test.each([
  ["a;n\n1;-9999\n2;-9999,0\n3;Withheld\n4;2,5", [undefined, undefined, undefined, 2.5]],
  ['a,n\n1,-9999.0\n2,"-9999,0"\n3,-9.999E3\n4,-9.999', [undefined, undefined, undefined, -9.999]],
  ['a,n\n1,"-9999,0"\n2,-9.999\n3,7', [undefined, -9.999, 7]],
])("codes for missing values go by value in %j", async (text, values) => {
  expect((await tableOf(text, ["n"], { missing: [-9999, "withheld"] })).numbers("n")).toEqual(values);
});
