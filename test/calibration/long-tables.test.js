import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openStudy, optimize } from "stillpoint";
import { Calibration } from "../../dist/src/calibration/calibration.js";
import { loadObservations } from "../../dist/src/calibration/data/observations.js";
import { describeData } from "../../dist/src/calibration/data/records.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { reportPage } from "../../dist/src/report/report.js";
import { readJournal } from "../../dist/src/run/journal/records.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { folderWith } from "../support.js";
import { real } from "./support.js";

const fileWith = (text) => join(folderWith({ "data.csv": text }), "data.csv");
const load = async (observed) => new Calibration(await loadObservations(observed), observed);
const loadText = (text, keys) => load({ file: fileWith(text), match: { y: "y" }, ...keys });
/** Each observation, with the run's value that it is compared with. */
const pairs = (calibration, answer) =>
  [...calibration.read(answer)].map((value, j) => [calibration.points[j].value, value]);
const warningsOf = ({ observations }) => observations.findings.map(({ sentence }) => sentence).join("\n");
const upTo = (length) => Array.from({ length }, (_, k) => k);

describe("dates", () => {
  const text = "date,y\n2024-01-21,3\n2024-01-07,1\n2024-01-14,2\n";
  const days = { day: upTo(20), y: upTo(20) };
  const weeks = { week: [0, 1, 2], y: [0, 7, 14] };
  const [inDays, inWeeks] = [{ by: { date: "day" } }, { by: { date: "week" }, unit: "week" }];
  const origin = "2024-01-07";
  const dated = (date) => ({ date, y: [0, 7, 14] });
  const isoWeeks = "date,y\n2024-W01,1\n2024-W02,2\n2024-W03,3\n";

  test.each([
    ["an output that is named for weeks", text, { by: { date: "week" }, origin }, weeks],
    ["counted days", text, { ...inDays, origin }, days],
    ["counted weeks", text, { ...inWeeks, origin: new Date(origin) }, weeks],
    [
      "weeks printed to six digits",
      text,
      { ...inWeeks, origin: "2024-01-06" },
      { ...weeks, week: [0.142857, 1.14286, 2.14286] },
    ],
    ["ISO text", text, { by: "date" }, dated(["2024-01-07", "2024-01-14T00:00:00", "2024-01-21"])],
    [
      "Dates at midnight in UTC",
      text,
      { by: "date" },
      dated([7, 14, 21].map((day) => new Date(Date.UTC(2024, 0, day)))),
    ],
    ["Dates at local midnight", text, { by: "date" }, dated([7, 14, 21].map((day) => new Date(2024, 0, day)))],
    ["ISO weeks, from an origin within the first", isoWeeks, { ...inWeeks, origin: "2024-01-04" }, weeks],
    ["ISO weeks, by their Mondays", isoWeeks, { ...inDays, origin: "2024-01-01" }, days],
    [
      "ISO weeks, by the Sundays that end them",
      isoWeeks,
      { by: "date" },
      dated(["2024-01-07", "2024-01-14", "2024-01-21"]),
    ],
    [
      "months",
      "date,y\n2024-01,1\n2024-02,2\n2024-03,3\n",
      { by: "date" },
      dated(["2024-01-31", "2024-02-29", "2024-03-31"]),
    ],
    ["dates as numbers on both sides", text.replaceAll("-", ""), { by: "date" }, dated([20240107, 20240114, 20240121])],
    [
      "a stated order",
      "date,y\n01/02/2024,1\n08/02/2024,2\n15/02/2024,3\n",
      { ...inDays, origin: "01/02/2024", dates: "day-first" },
      days,
    ],
    [
      "counted data",
      "date,y\n0,1\n1,2\n2,3\n",
      { by: "date", origin, unit: "week" },
      dated(["2024-01-07", "2024-01-14", "2024-01-21"]),
    ],
  ])("are paired with %s", async (_, table, keys, answer) => {
    expect(pairs(await loadText(table, keys), answer).join(" ")).toBe("1,0 2,7 3,14");
  });

  test.each([
    [
      { ...inDays, origin: "2024-01-01" },
      days,
      /date 2024-01-21,.*from 2024-01-01 \(day 0\) to 2024-01-20 \(day 19\).*line 2/,
    ],
    [
      { ...inWeeks, origin: "2024-01-01" },
      weeks,
      /nearest are 2024-01-01 \(week 0\) and 2024-01-08 \(week 1\)\. That date is a Sunday, and these are Mondays: move origin/,
    ],
    [{ by: "date" }, dated(["a", "b", "c"]), /date 2024-01-07,.*They are "a", "b", "c"/],
  ])("a mismatch under %j shows both sides", async (keys, answer, message) => {
    const calibration = await loadText(text, keys);
    expect(() => calibration.read(answer)).toThrow(message);
  });

  test.each(["Apr-24", "31 März 2024", "2024-Q2"])("the unknown spelling %s is said to be text", async (date) => {
    const calibration = await loadText(`date,y\n${date},1\n`, { by: { date: "day" }, origin });
    for (const day of [[0], ["2024-04-01"]])
      expect(() => calibration.read({ day, y: [1] })).toThrow(/read as text.*as in 2024-01-07.*line 2, column "date"/);
  });

  test("a unit that contradicts the output's name is questioned", async () => {
    expect(warningsOf(await loadText(text, { ...inWeeks, unit: "day", origin }))).toMatch(
      /"week" is taken to count days/,
    );
  });

  test("a spreadsheet's numbers for dates, and counts beyond any date, are named", async () => {
    const serial = await loadText("date,y\n45298,1\n", { ...inDays, origin });
    expect(() => serial.read(days)).toThrow(/spreadsheet's number for 2024-01-07/);
    const plain = await loadText(text, { ...inDays, origin });
    expect(() => plain.read({ day: [1704585600], y: [1] })).toThrow(/They are 1704585600/);
  });

  test("without an origin, the first run ends the study", async () => {
    let runs = 0;
    const objective = () => (runs++, days);
    const observed = { file: fileWith(text), match: { y: "y" }, ...inDays };
    await expect(optimize({ parameters: { a: real(0, 1) }, objective, observed, budget: 100 })).rejects.toThrow(
      /observed\.origin: is needed, because the column "date" holds dates/,
    );
    expect(runs).toBe(1);
  });

  test("every position of a run has a label, observed or not", async () => {
    const { observations } = await loadText("date,r,y\n2024-W02,N,1\n", {
      ...inWeeks,
      by: { date: "week", r: "r" },
      origin: "2024-01-01",
    });
    const { keying } = observations.series[0];
    const [weeks, regions] = keying.keysOf({ week: [1, 5], r: ["n", "S"] });
    expect(weeks.map((week, k) => keying.label([week, regions[k]], k))).toEqual([
      { at: 1, date: "2024-01-08", group: { r: "N" } },
      { at: 5, date: "2024-02-05", group: { r: "S" } },
    ]);
  });
});

describe("a long table", () => {
  const slopes = { north: 100, "<b>south": 10 };
  const rows = Object.entries(slopes).flatMap(([region, slope]) =>
    [1, 2, 3].map((week) => [`2024-01-0${week}`, week, region, slope * week + (week === 2 ? 1 : 0)]),
  );
  const column = (k, all = rows) => all.map((row) => row[k]);
  const dataOf = (all) => ({
    date: column(0, all).map((day) => new Date(day)),
    region: column(2, all),
    y: column(3, all),
  });
  const objective = ({ a, b }) => ({
    date: column(0).map((day) => new Date(day)),
    region: column(2),
    y: rows.map(([, week, region]) => week * (region === "north" ? a : b)),
  });
  const study = { parameters: { a: real(0, 200), b: real(0, 200) }, noise: "none", budget: 40 };
  const observed = { data: dataOf(rows), by: ["date", "region"] };

  test("is fitted group by group, in any order of rows, and its journal serves the report and later studies", async () => {
    const journal = join(folderWith({}), "journal.jsonl");
    const result = await optimize({ ...study, objective, observed, journal });
    // Least squares through the origin: Σ week·y / Σ week².
    expect(result.x.a).toBeCloseTo(100 + 2 / 14, 3);
    expect(result.x.b).toBeCloseTo(10 + 2 / 14, 3);
    expect(result.fit.y.at(-1)).toMatchObject({ at: 2, date: "2024-01-03", group: { region: "north" }, observed: 300 });
    const shuffled = { ...observed, data: dataOf(Random.from("rows").shuffled(rows)) };
    expect(await optimize({ ...study, objective, observed: shuffled })).toEqual(result);
    const refuse = () => expect.unreachable();
    expect((await optimize({ ...study, objective: refuse, observed: shuffled, journal })).x).toEqual(result.x);

    const page = await reportPage("study", readJournal(journal));
    expect(page).toContain("y, region north");
    expect(page).toContain("y, region &#60;b&#62;south");
    expect(page).toContain(">Jan");
    expect(page).toContain(" (2024)</text>");

    const next = await optimize({ ...study, objective, observed, priorRuns: { file: journal } });
    expect(next.warnings.join()).not.toMatch(/failed/);
    expect((await optimize({ ...study, objective, observed, journal, budget: 60 })).x.a).toBeCloseTo(result.x.a, 3);
  });

  test("can be told from outside, with noise", async () => {
    const open = await openStudy({
      ...study,
      noise: "white",
      budget: 60,
      phase1: "none",
      phase2: "pooled",
      observed,
    });
    for (let jobs; (jobs = open.ask()).length > 0;)
      for (const { id, x } of jobs) open.tell(id, objective({ ...x, a: x.a + Random.from(id).normal() }));
    expect(open.result.fit.y.map(({ group }) => group.region).sort()).toEqual(column(2).sort());
  });

  test("a region that the simulator lacks is named", async () => {
    const calibration = await load(observed);
    const answer = { ...objective({ a: 1, b: 1 }), region: ["North", "North", "North", "west", "west", "west"] };
    expect(() => calibration.read(answer)).toThrow(
      /region "<b>south", but.*They are "North", "west".*data\.region\[3\]/,
    );
  });

  test("labels in another code page lead to the key that settles them", async () => {
    const cyrillic = Buffer.from("g,y\n\xde\xe3,1\n", "latin1");
    const answer = { g: ["Юг"], y: [2] };
    const garbled = await loadText(cyrillic, { by: "g" });
    expect(() => garbled.read(answer)).toThrow(/set its file's encoding.*line 2, column "g"/);
    await expect(loadText(cyrillic, { where: { g: "Юг" } })).rejects.toThrow(/set the file's encoding/);
    const sound = await loadText(cyrillic, { by: "g", encoding: "windows-1251" });
    expect(pairs(sound, answer)).toEqual([[1, 2]]);
    expect(() => sound.read({ g: ["Þã"], y: [2] })).toThrow(/have it write UTF-8/);
  });

  test("a label that is padded with NUL is the label", async () => {
    expect(pairs(await loadText("g,y\nnorth\0,1\n", { by: "g" }), { g: ["north"], y: [2] })).toEqual([[1, 2]]);
  });

  test("labels that differ in case are one group, unless they share a time", async () => {
    const groups = async (t) =>
      (await load({ data: { t, g: ["Aa", "AA", "Aa"], y: [1, 2, 3] }, by: ["t", "g"] })).points.map(
        ({ group }) => group,
      );
    expect(await groups([1, 2, 3])).toEqual(["Aa", "Aa", "Aa"]);
    expect(await groups([1, 1, 2])).toEqual(["AA", "Aa", "Aa"]);
  });

  test("the column that tells pooled rows apart is named, and replicates are not", async () => {
    const data = { week: column(1), y: column(3), id: upTo(6) };
    const pooled = (more) => load({ data: { ...data, ...more }, by: "week", match: { y: "y" } }).then(warningsOf);
    expect(await pooled({ region: column(2) })).toMatch(/2 rows have week 1.*The column "region" tells them apart/);
    expect(await pooled({ site: [1, 1, 1, 2, 2, 2] })).toMatch(/"site" tells them apart/);
    expect(await pooled({ replicate: [1, 1, 1, 2, 2, 2] })).toBe("");
    expect(await pooled({})).toBe("");
  });

  test("series have their own files, filters and keys, beside the study file", async () => {
    const folder = folderWith({
      "all.csv":
        "date,region,what,n\n2024-01-02,N,cases,5\n2024-01-02,S,cases,50\n2024-01-01,N,beds,2\n2024-01-01,N,cases,-99\n",
      "deaths.csv": "week;region;total\n2;N;4\n1;N;1\n1;S;70\n",
      "study.yaml": `
parameters: { a: { min: 0, max: 1 } }
budget: 20
observed:
  where: { region: N, what: cases }
  by: { date: day }
  origin: 2024-01-01
  missing: [-99]
  match:
    cases: { file: all.csv, column: n }
    beds: { file: all.csv, column: n, where: { what: beds } }
    deaths: { file: deaths.csv, column: total, by: week, cumulative: true }`,
    });
    const { task } = await loadStudy(join(folder, "study.yaml"));
    const answer = { day: [0, 1], cases: [0, 6], beds: [4, 0], week: [1, 2], deaths: [1, 7] };
    expect(task.score(answer, { a: 0 })).toBe(1 ** 2 + 2 ** 2 + 0 ** 2 + 3 ** 2);
  });

  test("a change in how rows are paired changes the journal's identity", async () => {
    const base = { data: { t: [1, 2], y: [1, 2] }, by: "t", match: { y: "y" } };
    const own = [{ cumulative: true }, { by: { t: "day" } }, { by: [] }, { loss: "poisson" }];
    const all = [
      base,
      { ...base, origin: "2024-01-01" },
      ...own.map((keys) => ({ ...base, match: { y: { column: "y", ...keys } } })),
    ];
    const texts = await Promise.all(all.map(async (one) => describeData(await loadObservations(one), one)));
    expect(new Set(texts).size).toBe(all.length);
    expect(texts[0]).toBe(
      '[{"output":"y","row":0,"key":1,"value":1,"weight":1},{"output":"y","row":1,"key":2,"value":2,"weight":1}]',
    );
  });
});

describe("running totals", () => {
  const totals = (y, loss, more) =>
    load({
      data: { t: upTo(y.length), y, ...more },
      by: more ? ["t", "g"] : "t",
      loss,
      match: { y: { column: "y", cumulative: true } },
    });
  const run = { t: upTo(5), y: [1, 10, 100, 1000, 10000] };

  test.each([
    ["a gap", [3, 5, null, 9, 9], "poisson", "3,1 2,9 4,990 0,9000", /Skipped 1 of 5/],
    [
      "a revision",
      [3, 5, 9, 7, 12],
      "poisson",
      "3,1 2,9 2,990 5,9000",
      /falls once, from 9 to 7 at observed.data.y\[3\].*skipped is observed.data.y\[2\]/,
    ],
    ["a stray 0", [3, 5, 9, 0, 12], "poisson", "3,1 2,9 4,90 3,9900", /skipped is observed.data.y\[3\]/],
    ["a revision under least squares", [3, 5, 9, 7, 12], undefined, "3,1 2,9 4,90 -2,900 5,9000", /fitted as they are/],
  ])("with %s", async (_, y, loss, expected, warning) => {
    const calibration = await totals(y, loss);
    expect(pairs(calibration, run).join(" ")).toBe(expected);
    expect(warningsOf(calibration)).toMatch(warning);
  });

  test("start again in each group", async () => {
    const keys = { t: [1, 1, 0, 0], g: ["a", "b", "b", "a"] };
    const calibration = await totals([3, 30, 10, 1], "poisson", keys);
    expect(pairs(calibration, { ...keys, y: [5, 50, 20, 2] }).join(" ")).toBe("1,2 2,3 10,20 20,30");
    expect(warningsOf(calibration)).toBe("");
  });

  test("cannot have two values at one time", () =>
    expect(
      load({ data: { t: [1, 1], g: ["a", "b"], y: [1, 2] }, by: "t", match: { y: { column: "y", cumulative: true } } }),
    ).rejects.toThrow(/a running total has one value at a time. The column "g"/));
});

describe("rows", () => {
  test.each([
    ["date,y\n2024-01-03,3\n2024-01-02,2\n2024-01-01,1\n", /dates in the column "date" run backwards/],
    ["when,y\n03/01/2024,3\n02/01/2024,2\n01/01/2024,1\n", /dates in the column "when" run backwards/],
    ["Time (s),y\n3,3\n2,2\n1,1\n", /times in the column "Time \(s\)" run backwards/],
    ["dose,day,y\n3,1,3\n2,2,2\n1,3,1\n", /^$/],
  ])("that run backwards are named: %j", async (text, warning) =>
    expect(warningsOf(await loadText(text))).toMatch(warning),
  );

  const body = "1,5\n2,6\n3,7\n";
  test.each([
    [`t,y\n${body}Total,18\n`, /line 5 \("Total"\)/],
    [`t,y\ndays,mg/l\n${body}`, /line 2 \("days"\)/],
    [`t,y\n,mg/l\n${body}`, /line 2 \("mg\/l"\)/],
    [`t,y\n${body}\nSource: a survey of 2024\n* provisional\n`, /line 6 \("Source: a survey of 2024"\), line 7/],
    ["t,y\n1,5\nt,y\n2,6\n3,7\n", /line 3 \(the header again\)/],
    ["t,y\n1,5\n2,6\nSubtotal,11\n3,7\n", /line 4 \("Subtotal"\)/],
  ])("that are no observations are named and not fitted: %j", async (text, warning) => {
    for (const by of ["t", undefined]) {
      const calibration = await loadText(text, { by });
      expect(pairs(calibration, { t: [1, 2, 3], y: [1, 2, 3] }).join(" ")).toBe("5,1 6,2 7,3");
      expect(warningsOf(calibration)).toMatch(warning);
    }
  });

  test("a label Total is set aside only where it is the sum of the rest", async () => {
    const values = async (total) => (await loadText(`r,y\na,1\nb,2\nTotal,${total}\n`, { by: "r" })).points.length;
    expect([await values(3), await values(40)]).toEqual([2, 3]);
  });

  test.each([
    ["t,y\n1,5\n2x,6\n3,7\n", /line 3, column "t": "2x" is not a number/],
    ["t,y\n1,5\n2,six\n3,7\n", /line 3, column "y": "six" is not a number/],
    ["t,y\n1,5\n2,6\n3,<5\n", /line 4, column "y": "<5" is not a number/],
    ["t,y\n1,5\n,6\n3,7\n", /line 3, column "t": is missing/],
  ])("that are faulty are refused: %j", (text, message) =>
    expect(loadText(text, { by: "t" })).rejects.toThrow(message),
  );
});
