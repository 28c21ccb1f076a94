// The search for many noisy parameters, on a bowl whose minimum is known.
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { box, normal } from "../support.js";

const N = 44;
const BEST = Array.from({ length: N }, (_, i) => 0.6 * Math.sin(i + 1));
const bowl = (x, best = BEST) => x.reduce((total, part, i) => total + (1 + (i % 4)) * (part - best[i]) ** 2, 0);
const noisy = (x, { random }) => bowl(x) + 0.1 * normal(random);
const AT_MIDDLE = bowl(Array(N).fill(0));
const study = (options) => optimize({ ...box(N), objective: noisy, budget: 50 * N, seed: 1, ...options });

describe.each(["white", "crn"])("with %s noise", (noise) => {
  // A batch of 64 takes a quarter of the steps.
  test.each([
    [1, 0.02],
    [8, 0.02],
    [64, 0.1],
  ])("in batches of %d it spends the budget, and leaves under %d of the way", async (batch, share) => {
    const { x, evaluations } = await study({ noise, batch });
    expect(bowl(x)).toBeLessThan(share * AT_MIDDLE);
    expect(evaluations).toBe(50 * N);
  });
});

test("a minimum on the bounds is approached from a start on the opposite ones", async () => {
  const beyond = Array(N).fill(1.5);
  const objective = (x, { random }) => bowl(x, beyond) + 0.1 * normal(random);
  const { x } = await study({ objective, start: Array(N).fill(-1), phase1: "none" });
  const [least, atStart] = [1, -1].map((bound) => bowl(Array(N).fill(bound), beyond));
  expect(bowl(x, beyond) - least).toBeLessThan(0.02 * (atStart - least));
});

test("a start gives the scale where the bounds are a thousand times too wide", async () => {
  const { x } = await study({ ...box(N, -1000, 1000), start: Array(N).fill(1) });
  expect(bowl(x)).toBeLessThan(0.02 * AT_MIDDLE);
});

test.each([
  ["random failures", (x, run) => (run.random() < 0.1 ? NaN : noisy(x, run))],
  ["a region that fails", (x, run) => (x[0] > 0.6 ? NaN : noisy(x, run))],
  ["a region with a huge penalty", (x, run) => (x[0] > 0.6 ? 1e12 : noisy(x, run))],
])("it survives %s", async (_, objective) => {
  const { x } = await study({ objective });
  expect(bowl(x)).toBeLessThan(0.1 * AT_MIDDLE);
});

test("one direction that is far steeper than the rest does not throw it away", async () => {
  const mean = (x) => bowl(x) + 10 * x.reduce((total, part, i) => total + part - BEST[i], 0) ** 2;
  const { x } = await study({ objective: (x, { random }) => mean(x) + 0.1 * normal(random), budget: 100 * N });
  expect(mean(x)).toBeLessThan(0.25 * AT_MIDDLE);
});
