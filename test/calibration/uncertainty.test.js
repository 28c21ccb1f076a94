import { join } from "node:path";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { countOf, folderWith, normal } from "../support.js";
import { fitLine, LINE, real, TIMES } from "./support.js";

const decay = ({ a, k }) => [1, 2, 3, 4, 5, 6, 7, 8].map((t) => a * Math.exp(-k * t));
const DATA = decay({ a: 100, k: 0.3 }).map((value, t) => value + [0.5, -0.8, 0.3, 1, -0.4, -0.6, 0.7, -0.2][t]);
const fit = (noise, options) =>
  optimize({
    parameters: { a: { min: 50, max: 200 }, k: { min: 0.05, max: 2 } },
    objective: (x, { random }) => ({ y: decay(x).map((value) => value + (noise === "none" ? 0 : normal(random))) }),
    observed: { data: { y: DATA } },
    noise,
    ...options,
  });

test.each([
  ["none", { budget: 12 }],
  ["white", { budget: 200, phase2: "budgeted-quadratic" }],
])("with noise %s, an unfinished fit has an interval that reaches the best one, at 100.2", async (noise, options) => {
  const reaches = ({ uncertainty: { a } }) => a.interval[0] < 100.2 && 100.2 < a.interval[1];
  expect(await countOf(10, async (seed) => reaches(await fit(noise, { ...options, seed })))).toBeGreaterThanOrEqual(8);
});

test("constraints in a calibration are not blamed on the data", async () => {
  expect((await fit("none", { budget: 60, constraints: ["a + 100 * k == 130"] })).warnings).toEqual([]);
  expect((await fit("none", { budget: 60, constraints: ["a + 100 * k <= 120"] })).warnings[0]).toMatch(
    /lies on a constraint/,
  );
});

test.each([
  ["none", 30, 40],
  ["white", 80, 83],
  ["crn", 80, 81],
])("with noise %s, a slightly larger budget loses nothing", async (noise, first, second) => {
  const journal = join(folderWith(), "journal");
  const [before, after] = [await fit(noise, { budget: first, journal }), await fit(noise, { budget: second, journal })];
  expect(after.uncertainty.a.standardError).toBeLessThan(1.3 * before.uncertainty.a.standardError);
  expect(after.candidates[0].runs).toBe(before.candidates[0].runs + (noise === "none" ? 0 : second - first));
});

test.each(["none", "white"])(
  "with noise %s, an integer that makes up for a rate widens its interval",
  async (noise) => {
    const { uncertainty, warnings } = await optimize({
      parameters: {
        rate: { min: 0.01, max: 0.2 },
        agents: { min: 1, max: 12, type: "integer" },
        a: { min: 50, max: 200, type: "integer" },
      },
      objective: ({ rate, agents, a }, { random }) => ({
        y: decay({ a, k: rate * agents }).map((y) => y + (noise === "none" ? 0 : normal(random))),
      }),
      observed: { data: { y: DATA } },
      noise,
      budget: 200,
    });
    expect(uncertainty.agents.interval[1] - uncertainty.agents.interval[0]).toBeGreaterThan(3);
    expect(uncertainty.rate.interval[1] / uncertainty.rate.interval[0]).toBeGreaterThan(1.5);
    expect(warnings.join()).toMatch(/cannot determine rate and agents/);
  },
);

test.each(["none", "white"])(
  "with noise %s, warnings name a bound, a pair and a parameter without effect",
  async (noise) => {
    const objective = ({ a, b, c }, { random }) => ({
      y: TIMES.map((t) => a + b * c * t + (noise === "none" ? 0 : 0.3 * normal(random))),
    });
    const parameters = { a: real(3, 5), b: real(0.5, 4), c: real(0.5, 4), idle: real(0, 1) };
    const { warnings, uncertainty } = await fitLine(
      { data: { y: LINE } },
      { parameters, objective, noise, budget: 400 },
    );
    expect(uncertainty.a.standardError).toBeLessThan(1);
    expect(warnings.join("\n")).not.toMatch(/determine a\b|idle is on/);
    for (const warning of [
      /a is on its lower bound, 3/,
      /cannot determine b and c separately/,
      /cannot determine idle:/,
    ]) {
      expect(warnings.join("\n")).toMatch(warning);
    }
  },
);
