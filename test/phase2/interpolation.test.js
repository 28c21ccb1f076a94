import { expect, test } from "vitest";
import { InterpolationSet } from "../../dist/phase2/uobyqa/model.js";
import { initialSet } from "../../dist/phase2/uobyqa/initial-set.js";
import { smoothedValues } from "../../dist/phase2/uobyqa/smoothing.js";
import { changeOver } from "../../dist/src/core/numerics/quadratic.js";
import { sequence, subtract } from "../../dist/src/core/numerics/vectors.js";
import { forSeeds, randomQuadratic, siteWith } from "../core/support.js";

test("Lagrange functions reproduce any quadratic, from any start and after replacements", () =>
  forSeeds((random) => {
    const dimension = 1 + random.integer(4);
    const truth = randomQuadratic(dimension, random);
    const at = (x) => siteWith([changeOver(truth, x)], x);
    const centre = at(sequence(dimension, () => [0, 1, random.uniform()][random.integer(3)]));
    const evaluate = function* (points) {
      yield* [];
      return points.map(at);
    };
    const set = new InterpolationSet(
      initialSet(centre, 0.3, { evaluate, rise: (site) => site.mean - centre.mean }).next().value,
    );
    const extra = at(sequence(dimension, () => random.uniform()));
    const sizes = set.basis.valuesAt(extra.x).map((value, j) => (j === 0 ? 0 : Math.abs(value)));
    set.replace(sizes.indexOf(Math.max(...sizes)), extra);
    set.basis.moveBase(extra.x);
    const model = set.model(set.sites.map((site) => site.mean));
    const x = sequence(dimension, () => random.uniform());
    expect(centre.mean + model.scale * changeOver(model, subtract(x, centre.x))).toBeCloseTo(changeOver(truth, x), 7);
  }));

test("smoothing keeps a quadratic, takes most of one point's error out, and ignores a penalty", () =>
  forSeeds((random) => {
    const truth = randomQuadratic(3, random);
    const at = (x) => siteWith([changeOver(truth, x)], x);
    const centre = at([0.5, 0.5, 0.5]);
    const evaluate = function* (points) {
      yield* [];
      return points.map(at);
    };
    const sites = initialSet(centre, 0.1, { evaluate, rise: () => 1 }).next().value;
    const around = () => centre.x.map((part) => part + 0.2 * (random.uniform() - 0.5));
    const others = [...sequence(39, () => at(around())), siteWith([1e30], around())];
    const exact = smoothedValues(new InterpolationSet(sites), others, 0.1);
    expect(exact).toEqual(sites.map(({ mean }) => expect.closeTo(mean, 9)));
    const lucky = sites.with(0, siteWith([centre.mean - 1], centre.x));
    expect(centre.mean - smoothedValues(new InterpolationSet(lucky), others, 0.1)[0]).toBeLessThan(0.3);
  }));
