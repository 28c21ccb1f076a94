import { expect, test } from "vitest";
import { Space } from "../../dist/src/core/space/space.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { parseDerived } from "../../dist/src/problem/derived.js";
import { constrain } from "../../dist/src/problem/problem.js";
import { CURVED } from "./curved.js";
import { real, whole } from "./support.js";

async function domainOf({ parameters, constraints, derived }) {
  const space = new Space(parameters);
  return constrain(space, constraints, await parseDerived(derived, space));
}

const AWKWARD = {
  "no slope": {
    parameters: { a: real(0, 100), b: real(0, 1) },
    constraints: ["abs(floor(a) - 37) <= 0.5"],
    holds: ({ a }) => a >= 37 && a < 38,
  },
  "no value in most of the box": {
    parameters: { a: real(-9, 1), b: real(0, 1) },
    constraints: ["sqrt(a) / b >= 1"],
    holds: ({ a, b }) => b > 0 && Math.sqrt(a) / b >= 1,
  },
  "one corner": {
    parameters: { a: real(0, 1), b: real(0, 1) },
    constraints: ["a * b >= 1"],
    holds: ({ a, b }) => a * b >= 1,
  },
  "a bend too narrow to be sampled": {
    parameters: { a: real(0, 1), b: real(0, 1) },
    constraints: ["a + 1e6 * max(0, 1e-6 - abs(b - 0.5)) <= 0.7"],
    holds: ({ a, b }) => a <= 0.7 && b !== 0.5,
  },
  "loose bounds": {
    parameters: { a: real(0, 1e6), b: real(-500, 500) },
    constraints: ["a * a + exp(b) <= 2", "b >= -1"],
    holds: ({ a, b }) => a * a + Math.exp(b) <= 2 && b >= -1,
  },
  "integers under an equality": {
    parameters: { k: whole(0, 300), m: whole(0, 300), n: { ...whole(1, 300), scale: "log" } },
    constraints: ["k + m + n == 100", "k * m * n >= 36000"],
    holds: ({ k, m, n }) => k + m + n === 100 && k * m * n >= 36000,
  },
};

test.each(Object.entries({ ...CURVED, ...AWKWARD }))(
  "%s: every point that is given is legal",
  async (name, problem) => {
    const { space, domain } = await domainOf(problem);
    const { uniform } = Random.from(name);
    const asked = Array.from({ length: 15 }, (_, k) =>
      space.axes.map(() => (k < 5 ? Math.round(2 * uniform()) / 2 : uniform())),
    );
    const snapped = asked.map((x) => domain.snap(x));
    const points = [...snapped, ...domain.scatter(10, uniform), ...domain.neighbours(snapped[0])];
    expect(points.map((x) => space.decode(x)).filter((x) => !problem.holds(x))).toEqual([]);
    expect(points.map((x) => space.decode(domain.snap(x)))).toEqual(points.map((x) => space.decode(x)));
  },
);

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

test("an empty region names the constraints that empty it", () =>
  expect(
    domainOf({ parameters: { a: real(0, 5), b: real(0, 5) }, constraints: ["a <= 4", "a * b >= 1", "a + b <= 1.9"] }),
  ).rejects.toThrow('no point was found that meets "a * b >= 1" and "a + b <= 1.9" within'));
