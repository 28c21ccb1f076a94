import { describe, expect, test } from "vitest";
import { grid } from "../../dist/src/core/space/designs.js";
import { changeOver } from "../../dist/src/core/numerics/quadratic.js";
import { minimizeInBall, minimizeInRegion } from "../../dist/src/core/numerics/subproblem.js";
import { norm, sequence, subtract } from "../../dist/src/core/numerics/vectors.js";
import { forSeeds, randomQuadratic } from "./support.js";

describe("the trust-region subproblem", () => {
  test("solves the hard case, a zero gradient and one dimension", () => {
    const saddle = [
      [-2, 0],
      [0, 2],
    ];
    expect(
      changeOver({ gradient: [0, 1], hessian: saddle }, minimizeInBall({ gradient: [0, 1], hessian: saddle }, 1)),
    ).toBeCloseTo(-1.125, 9);
    expect(minimizeInBall({ gradient: [0, 0], hessian: saddle }, 2).map(Math.abs)).toEqual([2, 0]);
    expect(minimizeInBall({ gradient: [1], hessian: [[4]] }, 5)[0]).toBeCloseTo(-0.25, 12);
  });

  test("is never beaten by a random point of the ball", () =>
    forSeeds((random) => {
      const model = randomQuadratic(1 + random.integer(4), random);
      const step = minimizeInBall(model, 1);
      expect(norm(step)).toBeLessThan(1 + 1e-12);
      const rivals = sequence(300, () => model.gradient.map(() => random.normal()));
      const values = rivals.map((rival) =>
        changeOver(
          model,
          rival.map((part) => part / Math.max(1, norm(rival))),
        ),
      );
      expect(changeOver(model, step)).toBeLessThan(Math.min(...values) + 1e-10);
    }));

  test("within bounds, matches a fine grid on convex models", () =>
    forSeeds((random) => {
      const cross = 1.8 * random.uniform() - 0.9;
      const model = {
        gradient: [random.normal(), random.normal()],
        hessian: [
          [1, cross],
          [cross, 1],
        ],
      };
      const centre = [random.uniform(), random.integer(2)];
      const step = minimizeInRegion(model, centre, 0.6);
      expect(step.every((part, i) => Math.abs(centre[i] + part - 0.5) <= 0.5 + 1e-15)).toBe(true);
      const rivals = grid(2, 2500).map((x) => subtract(x, centre));
      const values = rivals.filter((rival) => norm(rival) <= 0.6).map((rival) => changeOver(model, rival));
      expect(changeOver(model, step)).toBeLessThan(Math.min(...values) + 1e-10);
    }));
});
