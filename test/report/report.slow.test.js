// report.html in a real browser.
import { execSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseHTML } from "linkedom";
import { chromium } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { optimize, selectBest } from "stillpoint";
import { allocateTable, costTable, sizeMixed } from "../../bench/problems/decisions.js";
import { summarize } from "../../dist/src/cli/summary.js";
import { showNumber } from "../../dist/src/core/messages/format.js";
import { reportPage } from "../../dist/src/report/report.js";
import { readJournal } from "../../dist/src/run/journal/records.js";
import {
  AWK_BOWL,
  bowl,
  bowlStudy,
  box,
  folderWith,
  journalPath,
  linesOf,
  noisyBowl,
  normal,
  runJson,
  stillpoint,
  testNeeding,
} from "../support.js";
import { frontJournal } from "./made-up-front.js";
import { chainJournal, mixedJournal, weeklyPrediction } from "./made-up-posterior.js";

const inBrowser = testNeeding("chromium");
let browser;
afterAll(() => browser?.close());

/** Opens a page at a phone's width, where it must be silent, self-contained, whole and no wider than the screen. */
async function visit(path) {
  browser ??= await chromium.launch({ executablePath: execSync("command -v chromium").toString().trim() });
  const page = await browser.newPage({ viewport: { width: 360, height: 700 } });
  const events = [];
  for (const name of ["console", "pageerror", "dialog"])
    page.on(name, (event) => events.push(`${name} ${event.text?.() ?? event}`));
  page.on("request", (request) => events.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  expect(events).toEqual([pathToFileURL(path).href]);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  expect(await page.locator("script, img, iframe, a").count()).toBe(0);
  expect(await page.content()).not.toMatch(/NaN|undefined|\[object/);
  const seen = {
    text: await page.innerText("body"),
    titles: await page.locator("h2").allInnerTexts(),
    plots: await page.locator("svg").count(),
  };
  await page.close();
  return seen;
}

async function reportOf(study) {
  const journal = join(folderWith(), "journal");
  const result = await study({ journal });
  writeFileSync(`${journal}.html`, await reportPage("test", readJournal(journal)));
  return { result, ...(await visit(`${journal}.html`)) };
}

inBrowser("a study writes its report, and the command rebuilds it at any stage", async () => {
  const folder = folderWith({ "study.yaml": bowlStudy({ noise: "crn", budget: 200 }), "model.sh": AWK_BOWL });
  const { x, value } = await runJson(folder);
  const path = join(folder, "study.stillpoint/report.html");
  const { text, titles } = await visit(path);
  expect(titles).toEqual(["Progress", "Where the runs went", "Each parameter's effect", "Noise"]);
  expect(text).toContain(`a\t${showNumber(x.a)}`);
  expect(Number(/mean value is (\S+)/.exec(text)[1]) / value).toBeCloseTo(1, 2);
  expect(text).toMatch(/More budget[^]*best single run[^]*Common random numbers paid/);

  const written = readFileSync(path, "utf8");
  await stillpoint(folder, "report", "study.yaml");
  expect(readFileSync(path, "utf8")).toBe(written);
  writeFileSync(journalPath(folder), linesOf(journalPath(folder)).slice(0, 54).join("\n"));
  await stillpoint(folder, "report", "study.stillpoint");
  expect((await visit(path)).text).toMatch(/no answer yet[^]*50 of 200 runs are done/);
});

inBrowser("users' text stays text in a calibration with failures", async () => {
  const hostile = '"><img src=//example.invalid onerror=alert(1)><script>alert(1)</script>';
  const objective = ({ a, b, kind }, { random }) => {
    if (a > 4) throw new Error(hostile);
    return { [hostile]: [0, 1, 2, 3].map((t) => a + b * t + (kind === "plain" ? t * t : 0) + 0.1 * normal(random)) };
  };
  const parameters = {
    a: { min: 0, max: 5 },
    b: { min: 0.1, max: 10, scale: "log" },
    kind: { choices: ["plain", hostile] },
  };
  const { result, text, titles } = await reportOf((options) =>
    optimize({ parameters, objective, observed: { data: { [hostile]: [1, 3, 5, 7] } }, budget: 200, ...options }),
  );
  expect(titles).toEqual(expect.arrayContaining(["The fit", "How well the parameters are known", "Failures"]));
  expect(titles[0]).toBe("The fit");
  expect(text).toMatch(/^test\s+The best fit has a = [^]*\nThe fit\n[^]*the loss of the mean output is/);
  expect(text).toContain(`kind\t${hostile}`);
  expect(text).toContain(`${result.failures} of 200 runs failed`);
  expect(text).toContain(result.correlations.a.b.toFixed(2));
});

inBrowser("an exact cost with a noisy limit shows the limit, and is not called lucky", async () => {
  const waits = new Map();
  const objective = ({ staff }, { random }) => {
    const wait = 105 / staff + 0.2 * normal(random);
    waits.set(staff, [...(waits.get(staff) ?? []), wait]);
    return { wait, served: 7 * staff };
  };
  const parameters = { staff: { min: 1, max: 30, type: "integer" } };
  const { result, text, titles } = await reportOf((options) =>
    optimize({ parameters, objective, formula: "100 * staff", constraints: ["10 >= wait"], budget: 150, ...options }),
  );
  const infeasible = [...waits.values()].filter((runs) => runs.reduce((a, b) => a + b) / runs.length > 10).flat();
  expect([result.x.staff, infeasible.length > 0]).toEqual([11, true]);
  expect(titles).toEqual(expect.arrayContaining(["The outputs at the answer", "Limits"]));
  expect(text).toMatch(/the value is 1100[^]*minimizes 100 \* staff[^]*wait\t9\.\d[^]*served\t77\t0/);
  expect(text).toContain(`${infeasible.length} of ${result.evaluations} runs were at points that look infeasible`);
  expect(text).toMatch(/10 >= wait: runs in order[^]*wait has a standard deviation of 0\.[12]/);
  expect(text).not.toMatch(/luck|standard deviation of a run/);
});

inBrowser("the report and the summary list other optima, and say that the start was kept", async () => {
  const wells = { parameters: { a: { min: -2, max: 2 } }, budget: 150 };
  const well = ({ a }) => (a * a - 1) ** 2;
  const summaryOf = (result) => summarize(result, { kind: "optimize", ...wells });
  const two = await reportOf((options) =>
    optimize({ ...wells, objective: (x, { random }) => well(x) + 0.01 * normal(random), ...options }),
  );
  const other = `a = ${showNumber(two.result.candidates[1].x.a, 4)}`;
  expect(two.text).toContain(`optimum 2\t${other}`);
  expect(summaryOf(two.result)).toContain(`Other optima:\n  ${other}: value`);

  const kept = await reportOf((options) =>
    optimize({ ...wells, objective: well, noise: "none", start: { a: 1 }, budget: 20, ...options }),
  );
  expect(kept.text).toContain("At the start, which was kept, the value is 0.");
  expect(summaryOf(kept.result)).toMatch(/^Parameters, kept from the start:/);
});

inBrowser("odd studies have whole reports", async () => {
  const studies = [
    { ...box(1), objective: noisyBowl, budget: 50 },
    { ...box(37), objective: noisyBowl, budget: 200 },
    { ...box(2, 1, 1), objective: noisyBowl, budget: 10 },
    { ...box(2), objective: () => 1, budget: 20 },
    { ...box(2), objective: (x) => (x[0] > 0.5 ? Number.MAX_VALUE : bowl(x)), noise: "none", budget: 60 },
    {
      ...box(2),
      objective: (x, run) => -noisyBowl(x, run),
      goal: "maximize",
      phase1: "direct",
      phase2: "none",
      budget: 400,
    },
  ];
  for (const study of studies)
    expect((await reportOf((options) => optimize({ ...study, ...options }))).plots).toBeGreaterThan(0);
});

inBrowser("each decision has its plot and its answer", async () => {
  const selected = await reportOf((options) =>
    selectBest({ designs: [2, 1], simulate: (design, run) => design + normal(run.random), budget: 50, ...options }),
  );
  const sized = await reportOf((options) => sizeMixed({ budget: 1000, ...options }));
  const allocated = await reportOf((options) => allocateTable(costTable(1, true, 3), { total: 9, ...options }));
  expect([selected.plots, sized.plots, allocated.plots]).toEqual([1, 1, 3]);
  expect(selected.text).toContain("Best design, counting from 0: number 1");
  expect(sized.text).toContain(`resource = ${sized.result.resource}`);
  expect(allocated.text).toContain(`Its cost is ${showNumber(allocated.result.bounds[1])}`);
});

async function posteriorPage(journal, prediction) {
  const path = join(folderWith(), "report.html");
  writeFileSync(path, await reportPage("test", journal, prediction));
  return { ...(await visit(path)), bytes: statSync(path).size };
}

inBrowser("a posterior's report opens with its verdict, and users' names stay text", async () => {
  const odd = '"><img src=none><b>a & b</b>';
  const journal = mixedJournal(odd, { verdict: { isTrusted: false } });
  journal.strategy.priors = { beta: { normal: [1.5, 0.25] } };
  const { text, titles, plots } = await posteriorPage(journal, weeklyPrediction(odd, odd, odd));
  expect(titles).toEqual([
    ...["The forecast", `Scenario: ${odd}`, "What the data added", "The parameters together"],
    "How the draws were checked",
  ]);
  // Two fans, four figures of the scenario, six parameters, R0, and the pairs.
  expect(plots).toBe(14);
  expect(text).toMatch(/^test\s+Do not trust these draws/);
  expect(text).toMatch(/\nbeta\t.*\t1\.01 to 1\.99\n/);
  expect(text).toContain(`Shares of the draws for law: ${odd} 75%`);
  expect(text).toContain(`${odd}, region south`);
  expect(text).toContain(`the sum of ${odd} over its 24 values falls by 60 (95% interval 40 to 80)`);
  expect(text).toMatch(/beta with gamma \(0\.8\d\)/);
  expect(text).not.toMatch(/best|standard error/i);
});

inBrowser("a posterior of any size has a whole report", async () => {
  for (const dimension of [1, 2, 15, 37]) {
    const { plots, bytes, text } = await posteriorPage(chainJournal(dimension));
    expect(plots).toBe(dimension + Math.sign(dimension - 1));
    expect(text.includes("most correlated of")).toBe(dimension === 37);
    expect(bytes).toBeLessThan(1.5e6);
  }
});

test("100,000 runs at 37 parameters stay under 5 MB", async () => {
  const names = Array.from({ length: 37 }, (_, i) => `x${i}`);
  const points = Array.from({ length: 5000 }, (_, k) =>
    Object.fromEntries(names.map((name, i) => [name, Math.sin(k * (i + 1))])),
  );
  const runs = Array.from({ length: 100_000 }, (_, k) => {
    const parameters = points[k % points.length];
    return {
      id: k + 1,
      seed: k + 1,
      phase: "phase2",
      parameters,
      ...(k % 7 ? { value: parameters.x0 ** 2 + Math.sin(k) } : { error: `error ${k}` }),
    };
  });
  const definition = {
    kind: "optimize",
    noise: "white",
    parameters: Object.fromEntries(names.map((name) => [name, { min: -1, max: 1 }])),
  };
  const path = join(folderWith(), "report.html");
  writeFileSync(path, await reportPage("large", { definition, runs, epochs: [{ budget: 1e5 }], notices: [] }));
  expect(statSync(path).size).toBeLessThan(5e6);
});

async function visitFront(...shape) {
  const path = join(folderWith(), "report.html");
  writeFileSync(path, await reportPage("front", frontJournal(...shape)));
  return { ...(await visit(path)), html: readFileSync(path, "utf8") };
}

inBrowser("a front is drawn for each pair of objectives, with each parameter that changes along it", async () => {
  for (const [objectives, plots] of [
    [2, 1 + 4],
    [3, 3 + 4 * 3],
    [4, 6 + 4 * 4],
  ]) {
    const seen = await visitFront(objectives, 12);
    expect(seen.titles).toEqual(["The front", "The parameters along the front", "Every design", "Failures"]);
    expect(seen.plots).toBe(plots);
    for (const words of ["The knee is design 7,", "Every design has spare = false.", "Mind <script>", "7 (knee)"])
      expect(seen.text).toContain(words);
  }
  // Of 12 designs, 4 rest on the model. Only cases has intervals, since cost is exact.
  const plot = parseHTML((await visitFront(2, 12)).html).document.querySelector("svg");
  const count = (selector) => plot.querySelectorAll(selector).length;
  expect(count('[aria-label="rule"] line')).toBe(12);
  expect(count('[aria-label="dot"] [fill="white"]')).toBe(4);
  const numbers = [...plot.querySelectorAll('[aria-label="text"] text')].map((text) => text.textContent);
  expect(numbers.sort()).toEqual([1, 2, 3, 4, 5, 6, "knee 7", 8, 9, 10, 11, 12].map(String).sort());
});

inBrowser("with no front, or a front of one design, the report says so and draws the runs", async () => {
  for (const [designs, words] of [
    [undefined, /There is no front yet[^]*60 of 100 runs/],
    [0, /The front is empty[^]*Mind <script>/],
    [1, /The front has one design[^]*dose = 1,/],
  ]) {
    const { text, titles } = await visitFront(2, designs);
    expect(text).toMatch(words);
    expect(text).not.toContain("knee");
    expect(titles).toEqual(["The runs", "Failures"]);
  }
});
