// Where a local search moves, and how its region follows.
import { describe, expect, test } from "vitest";
import { descend } from "../../../dist/phase2/pooled/descent.js";
import { iterate, NO_ESTIMATE } from "../../../dist/phase2/pooled/iteration.js";
import { descendWithin, violationAt, withLimits } from "../../../dist/phase2/pooled/models/limits.js";
import { valueFitter } from "../../../dist/phase2/pooled/models/local-model.js";
import { RunLog } from "../../../dist/phase2/pooled/sampler.js";
import { Subdomain } from "../../../dist/phase2/pooled/subdomain.js";
import { growthOf, hasShrunk, initialRegion, reshaped, scaled } from "../../../dist/phase2/pooled/trust-region.js";
import { TUNING } from "../../../dist/phase2/pooled/tuning.js";
import { distance, sequence } from "../../../dist/src/core/numerics/vectors.js";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { Ellipsoid } from "../../../dist/src/surrogate/index.js";
import { forSeeds, siteWith } from "../../core/support.js";
import { closeTo, cube, searchOf, surfaceOf } from "./support.js";

const MIDDLE = [0.5, 0.5];
const region = Ellipsoid.ball(MIDDLE, 0.2);
const subproblemOf = ({ ellipsoid = region, domain = cube(2), held, isAllowed = () => true } = {}) => ({
  ellipsoid,
  subdomain: new Subdomain(domain, ellipsoid.centre, held),
  isAllowed,
});

describe("a descent", () => {
  const endOf = (shape, options, length = 10) => {
    const subproblem = subproblemOf(options);
    const { ellipsoid } = subproblem;
    return descend(surfaceOf(ellipsoid, shape), subproblem, ellipsoid.centre, length).x;
  };

  test("ends at a minimum nearby, whatever the region's shape", () =>
    forSeeds((random) => {
      const centre = sequence(2, () => 0.4 + 0.2 * random.uniform());
      const ellipsoid = region.reshaped([
        [1, random.normal()],
        [0, 0.5 + random.uniform()],
      ]);
      expect(endOf({ bend: 1, centre }, { ellipsoid })).toEqual(closeTo(centre, 3));
    }));

  test("stops short of a distant bound, and reaches a near one", () => {
    const reach = TUNING.boundShare / 2;
    expect(endOf({ slope: [1, -1] })).toEqual(closeTo([0.5 - reach, 0.5 + reach], 9));
    expect(endOf({ slope: [1, -1] }, { ellipsoid: region.movedTo([0.001, 0.999]) })).toEqual(closeTo([0, 1], 12));
  });

  test("ends at the projection of the minimum on a linear constraint", () => {
    const domain = cube(2, [{ coefficients: [1, 1], relation: "<=", bound: 1.1 }]);
    const end = endOf({ bend: 1, centre: [0.8, 0.6] }, { domain });
    expect(end).toEqual(closeTo([0.65, 0.45], 4));
    expect(domain.admits(end)).toBe(true);
  });

  test("leaves a held axis alone", () =>
    expect(endOf({ bend: 1, centre: [0.6, 0.6] }, { held: [0] })).toEqual(closeTo([0.5, 0.6], 4)));

  test("keeps out of where it is not allowed", () => {
    const [a] = endOf({ slope: [-1, 0] }, { isAllowed: ({ x }) => x[0] < 0.6 });
    expect(a).toBeLessThan(0.6);
    expect(a).toBeGreaterThan(0.58);
  });

  test("stays where it is on a flat surface", () => expect(endOf({})).toEqual(MIDDLE));
});

describe("limits", () => {
  const disc = (radius) => ({ at: ({ x }) => siteWith([distance(x, MIDDLE) ** 2 - radius ** 2], x) });
  function modelOf(cost, limit) {
    const random = Random.from(1);
    const sites = cube(2)
      .scatter(30, random.uniform)
      .map((x) => siteWith([cost(x)], x));
    const rules = { limits: [limit], confirmationRuns: 0 };
    const log = new RunLog(searchOf());
    return withLimits(valueFitter(log), log, rules)(region, sites);
  }

  test.each([0, 1, 2, 3, 4, 5])("a linear cost at an angle of %d is least where it touches a disc", (angle) => {
    const slope = [Math.cos(angle), Math.sin(angle)];
    const local = modelOf(([a, b]) => slope[0] * a + slope[1] * b, disc(0.2));
    const end = descendWithin(local, subproblemOf(), MIDDLE, 3).end;
    expect(end.x).toEqual(closeTo([0.5 - 0.2 * slope[0], 0.5 - 0.2 * slope[1]], 2));
    expect(distance(end.x, MIDDLE)).toBeLessThanOrEqual(0.2);
    expect(violationAt(local, region.locate(MIDDLE))).toBe(0);
    expect(violationAt(local, region.locate([0.5, 0.75]))).toBeGreaterThan(0);
  });

  test("a slack limit leaves the minimum alone", () => {
    const local = modelOf((x) => distance(x, [0.55, 0.4]) ** 2, disc(0.3));
    expect(descendWithin(local, subproblemOf(), MIDDLE, 3).end.x).toEqual(closeTo([0.55, 0.4], 3));
  });

  test("with a flat cost, the search still moves inside the limit", () => {
    const { end } = descendWithin(
      modelOf(() => 1, disc(0.1)),
      subproblemOf(),
      [0.7, 0.6],
      3,
    );
    expect(distance(end.x, MIDDLE)).toBeLessThanOrEqual(0.1);
  });

  test("a constant limit is dropped only if it is met", () => {
    const withExcess = (excess) => modelOf(([a]) => a, { at: ({ x }) => siteWith([excess], x) });
    expect(withExcess(-0.05).limitModels).toEqual([]);
    expect(withExcess(0.95)).toBe("infeasible");
  });
});

describe("the trust region", () => {
  const curvatureOf = (changes) => ({
    axes: [
      [1, 0],
      [0, 1],
    ],
    rises: [1, 1],
    areHidden: [false, false],
    areBarred: [false, false],
    ...changes,
  });
  const small = Ellipsoid.ball(MIDDLE, 0.01);
  const extentsAfter = (changes, growth = 1) => reshaped(small, MIDDLE, curvatureOf(changes), growth, [1, 1]).extents;

  test("begins at the size of the start", () => {
    const first = (start) => initialRegion(searchOf({ start }), { centre: [0.01, 0.9], radius: 0.1 }).extents;
    expect(first(undefined)).toEqual(closeTo([0.1, 0.1], 12));
    expect(first([0.01, 0.9])).toEqual(closeTo([0.002, 0.1], 12));
  });

  test("scales about its centre", () => {
    const { centre, extents } = scaled(Ellipsoid.aligned(MIDDLE, [0.2, 0.1]), 0.5);
    expect([...centre, ...extents]).toEqual(closeTo([0.5, 0.5, 0.1, 0.05], 12));
  });

  test("follows the runs that were chosen, or a long step", () => {
    expect(growthOf([0.5, 2], 0)).toBeCloseTo(1, 12);
    expect(growthOf([0.4, 0.4], 0)).toBeLessThan(1);
    expect(growthOf([1.5, 1.5], 0)).toBeGreaterThan(1);
    expect(growthOf([0.4, 0.4], 3)).toBeGreaterThan(1);
    expect(growthOf([], 0)).toBe(1);
  });

  test("tends to the shape in which a quadratic rises alike on every axis, and keeps its volume", () => {
    let ellipsoid = small;
    for (let round = 0; round < 30; round++) {
      const rises = curvatureOf().axes.map((axis) => {
        const [a, b] = ellipsoid.offsetOf(axis);
        return 100 * a * a + b * b;
      });
      ellipsoid = reshaped(ellipsoid, MIDDLE, curvatureOf({ rises }), 1, [1, 1]);
    }
    expect(ellipsoid.extents).toEqual(closeTo([0.01 / Math.sqrt(10), 0.01 * Math.sqrt(10)], 6));
  });

  test("widens along an axis that noise hides, even as it shrinks", () =>
    expect(extentsAfter({ areHidden: [true, false] }, 0.5)).toEqual(closeTo([0.01 * TUNING.hiddenGrowth, 0.005], 12)));

  test("keeps its shape where every axis is barred", () =>
    expect(extentsAfter({ rises: [1, 50], areBarred: [true, true] })).toEqual(closeTo([0.01, 0.01], 12)));

  test("has shrunk only when its longest axis has", () => {
    const isFinal = (extents) => hasShrunk(Ellipsoid.aligned(MIDDLE, extents), cube(2));
    expect([isFinal([1e-9, 1e-9]), isFinal([1e-9, 1e-5])]).toEqual([true, false]);
  });
});

describe("an iteration", () => {
  const [before, after] = [
    [0.3, 0.5],
    [0.5, 0.5],
  ];
  /** The state that follows a step from `before` to `after`, given runs about both. */
  function stateAfter(truth) {
    const search = searchOf();
    for (const [a, b] of cube(2).scatter(50, search.random.uniform)) {
      const x = [0.15 + 0.55 * a, 0.4 + 0.2 * b];
      search.archive.at(x).add({ ok: true, replication: 0, value: truth(x), outputs: {} });
    }
    const log = new RunLog(search);
    return iterate(
      { ellipsoid: Ellipsoid.ball(after, 0.1), previous: before, answer: after, estimate: NO_ESTIMATE },
      {
        log,
        fitModel: valueFitter(log),
        subdomain: new Subdomain(search.domain, before),
        rounds: 3,
        runs: 50,
      },
    );
  }
  /** No descent leads from one well to the other. */
  const wells =
    (tilt) =>
    ([a, b]) =>
      -Math.cos(10 * Math.PI * (a - 0.3)) + tilt * a + 30 * (b - 0.5) ** 2;

  test("takes back a step that the runs refute, and narrows the region", () => {
    const { ellipsoid, answer, previous } = stateAfter(wells(5));
    expect(previous).toEqual(before);
    expect(distance(answer, before)).toBeLessThan(0.02);
    expect(ellipsoid.radii[0] * ellipsoid.radii[1]).toBeLessThan(0.1 * 0.1);
  });

  test("keeps a step that the runs bear out", () => {
    const { answer, previous } = stateAfter(wells(-5));
    expect(previous).toEqual(after);
    expect(distance(answer, after)).toBeLessThan(0.02);
  });
});
