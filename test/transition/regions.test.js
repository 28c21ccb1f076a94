import { expect, test } from "vitest";
import { Site } from "../../dist/src/core/archive.js";
import { latinHypercube } from "../../dist/src/core/space/designs.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { findRegions } from "../../dist/transition/regions.js";

test.each(["local-regression", "r-squared"])(
  "the %s transition gives a rough region a smaller radius than a smooth one",
  (method) => {
    const random = Random.from(method);
    const landscape = ([a, b]) =>
      a < 0.5 ? 20 * ((a - 0.2) ** 2 + (b - 0.5) ** 2) : 1.01 - Math.exp(-150 * ((a - 0.8) ** 2 + (b - 0.5) ** 2));
    const sites = latinHypercube(2, 1500, random.uniform).map((x) => {
      const site = new Site(x);
      site.add({ ok: true, replication: 0, value: landscape(x) + 0.005 * random.normal() });
      return site;
    });
    sites.sort((a, b) => a.mean - b.mean);
    const [smooth, rough] = findRegions(sites, method, { maxStarts: 2 }).sort((a, b) => a.centre[0] - b.centre[0]);
    expect([smooth.centre[0], rough.centre[0]]).toEqual([expect.closeTo(0.2, 1), expect.closeTo(0.8, 1)]);
    expect(smooth.radius).toBeGreaterThan(1.5 * rough.radius);
    expect(new Set(findRegions(sites, method, { radius: "shared" }).map(({ radius }) => radius)).size).toBe(1);
  },
);
