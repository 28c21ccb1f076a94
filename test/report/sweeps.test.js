// The plots of sweeps, read back from their SVG.
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { findFront, optimize } from "stillpoint";
import { reportPage } from "../../dist/src/report/report.js";
import { sweepsOf } from "../../dist/src/report/search/sweeps.js";
import { readJournal } from "../../dist/src/run/journal/records.js";
import { folderWith } from "../support.js";

const frequency = Array.from({ length: 21 }, (_, k) => 100e6 + 5e6 * k);
/** A notch with a perfect null at 150 MHz. */
const notch = ({ width }) => ({ frequency, S: frequency.map((f) => Math.tanh(Math.abs(f - 150e6) / 1e6 / width)) });

async function reported(options, study = optimize) {
  const journal = join(folderWith(), "journal.jsonl");
  const result = await study({ objective: notch, noise: "none", budget: 20, journal, ...options });
  const contents = readJournal(journal);
  const html = await reportPage("study", contents);
  expect(html).not.toMatch(/NaN|undefined|Infinity/);
  const section = [...parseHTML(html).document.querySelectorAll("section")].find(({ textContent }) =>
    textContent.startsWith("The sweeps at the"),
  );
  const textsIn = (node, selector) => [...node.querySelectorAll(selector)].map(({ textContent }) => textContent);
  const plots = [...(section?.querySelectorAll("figure") ?? [])].map((figure) => ({
    title: textsIn(figure, "figcaption")[0],
    key: textsIn(figure, ".legend span"),
    axis: textsIn(figure, '[aria-label="x-axis label"]')[0],
    ticks: textsIn(figure, '[aria-label="y-axis tick label"] text').map(Number),
  }));
  const { definition, strategy, runs } = contents;
  return { result, plots, text: section?.textContent, sweeps: (x) => sweepsOf(definition, strategy, runs, x) };
}

test("an objective and a mask on one sweep share a plot, which a null does not stretch", async () => {
  const { result, plots, text, sweeps } = await reported({
    ...{ parameters: { width: { min: 5, max: 60 } }, start: { width: 8 } },
    formula: "max(db(S[145e6 <= frequency <= 155e6] + 1e-15))",
    constraints: ["db(S[frequency <= 110e6 or frequency >= 190e6] + 1e-15) >= -1"],
  });
  const key = ["answer", "start", "mask", "objective's band", "worst"];
  expect(plots).toMatchObject([{ title: "db(S + 1e-15)", key, axis: "frequency (MHz)" }]);
  expect(Math.min(...plots[0].ticks)).toBeGreaterThan(-250);
  expect(text).toContain(`The worst is ${result.value.toPrecision(4)}, at frequency = 145 MHz.`);
  const [{ answer, start, masks, aims }] = await sweeps(result.x);
  const decibels = (x) => notch(x).S.map((size) => expect.closeTo(20 * Math.log10(size + 1e-15), 9));
  expect([answer, start]).toEqual([result.x, { width: 8 }].map((x) => [{ along: frequency, values: decibels(x) }]));
  expect(masks).toMatchObject([{ side: -1, sweep: { kept: [0, 1, 2, 18, 19, 20] }, bounds: Array(6).fill(-1) }]);
  expect(aims).toMatchObject([{ side: 1, kept: [9, 10, 11] }]);
});

test("a yield's plot has the spread of its builds, and a mask that is an output has no plot of its own", async () => {
  const { plots } = await reported({
    parameters: { width: { value: 20, tolerance: { within: "10%" } } },
    objective: (x) => ({ ...notch(x), mask: frequency.map((f) => (f < 130e6 ? -2 : -9)) }),
    yield: ["db(S[frequency <= 140e6]) >= mask[frequency <= 140e6]"],
  });
  expect(plots).toMatchObject([{ title: "db(S)", key: ["answer, median of 20 builds", "their spread", "mask"] }]);
  expect(Math.min(...plots[0].ticks)).toBeGreaterThan(-40);
});

test("a mean is no mask, lists may differ in length, and a study without lists has no such plots", async () => {
  const parameters = { width: { min: 5, max: 60 } };
  const objective = ({ width }) => ({ y: Array.from({ length: Math.round(width) }, (_, k) => k), z: width });
  const { plots } = await reported({ parameters, objective, formula: "z", constraints: ["mean(y) >= 9"] });
  expect(plots).toMatchObject([{ title: "y", key: ["answer"], axis: "position in the list" }]);
  expect((await reported({ parameters, objective, formula: "z" })).plots).toEqual([]);
});

test("a front's sweeps are drawn at its knee", async () => {
  const objectives = { depth: { minimize: "max(S[145e6 <= frequency <= 155e6])" }, size: { minimize: "width" } };
  const study = { parameters: { width: { min: 5, max: 60 } }, objectives, constraints: ["depth <= 0.7"] };
  const { plots } = await reported(study, findFront);
  expect(plots).toMatchObject([{ title: "S", key: ["knee", "objective's band", "worst"] }]);
});
