// Study files with objectives, and the study that is picked from their front.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withFindings } from "../../dist/src/core/messages/findings.js";
import { parse } from "yaml";
import { frontTable } from "../../dist/src/cli/front.js";
import { limitFor, pickedStudy } from "../../dist/src/study/pick.js";
import { withoutRepeats } from "../../dist/src/study/picked-limits.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { findingsAbout } from "../../dist/src/tradeoffs/warnings.js";
import { tradingFolder } from "../cli/trading.js";

test.each([
  [{ objective: "cost" }, /line \d+: objective: cannot go with objectives/],
  [{ goal: "maximize" }, /goal: cannot go with objectives/],
  [{ observed: { file: "data.csv" } }, /observed: cannot go with objectives/],
  [{ statistic: { quantile: 0.9 } }, /statistic: cannot go with objectives/],
  [{ posterior: {} }, /posterior: belongs to a calibration/],
  [{ predict: {} }, /predict: belongs to a calibration/],
  [{ phase1: "direct" }, /phase1: .* a search of its own/],
  [{ phase2: "kriging" }, /phase2: .* a search of its own/],
  [{ transition: "auto" }, /transition: .* a search of its own/],
  [{ confirmation: 10 }, /confirmation: cannot go with objectives/],
  [{ objectives: "cost" }, /objectives: unknown key. Did you mean "objective"/],
  [{ objectives: { cost: { minimise: "cost" }, a: { maximize: "a" } } }, /Did you mean "minimize"/],
  [{ uncertain: { u: { normal: [0, 1] } }, noise: "none" }, /uncertain inputs make a simulator noisy/],
  [
    { simulator: { command: "solver", outputs: { cost: { pattern: "(.*)" }, wastes: { pattern: "(.*)" } } } },
    /objectives.saving: "waste" is neither an output nor a parameter. Did you mean "wastes"/,
  ],
  [
    {
      simulator: { command: "solver", outputs: { cost: { pattern: "(.*)" }, waste: { pattern: "(.*)" } } },
      constraints: ["savng >= 0"],
    },
    /constraints: "savng" is neither .* Did you mean "saving"/,
  ],
  [{ derived: { twice: "2 * waste" } }, /derived.twice: .*cannot use outputs/],
])("a front's study file refuses %j", async (changes, message) => {
  await expect(loadStudy(join(tradingFolder(changes), "study.yaml"))).rejects.toThrow(message);
});

const designWith = (value, interval) => ({ values: { f: value }, intervals: { f: interval } });

test.each([
  ["minimize", 0.2, [0.18, 0.223412], "g <= 0.2235"],
  ["maximize", 0.2, [0.181294, 0.22], "g >= 0.1812"],
  ["maximize", -0.2, [-0.212345, -0.18], "g >= -0.2124"],
  ["minimize", 12, [12, 12], "g <= 12"],
  ["minimize", 0.1 + 0.2, [0.1 + 0.2, 0.1 + 0.2], "g <= 0.3001"],
  ["minimize", 0.25, [-Infinity, Infinity], "g <= 0.25"],
])("to %s, a design at %d within %j gets the limit %s", (goal, value, interval, limit) => {
  const design = designWith(value, interval);
  expect(limitFor({ name: "f", goal, formula: "g" }, design, [design, designWith(value + 0.5)])).toBe(limit);
});

test("a design's whole interval meets its limit, which gives away at most a thousandth of the front", () => {
  const size = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
  fc.assert(
    fc.property(size, size, fc.constantFrom(1, -1), fc.constantFrom(1, -1), (magnitude, span, side, sign) => {
      const edge = side * magnitude;
      const front = [designWith(edge, [edge, edge]), designWith(edge + span)];
      const limit = limitFor({ name: "f", goal: sign > 0 ? "minimize" : "maximize", formula: "g" }, front[0], front);
      const slack = sign * (Number(limit.split(" ")[2]) - edge);
      return slack >= 0 && slack <= 0.0011 * (span < 1e-15 * magnitude ? magnitude : span) + 1e-14 * magnitude;
    }),
    { seed: 1, numRuns: 1000 },
  );
});

const PICK = {
  number: 3,
  design: { x: { a: 0.1 + 0.2, mesh: "1.10", rule: "a: b # c", isOn: true, code: 7 } },
  kept: { name: "saving", goal: "maximize", formula: "1 - waste" },
  limits: new Map([["cost", "cost <= 0.5"]]),
  constraints: ["a <= 0.9"],
  journal: "my results/journal.jsonl",
};
const PICKED = {
  objective: "1 - waste",
  goal: "maximize",
  constraints: ["a <= 0.9", "cost <= 0.5"],
  start: PICK.design.x,
  priorRuns: PICK.journal,
};

test("a picked study keeps every comment, and numbers as they were typed", () => {
  const text = `# one
parameters: # two
  code: { value: 007 } # three
  size: { choices: [1.10, 1e6, "2"] }
start: { a: 0.5 } # four
# five
objectives: # six
  # seven
  cost: { minimize: cost } # eight
  saving: # nine
    maximize: > # ten
      1 -
      waste
constraints: [a <= 0.9] # eleven
priorRuns: old.csv # twelve
budget: 100
# thirteen
`;
  const picked = pickedStudy(text, PICK);
  for (const [comment] of text.matchAll(/# \w+/g)) expect(picked.split(comment), comment).toHaveLength(2);
  expect(picked).toMatch(/value: 007[^]*1\.10, 1e6, "2"/);
  expect(parse(picked)).toEqual({ parameters: parse(text).parameters, budget: 100, ...PICKED });
});

test.each([
  ["f(x)  <= 2", [undefined], "f(x) <= 1.5"],
  ["2 > f( x )", [undefined], "f(x) <= 1.5"],
  ["f(x) <= 1.25", ["f(x) <= 1.25"], "f(x) <= 1.25"],
  ["1 <= f(x) <= 2", ["1 <= f(x)"], "f(x) <= 1.5"],
  ["f(x) >= 1", ["f(x) >= 1"], "f(x) <= 1.5"],
  ["f(x) <= y", ["f(x) <= y"], "f(x) <= 1.5"],
  ["1 + f(x) <= 9", ["1 + f(x) <= 9"], "f(x) <= 1.5"],
])("beside a new limit of f(x) <= 1.5, %s leaves %j and %s", (stated, constraints, limit) => {
  const kept = withoutRepeats([stated], new Map([["f", "f(x) <= 1.5"]]));
  expect(kept).toEqual({ constraints, limits: new Map([["f", limit]]) });
  const picked = pickedStudy(`objectives: {}\nconstraints:\n  - ${stated} # mine\n`, { ...PICK, ...kept });
  expect(parse(picked).constraints).toEqual([...new Set([...constraints.filter(Boolean), limit])]);
  expect(picked).toContain("# mine");
});

test("doubt about the constraints is repeated only for a design that it concerns", () => {
  const warnings = ["Other.", "The chance of meeting the constraints is under 80% for design 3, counting from 1."];
  // As a release that gave no findings stored them.
  const { findings } = withFindings({ warnings });
  const warningsAbout = (design) => findingsAbout(design, findings).map(({ sentence }) => sentence);
  expect(warningsAbout({ feasibility: 0.9 })).toEqual(["Other."]);
  expect(warningsAbout({ feasibility: 0.7 })).toEqual(["Other.", expect.stringMatching(/for this design/)]);
});

test("a study in JSON is picked as JSON", () => {
  const objectives = { cost: { minimize: "cost" }, saving: { maximize: "1 - waste" } };
  const rest = { simulator: { command: `solver ${"--long-flag ".repeat(20)}\n` }, budget: 100 };
  const text = JSON.stringify({ objectives, constraints: PICK.constraints, ...rest });
  expect(JSON.parse(pickedStudy(text, PICK))).toEqual({ ...rest, ...PICKED });
});

test("front.csv gives every column a name of its own, and keeps text as text", () => {
  const definition = {
    order: ["runs", "beds"],
    derived: { boom: "beds / 2" },
    objectives: { beds: { minimize: "beds" }, boom: { maximize: "boom" } },
  };
  const design = {
    x: { runs: "=1+1", beds: 4 },
    derived: { boom: 2 },
    values: { beds: 4, boom: -2 },
    intervals: { beds: [4, 4], boom: [-3, -1] },
    basis: { beds: "exact", boom: "model" },
    runs: 5,
    feasibility: 0.9,
  };
  expect(frontTable({ front: [design], knee: 0 }, definition).split("\n")).toEqual([
    "design,runs,beds,derived.boom,objective.beds,beds.low,beds.high,beds.basis,boom,boom.low,boom.high,boom.basis,front.runs,feasibility,knee",
    "1,'=1+1,4,2,4,4,4,exact,-2,-3,-1,model,5,0.9,true",
    "",
  ]);
});
