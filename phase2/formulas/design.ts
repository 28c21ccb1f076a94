// Runs that serve the model, and not the objective.
import { choose } from "../../src/acquisition/choose.js";
import { VarianceReduction } from "../../src/acquisition/variance-reduction.js";
import {
  distinct,
  dot,
  indexOfLeast,
  moveInCube,
  norm,
  orthonormalize,
  sequence,
  unitVector,
} from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Search } from "../../src/core/search.js";
import { JITTER, misfitVariance, runVariance, type GaussianProcess } from "../../src/surrogate/index.js";
import { stepTo, type Surroundings } from "./step.js";
import { TUNING } from "./tuning.js";

/** In radii. A bound that cuts a point shorter than this sends it to the other side. */
const GOOD_REACH = 0.6;

function pointAlong({ domain }: Search, { centre, radii }: Surroundings, direction: readonly number[], length: number) {
  const offset = direction.map((part, i) => length * part * radii[i]);
  return domain.snap(moveInCube(centre, offset));
}

/** A new point for each direction in which no run nearby lies off the centre, by Gram–Schmidt with pivoting. */
export function lackingPoints(search: Search, around: Surroundings): Point[] {
  const { centre, radii, held } = around;
  const units = centre.map((_, i) => unitVector(centre.length, i));
  const fixed = search.domain.halfSpacesAt(centre).filter(({ isEquality }) => isEquality);
  const known = orthonormalize([
    ...held.map((i) => units[i]),
    ...fixed.map(({ normal }) => normal.map((part, i) => part * radii[i])),
  ]);
  const without = (vector: number[], direction: readonly number[]) => {
    const overlap = dot(vector, direction);
    for (let i = 0; i < vector.length; i++) vector[i] -= overlap * direction[i];
    return vector;
  };
  const takeLongest = (vectors: number[][], least: number, take: (direction: number[]) => void = () => {}) => {
    for (const vector of vectors) known.reduce(without, vector);
    while (known.length < centre.length && vectors.length > 0) {
      const [longest] = vectors.splice(indexOfLeast(vectors.map((vector) => -dot(vector, vector))), 1);
      const length = norm(longest);
      if (length < least) return;
      const direction = longest.map((part) => part / length);
      known.push(direction);
      take(direction);
      for (const vector of vectors) without(vector, direction);
    }
  };
  const offsets = search.archive
    .successful()
    .map(({ x }) => stepTo(x, around))
    .filter((offset) => norm(offset) < TUNING.reach);
  takeLongest(offsets, TUNING.leastPivot);
  const lacking: Point[] = [];
  takeLongest(units, 1e-6, (direction) => {
    const sign = search.random.uniform() < 0.5 ? 1 : -1;
    // A discrete axis may need a longer way to reach its next level.
    const tries = [1, -1, 2, -2].map((length) => pointAlong(search, around, direction, sign * length));
    const reaches = (x: Point) => Math.abs(dot(stepTo(x, around), direction));
    const isOpen = (x: Point) =>
      !search.archive.find(x)?.failures && (search.noise !== "none" || !search.archive.find(x)?.count);
    const open = tries.filter(isOpen);
    const x = open.find((one) => reaches(one) > GOOD_REACH) ?? open.find((one) => reaches(one) > TUNING.leastPivot);
    if (x) lacking.push(x);
  });
  return distinct(lacking, String);
}

/** Candidates lie between these distances from the centre, and the differences that are to be learned at this one. In radii. */
const DISTANCE = { least: 0.35, most: 1.6, target: 0.5 };

/** The points that most cut the model's doubt about the outputs and their slopes at the centre, given the `pending`. */
export function tellingPoints(
  search: Search,
  around: Surroundings,
  process: GaussianProcess,
  order: { count: number; replications: number; pending: readonly Point[]; chance: (x: Point) => number },
): Point[] {
  const { centre, held } = around;
  const { count, replications, pending, chance } = order;
  const { random, archive, noise } = search;
  const { ellipsoid, weights } = process;
  const predict = (x: Point) => process.predict(ellipsoid.locate([...x, ...ellipsoid.centre.slice(x.length)]));
  const drawn = sequence(8 + centre.length + count, () => {
    const direction = centre.map((_, i) => (held.includes(i) ? 0 : random.normal()));
    const length = DISTANCE.least * (DISTANCE.most / DISTANCE.least) ** random.uniform();
    return [1, -1].map((sign) => pointAlong(search, around, direction, (sign * length) / (norm(direction) || 1)));
  });
  const open = drawn.flat().filter((x) => noise !== "none" || !archive.find(x)?.next);
  const candidates = distinct([...pending, ...open], String);
  const predictions = candidates.map(predict);
  const from = predict(centre);
  const slopes = [...centre.keys()]
    .filter((i) => !held.includes(i))
    .flatMap((i) =>
      [1, -1].map((sign) => ({
        value: predict(centre.with(i, centre[i] + sign * DISTANCE.target * around.radii[i])),
        from,
        weight: 1,
      })),
    );
  const noises = predictions.map(
    ({ point: { squaredNorm } }) =>
      runVariance(weights, squaredNorm) / replications +
      misfitVariance(weights, squaredNorm) +
      100 * JITTER * (1 + squaredNorm) ** 2,
  );
  const acquisition = VarianceReduction.of(process, predictions, noises, [...slopes, { value: from, weight: 1 }]);
  const cost = (k: number) => 1 / chance(candidates[k]) ** 2;
  const chosen = choose(acquisition, [...candidates.keys()], { count, cost, pending: [...pending.keys()] });
  return chosen.map((k) => candidates[k]);
}
