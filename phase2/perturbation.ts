// The default Phase II for many noisy parameters: Spall's simultaneous perturbation, with gains that the runs set.
// Each pair of runs moves every parameter at once, so it says a little about all slopes, and nothing is fitted.
// The equations are numbered as in docs/default-search.md.
import { clamp, combine, sequence, sortedBy } from "../src/core/numerics/vectors.js";
import { roundUp, type LocalMethod } from "../src/core/search.js";
import { likelyWidths } from "../src/core/space/start-scale.js";
import type { Random } from "../src/core/statistics/random.js";
import { mean, median } from "../src/core/statistics/summaries.js";

/** The pairs of runs in a round. Their steps add up, so more would overshoot along a steep direction. */
const PAIRS = 8;
/** The share of a Newton step that is taken at first. It falls evenly to nothing, which averages the noise away. */
const FIRST_GAIN = { white: 0.6, crn: 0.3 };
/** As an angle of equation (13). At the middle of a range, these are about a tenth and a third of it. */
const RADIUS = { first: 0.2, most: 0.6 };
/** The radius is kept at a Newton step's length over this. Shared seeds cancel noise, so their runs can lie closer. */
const RADII_PER_STEP = { white: 1, crn: 4 };
/** In every n pairs, the radius changes by at most this much on a log scale. */
const RESIZING = 0.5;
/** A difference counts up to so many times the usual one, so that a penalty cannot throw the search away. */
const MOST_DIFFERENCE = 4;
/** Replications below this are left to Phase I. */
const FIRST_REPLICATION = 2 ** 20;

// Equation (13). Any angle lies in the cube, and a minimum on a bound is a smooth one.
const pointAt = (angles: readonly number[]) => angles.map((angle) => (1 - Math.cos(angle)) / 2);
const anglesOf = (x: readonly number[]) => x.map((part) => Math.acos(1 - 2 * part));

/** `count` directions whose outer products sum to count × I: a cosine basis, with its parameters shuffled and signed. */
function sweep(dimension: number, count: number, random: Random): number[][] {
  const places = sortedBy(
    sequence(count, (i) => i + 0.5),
    random.uniform,
  );
  const signs = sequence(dimension, () => (random.uniform() < 0.5 ? -Math.SQRT2 : Math.SQRT2));
  return sequence(count, (k) => signs.map((sign, i) => sign * Math.cos((Math.PI * places[i] * (k + 0.5)) / count)));
}

export const perturbation: LocalMethod = function* (search, { centre }) {
  const { dimension, domain, start, batch, random } = search;
  const noise = search.noise === "crn" ? "crn" : "white";
  const runs = roundUp(2 * PAIRS + 1, batch);
  const pairs = (runs - 1) >> 1;
  const widths = likelyWidths(domain, start, centre);
  const units = anglesOf(centre).map((angle, i) => Math.min(1, widths[i] / Math.sin(angle)));
  // On a bound, both runs of a pair would be the same point.
  let angles = anglesOf(centre).map((angle, i) =>
    clamp(angle, RADIUS.first * units[i], Math.PI - RADIUS.first * units[i]),
  );
  let [working, radius] = [anglesOf(centre), RADIUS.first];
  // Running means of equation (14): the square of a pair's slope, and its rise.
  let [square, rise] = [0, 0];
  const toRise = Math.sqrt(dimension) / (2 * RADII_PER_STEP[noise]);

  let directions: number[][] = [];
  for (let seed = FIRST_REPLICATION, measured = 0; search.remaining() > 0;) {
    // Under CRN a sweep has one seed, so that what the seed does to one slope is not taken for noise in the others.
    if (directions.length === 0) [directions, seed] = [sweep(dimension, roundUp(dimension, pairs), random), seed + 2];
    const offsets = directions
      .splice(0, pairs)
      .map((direction) => direction.map((part, i) => part * units[i] * radius));
    const sides = offsets.flatMap((offset) =>
      [1, -1].map((sign) => angles.map((angle, i) => angle + sign * offset[i])),
    );
    const seeds = sequence(runs - 2 * pairs, (k) => seed + k);
    const outcomes = yield [angles, ...sides].map((at, k) => ({
      x: pointAt(at),
      replications: k === 0 ? seeds : [seed],
    }));
    const [level, ...values] = outcomes.map(([outcome]) => (outcome.ok ? outcome.value : NaN));
    const slopes = offsets.map((_, k) => values[2 * k] / 2 - values[2 * k + 1] / 2);
    const rises = offsets.map((_, k) => values[2 * k] / 2 + values[2 * k + 1] / 2 - level);
    if (Number.isNaN(level)) angles = working;
    else search.recommend(pointAt((working = angles)), level);
    if (slopes.every(Number.isNaN)) radius *= Math.exp(-RESIZING);
    if (rises.every(Number.isNaN)) continue;

    const weight = clamp((2 * pairs) / dimension, 1 / ++measured, 1);
    square += weight * (mean(capped(slopes, Math.sqrt(square)).map((slope) => slope * slope)) - square);
    const slope = Math.sqrt(square);
    rise += weight * (mean(capped(rises, Math.max(Math.abs(rise), toRise * slope))) - rise);
    const wantedRise = toRise * slope;
    radius = Math.min(RADIUS.most, radius * Math.exp(((RESIZING * pairs) / dimension) * resizing(rise, wantedRise)));
    if (slope === 0) continue;

    // Where only one run of a pair fails, the way down is taken to lead away from it.
    const failed = (k: number) => Number(Number.isNaN(values[k]));
    const pulls = slopes.map((own, k) =>
      Number.isNaN(own)
        ? slope * (failed(2 * k) - failed(2 * k + 1))
        : clamp(own, -MOST_DIFFERENCE * slope, MOST_DIFFERENCE * slope),
    );
    // Equation (15).
    const gain = (FIRST_GAIN[noise] * Math.sqrt(PAIRS / pairs) * search.remaining()) / search.budget;
    const step = combine(offsets, pulls);
    angles = angles.map((angle, i) => angle - (gain * step[i]) / (2 * Math.max(rise, wantedRise)));
  }
};

/** From −1 to shrink, to 1 to widen. Where nothing differs, it widens. */
function resizing(rise: number, wanted: number): number {
  return wanted > 0 ? clamp(1 - rise / wanted, -1, 1) : rise > 0 ? -1 : 1;
}

/** The differences of the pairs that worked, each held to a few times the usual size. */
function capped(differences: readonly number[], usual: number): number[] {
  const known = differences.filter((difference) => !Number.isNaN(difference));
  const most = MOST_DIFFERENCE * (usual || median(known.map(Math.abs)) || Infinity);
  return known.map((difference) => clamp(difference, -most, most));
}
