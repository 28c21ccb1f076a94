import { expect, test } from "vitest";
import { CURVED, domainOf, expectLegalPoints } from "./curved.js";
import { real, whole } from "./support.js";

test.each(Object.entries(CURVED))("%s: every point that is given is legal", expectLegalPoints);

test("a point outside a disc moves to the nearest on its edge, where the tangent is the circle's", async () => {
  const { space, domain } = await domainOf({
    parameters: { a: real(-5, 5), b: real(-5, 5) },
    constraints: ["a^2 + b^2 <= 1"],
  });
  const x = domain.relax(space.encode({ a: 3, b: 4 }));
  expect(space.decode(x)).toEqual({ a: expect.closeTo(0.6, 8), b: expect.closeTo(0.8, 8) });
  expect(domain.halfSpacesAt(x)).toEqual([
    { normal: [expect.closeTo(12, 6), expect.closeTo(16, 6)], room: expect.closeTo(0, 9), isEquality: false },
  ]);
});

test("the points that are listed are the divisors", async () => {
  const parameters = { m: whole(1, 20), n: whole(1, 20) };
  const { space, domain } = await domainOf({ parameters, constraints: ["12 <= m * n <= 12"] });
  expect(domain.enumerate(100).map((x) => space.decode(x).n)).toEqual([1, 2, 3, 4, 6, 12]);
});
