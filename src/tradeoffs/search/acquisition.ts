// Chooses the next runs, by the hypervolume that each is expected to add to the front.
import { choose, type Acquisition } from "../../acquisition/choose.js";
import { sequence, sum } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { normalQuantile } from "../../core/statistics/distributions.js";
import type { Random } from "../../core/statistics/random.js";
import type { Front } from "./front.js";
import { cover, evenPoints, gainOver, scaledTo, type Rays } from "./hypervolume.js";
import type { ModelledDesign, FrontModel } from "../model.js";
import { vary, type Pool } from "./pool.js";
import { TUNING } from "../tuning.js";

/** Draws of the model's errors, over which a gain is averaged. */
const DRAWS = 16;
/** Candidates: variations of the leaders, points from anywhere, and then variations of the best of those. */
const CANDIDATES = { near: 150, anywhere: 40, refined: 60, parents: 8 };

/** Equation (3). Each draw of the errors has a front of its own, which the points chosen for a round move out. */
class ExpectedGain implements Acquisition<ModelledDesign> {
  readonly isDiminishing = true;
  private readonly draws: { errors: number[]; covered: Float64Array; ends: number[] }[];
  private readonly volumes: Float64Array;

  constructor(
    private readonly front: Front<ModelledDesign>,
    private readonly rays: Rays,
    random: Random,
  ) {
    const { members, extent } = front;
    this.volumes = new Float64Array(rays.count);
    const scaled = members.map(({ values }) => scaledTo(extent, values));
    const covered = new Float64Array(rays.count);
    for (const values of scaled) cover(covered, rays.volumesOf(values, this.volumes));
    const ends = scaled.reduce((least, values) => least.map((end, i) => Math.min(end, values[i])));
    const shift = ends.map(() => random.uniform());
    this.draws = evenPoints(ends.length, DRAWS).map((point) => ({
      errors: point.map((part, i) => normalQuantile((part + shift[i]) % 1 || 0.5)),
      covered: covered.slice(),
      ends,
    }));
  }

  gainOf(candidate: ModelledDesign): number {
    if (candidate.chance === 0) return 0;
    const gains = this.draws.map(({ errors, covered, ends }) => {
      const scaled = this.drawn(candidate, errors);
      const beyond = sum(scaled.map((value, i) => Math.max(0, ends[i] - value)));
      return gainOver(covered, this.rays.volumesOf(scaled, this.volumes)) + TUNING.endWeight * beyond;
    });
    return (candidate.chance * sum(gains)) / DRAWS;
  }

  take(candidate: ModelledDesign): void {
    for (const draw of this.draws) {
      const scaled = this.drawn(candidate, draw.errors);
      cover(draw.covered, this.rays.volumesOf(scaled, this.volumes));
      draw.ends = scaled.map((value, i) => Math.min(value, draw.ends[i]));
    }
  }

  private drawn({ estimates }: ModelledDesign, errors: readonly number[]): number[] {
    const values = errors.map((error, i) => estimates[i].mean + error * estimates[i].error);
    return scaledTo(this.front.extent, values);
  }
}

/** At most `count` different points. Fewer means that few are left to run. */
export function choosePoints(model: FrontModel, pool: Pool, rays: Rays, count: number, random: Random): Point[] {
  const { domain } = model.problem;
  // Until some design is feasible, the chance of that is all that counts.
  const acquisition: Acquisition<ModelledDesign> = pool.front
    ? new ExpectedGain(pool.front, rays, random)
    : { gainOf: ({ chance }) => chance, take() {} };
  const seen = new Set<string>();
  const isOpen = (x: Point) => {
    const site = model.archive.find(x);
    return seen.size < seen.add(String(x)).size && (!site || (site.count > 0 && !model.isExact));
  };
  const assessed = (points: readonly Point[]) => pool.assess(points.filter(isOpen));
  const variations = (parents: readonly Point[], size: number) =>
    parents.length > 0 ? sequence(size, () => vary(parents, domain, random)) : [];

  const size = Math.max(CANDIDATES.near, 3 * count);
  const listed = domain.enumerate(size + model.archive.sites.length);
  const first = listed ?? [...variations(pool.points, size), ...domain.scatter(CANDIDATES.anywhere, random.uniform)];
  const bestOf = (ranked: readonly ModelledDesign[]) => ranked.slice(0, CANDIDATES.parents).map(({ x }) => x);
  const refine = (ranked: readonly ModelledDesign[]) => assessed(variations(bestOf(ranked), CANDIDATES.refined));
  return choose(acquisition, assessed(first), { count, refinements: listed ? [] : [refine] }).map(({ x }) => x);
}
