import { expect, test } from "vitest";
import * as functions from "stillpoint/testfunctions";
import { average } from "../../bench/support.js";
import { gaps } from "../support.js";

test("Appendix A's examples end within 5e-3", async () => {
  const budget = 10_000;
  expect(
    average(await gaps(2, functions.perturbedRosenbrock(), { budget, phase1: "classification", phase2: "vnsp" })),
  ).toBeLessThan(5e-3);
  expect(
    average(
      await gaps(8, functions.goldsteinPrice({ deviation: 0.1 }), { budget, phase1: "direct", phase2: "noisy-uobyqa" }),
    ),
  ).toBeLessThan(5e-3);
});
