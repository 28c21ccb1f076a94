import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { folderWith } from "../../support.js";

const PARAMETERS = [
  { min: -1, max: 2 },
  { min: 0.01, max: 100, scale: "log" },
  { min: 0, max: 6, type: "integer" },
  { min: 0.5, max: 3, series: "E12" },
  { choices: [0, 1, 2.5] },
  { value: 1 },
  { min: 0, max: 2, tolerance: { deviation: "3%" } },
  { value: 1, tolerance: { within: 0.1 } },
];
const OUTPUTS = {
  smooth: (value) => value,
  flat: () => 1,
  stepped: Math.round,
  huge: (value) => 1e100 * value,
  tiny: (value) => 1e-150 * value,
};
const AIMS = [
  { formula: "max(abs(y))" },
  { formula: "min(db(y)) - a", goal: "maximize" },
  { formula: "sum(y) / (1 + a^2)", constraints: ["y >= -3", "a + b <= 3"] },
  { formula: "a", constraints: ["abs(y) <= 0.01"] },
  { yield: ["abs(y) <= 2"] },
  { formula: "a", yield: { of: ["y <= 3"], atLeast: 0.9 } },
];

const studies = fc.record({
  parts: fc.array(fc.constantFrom(...PARAMETERS), { minLength: 2, maxLength: 3 }),
  aim: fc.constantFrom(...AIMS),
  shape: fc.constantFrom("smooth", ...Object.keys(OUTPUTS)),
  noise: fc.constantFrom("none", "white", "crn"),
  scatter: fc.constantFrom(0, 0.1),
  failing: fc.constantFrom(0, 0, 0.2),
  batch: fc.constantFrom(1, 1, 5),
  budget: fc.integer({ min: 12, max: 45 }),
  seed: fc.nat(1000),
});

test("any study of formulas keeps to its budget and its domain, and goes on with a larger budget", async () => {
  const check = async ({ parts, aim, shape, scatter, failing, ...settings }) => {
    const parameters = Object.fromEntries(parts.map((part, i) => ["abc"[i], part]));
    const isBuilt = parts.some(({ tolerance }) => tolerance);
    fc.pre(!aim.yield || isBuilt || settings.noise !== "none");
    let runs = 0;
    const objective = ({ a, b, c = 0 }, { random }) => {
      if (++runs > 1 && random() < failing) throw new Error("no mesh");
      const error = () => (settings.noise === "none" ? 0 : scatter * random());
      return { y: [0, 0.5, 1].map((t) => OUTPUTS[shape](a + Math.sin(b * t) - c * t * t - 0.7 + error())) };
    };
    const study = { parameters, objective, ...aim, ...settings, journal: join(folderWith(), "journal.jsonl") };
    for (const budget of [settings.budget, settings.budget + 15]) {
      const { x, value, interval } = await optimize({ ...study, budget });
      expect(runs).toBeLessThanOrEqual(budget);
      expect(interval[0] <= value && value <= interval[1]).toBe(true);
      for (const [name, { min = -Infinity, max = Infinity }] of Object.entries(parameters))
        expect(min <= x[name] && x[name] <= max).toBe(true);
      if (aim.constraints?.length > 1) expect(x.a + x.b).toBeLessThanOrEqual(3);
    }
  };
  await fc.assert(fc.asyncProperty(studies, check), { seed: 1, numRuns: 120, endOnFailure: true });
});
