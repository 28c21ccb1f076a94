import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { optimize, selectBest } from "stillpoint";
import { withFindings } from "../../dist/src/core/messages/findings.js";
import { root, sourceFiles } from "../support.js";

test("a result's findings say what its warnings do, with a code and a subject", async () => {
  const { findings, warnings } = await optimize({
    parameters: { a: { min: 0, max: 1 } },
    objective: ({ a }) => ({ cost: a, load: a > 0.8 ? NaN : 2 + a }),
    constraints: ["load <= 1"],
    noise: "none",
    budget: 40,
  });
  expect(findings.map(({ code, subject }) => [code, subject])).toEqual([
    ["infeasible", "load <= 1"],
    ["on-bound", "a"],
    ["failed-runs", "study"],
  ]);
  expect(findings.map(({ sentence }) => sentence)).toEqual(warnings);
});

test("a decision has findings too", async () => {
  const simulate = (design) => ({ value: design, constraint: 5 });
  const { findings } = await selectBest({ designs: [1, 2], simulate, limit: 1, noise: "none", budget: 10 });
  expect(findings.map(({ code }) => code)).toEqual(["infeasible"]);
});

test("a result that an earlier release stored gets findings for its warnings", () => {
  const warnings = ["No point was shown to be better than the start, so the answer is the start.", "Mind the gap."];
  expect(withFindings({ warnings }).findings.map(({ code, sentence }) => [code, sentence])).toEqual([
    ["start-kept", warnings[0]],
    ["unclassified", warnings[1]],
  ]);
});

test("the manual lists exactly the codes that are given", () => {
  const given = [];
  function visit(node) {
    const callee = ts.isCallExpression(node) && node.expression.text;
    if (callee === "finding" && ts.isStringLiteral(node.arguments[0])) given.push(node.arguments[0].text);
    if (callee === "findingsOn") given.push(...node.arguments[1].properties.map(({ name }) => name.text));
    ts.forEachChild(node, visit);
  }
  for (const [path, text] of sourceFiles()) {
    if (path.startsWith("src/study/check/")) continue;
    if (/\bfinding(sOn)?\(/.test(text)) visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest));
    if (path.startsWith("src/calibration/losses/")) given.push(...(text.match(/(?<=\bcode: ")[^"]+/g) ?? []));
  }
  const [table] = readFileSync(join(root, "docs/api.md"), "utf8").match(/\| About \| Codes \|.*?\n\n/s);
  expect(table.match(/(?<=`)[a-z-]+(?=`)/g).sort()).toEqual([...new Set(given)].sort());
});
