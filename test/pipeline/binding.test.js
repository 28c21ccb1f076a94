// Which limits bind, and where, on problems whose answers are known.
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { summarize } from "../../dist/src/cli/summary.js";

const frequency = [100e6, 120e6, 140e6, 160e6, 180e6];
const exact = { kind: "optimize", noise: "none" };

test("a mask binds at each point that the answer touches, and a limit with room does not", async () => {
  const parameters = { a: { min: 0, max: 2 }, b: { min: 0, max: 2 }, c: { min: 0, max: 2 } };
  const result = await optimize({
    ...{ parameters, formula: "2 * a + b + c", goal: "maximize", noise: "none", budget: 120 },
    objective: ({ a, b }) => ({ gain: [a, 0, 9, 0.2, 2 * b], frequency }),
    constraints: [
      "gain[frequency < 130e6 or frequency > 150e6] <= 1",
      "min(gain) >= -1",
      "mean(gain) <= 5",
      "c + a <= 2.5",
      "a + b <= 1.6",
    ],
  });
  expect(result.value).toBeCloseTo(4, 2);
  expect(result.constraints.map(({ binds, tightest }) => [binds, tightest])).toEqual([
    [true, { axis: "frequency", values: [100e6, 180e6] }],
    [false, { axis: "frequency", values: [120e6] }],
    [false, undefined],
  ]);
  expect(result.bindingOnParameters).toEqual(["c + a <= 2.5"]);
  const summary = summarize(result, { ...exact, parameters });
  expect(summary).toContain("met; it binds at frequency = 100 and 180 MHz");
  expect(summary).toContain("it has room, and is tightest at frequency = 120 MHz");
  expect(summary).toContain("Of the limits on parameters, c + a <= 2.5 binds.");
});

test("a list that the design moves is no axis, and a sloping mask is the last resort", async () => {
  const tightest = async (more) => {
    const { constraints } = await optimize({
      ...{ parameters: { a: { min: 0, max: 2 } }, formula: "a", goal: "maximize", noise: "none", budget: 20 },
      objective: ({ a }) => ({ rising: [a, a + 1, a + 2], mask: [3, 3.5, 4], y: [0, 3 * a, 0], ...more }),
      constraints: [more ? "y <= mask" : "y <= 3"],
    });
    return constraints[0].tightest;
  };
  expect(await tightest({ angle: [90, 45, 0] })).toEqual({ axis: "angle", values: [45] });
  expect(await tightest({})).toEqual({ axis: "mask", values: [3.5] });
  expect(await tightest({ mask: [3, 4, 3] })).toEqual({ values: [2] });
});

test("each condition of a yield says what share of builds meets it", async () => {
  const { conditions, yield: share } = await optimize({
    parameters: { a: { value: 0, tolerance: { within: 1 } } },
    objective: ({ a }) => ({ y: [-5, a, -5, -5, -5], z: a, frequency }),
    ...{ yield: ["y <= 0.5", "z >= -0.8"], noise: "none", budget: 1000 },
  });
  const shares = [...conditions.map(({ passing }) => passing), share];
  [0.75, 0.9, 0.65].forEach((truth, k) => expect(shares[k].value).toBeCloseTo(truth, 1));
  expect(conditions.map(({ tightest }) => tightest)).toEqual([{ axis: "frequency", values: [120e6] }, undefined]);
});
