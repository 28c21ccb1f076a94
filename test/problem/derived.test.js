import { join } from "node:path";
import { expect, test } from "vitest";
import { openStudy, optimize } from "stillpoint";
import { median } from "../../dist/src/core/statistics/summaries.js";
import { judge } from "../../dist/src/run/answers.js";
import { formulasIn } from "../../dist/src/run/command/placeholders.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { drawsOf, mediansOf } from "../../dist/src/problem/builds/uncertain.js";
import { folderWith, spy } from "../support.js";
import { real } from "./support.js";

const parameters = { a: real(0, 2), b: real(1, 2) };
const common = { parameters, noise: "none", budget: 40 };

test("derived values reach the function, the formula, the constraints and the result", async () => {
  const { calls, objective } = spy(({ a, twice }) => ({ miss: (a - 1) ** 2 + (twice - 6) ** 2 }));
  const derived = { total: "a + b", twice: "2 * total" };
  const result = await optimize({
    ...common,
    derived,
    objective,
    formula: "miss + twice",
    constraints: ["twice <= 5"],
  });
  for (const { x } of calls) expect([x.total, x.twice, x.twice <= 5]).toEqual([x.a + x.b, 2 * (x.a + x.b), true]);
  expect(result.x).toEqual({ a: expect.closeTo(1, 3), b: expect.closeTo(1.5, 3) });
  expect(result.value).toBeCloseTo(6, 4);
  expect(result.derived).toEqual({ total: result.x.a + result.x.b, twice: 2 * (result.x.a + result.x.b) });
});

test("ask gives them with named parameters, and a list stays as it is", async () => {
  const [{ x }] = (await openStudy({ ...common, derived: { total: "a + b" } })).ask();
  expect(x.total).toBe(x.a + x.b);
  const listed = await openStudy({ lower: [0], upper: [1], budget: 40, derived: { half: "x1 / 2" } });
  expect(listed.ask()[0].x).toHaveLength(1);
});

test.each([
  [{ p: "p + 1" }, "derived.p: it is derived from itself"],
  [{ p: "q", q: "r", r: "p" }, "p and q are derived from each other"],
  [{ p: "q", q: "a" }, "q is defined later. Move it above p"],
  [{ total: "a", p: "totl" }, /"totl" is not a parameter.*Did you mean "total"/],
  [{ a: "b" }, "a parameter has it too"],
  [{ "p q": "b" }, "a name must be"],
  [{ p: "log(a - 3)" }, /the derived value p is NaN, not a finite number, at a = /],
])("%j makes no run", async (derived, message) => {
  const { calls, objective } = spy(() => 0);
  await expect(optimize({ ...common, derived, objective })).rejects.toThrow(message);
  expect(calls).toEqual([]);
});

const load = (keys) => loadStudy(join(folderWith({ "study.yaml": { parameters, budget: 40, ...keys } }), "study.yaml"));

test("a formula gets the same draw as the simulator", async () => {
  const keys = { uncertain: { u: { normal: [1, 0.1] } }, derived: { real: "a * u" }, objective: "loss + real + u" };
  const { task, derived } = await load(keys);
  const job = { parameters: { a: 2, b: 1 }, seed: 5 };
  const { u, real } = derived.inputsOf(job);
  expect([u === 1, real]).toEqual([false, 2 * u]);
  expect(judge(task, { ok: true, answer: { loss: 3 } }, job.parameters, 5)).toEqual({
    value: 3 + real + u,
    outputs: { loss: 3, real, u },
  });
});

test.each([
  [{ derived: { seed: "a" } }, "reserved"],
  [{ derived: { u: "a" }, uncertain: { u: { normal: [0, 1] } } }, "an uncertain input has it too"],
  [{ derived: { y: "a" }, simulator: { command: "true", outputs: { y: { pattern: "(.)" } } } }, "an output has it too"],
])("the study file %j is refused", (keys, message) => expect(load(keys)).rejects.toThrow(message));

test("each median is that of the draws", () => {
  const uncertain = {
    n: { normal: [3, 1] },
    l: { lognormal: [0, 0.7] },
    u: { uniform: [1, 2] },
    early: { triangular: [0, 0.5, 4] },
    late: { triangular: [0, 4, 4] },
  };
  const draws = Array.from({ length: 4000 }, (_, seed) => drawsOf(uncertain, seed));
  for (const [name, value] of Object.entries(mediansOf(uncertain)))
    expect(Math.abs(median(draws.map((draw) => draw[name])) - value)).toBeLessThan(0.07);
});

test("arithmetic in braces is told from a solver's own syntax", () => {
  const ours = ["{s1+s2}", "{ 2 * s1 }", "{-s1}", "{s1/2:%8.3f}", "{sqrt(s2)}"];
  expect(formulasIn(ours.join(" "), ["s1", "s2"]).map((inside) => `{${inside}}`)).toEqual(ours);
  expect(formulasIn('{s1} {s1, s2} {R1*2} { print s1+1 } ${s1-0} {"s1": -1} {{s1}+{s2}}', ["s1", "s2"])).toEqual([]);
});
