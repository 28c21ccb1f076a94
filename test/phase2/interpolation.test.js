import { expect, test } from "vitest";
import { InterpolationSet } from "../../dist/phase2/uobyqa/model.js";
import { initialSet } from "../../dist/phase2/uobyqa/initial-set.js";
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
