// Finds rare large values among a search's runs: those that lie far from what the runs around them give.
import type { Site } from "../../core/archive.js";
import { distance, indexOfLeast, sortedBy } from "../../core/numerics/vectors.js";
import type { Noise } from "../../core/protocol.js";
import { median } from "../../core/statistics/summaries.js";

/** The runs at one point that share their seed with no run nearer the answer. */
export interface IndependentRuns {
  readonly site: Site;
  readonly values: readonly number[];
}

export interface RareValue {
  readonly site: Site;
  readonly value: number;
  /** How far it lies above the usual value there. */
  readonly size: number;
}

export interface RareValues {
  /** Nearest first, from the answer's own. */
  readonly samples: readonly IndependentRuns[];
  /** None, unless runs at one and the same point have shown such a jump. */
  readonly rare: readonly RareValue[];
  /** While there are none: lone runs that stand out, largest first. Only a repeat tells noise from a rough objective. */
  readonly suspects: readonly RareValue[];
}

/** The work grows as the square of this. */
const MOST_RUNS = 1000;
/** The runs around a point from which its usual value and scatter are judged, and the fewest that will do. */
const NEIGHBOURHOOD = { runs: 24, least: 8 };
/** In median absolute deviations. That is 9 standard deviations of normal noise, as the scatter is known only roughly. */
const RARE_DEVIATIONS = 14;
/** Noise often grows with the value. So a jump speaks for the answer only if it dwarfs its point's height above it. */
const JUMP_OVER_HEIGHT = 3;
/** A lone run must stand out from each of so many nearest points. */
const ADJACENT_POINTS = 3;
/** Differences below this share of a value are rounding. */
const ROUNDING = 1e-9;

function independentSamples(answer: Site, sites: readonly Site[], noise: Noise): IndependentRuns[] {
  const samples: IndependentRuns[] = answer.count > 0 ? [{ site: answer, values: answer.values }] : [];
  const seeds = new Set<number>();
  let runs = 0;
  for (const site of sortedBy(sites, ({ x }) => distance(x, answer.x))) {
    if (runs >= MOST_RUNS) break;
    if (site === answer) continue;
    const values = noise === "crn" ? site.values.filter((_, i) => !seeds.has(site.replications[i])) : site.values;
    for (const replication of site.replications) seeds.add(replication);
    if (values.length > 0) samples.push({ site, values });
    runs += values.length;
  }
  return samples;
}

/** The first samples, as many as it takes to hold so many runs. */
export function holding(samples: readonly IndependentRuns[], runs: number): IndependentRuns[] {
  const end = samples.findIndex(({ values }) => (runs -= values.length) <= 0);
  return samples.slice(0, end < 0 ? undefined : end + 1);
}

function neighboursOf({ x }: Site, samples: readonly IndependentRuns[]): IndependentRuns[] {
  const distances = Float64Array.from(samples, ({ site }) => distance(site.x, x));
  const radius = distances.toSorted()[Math.min(NEIGHBOURHOOD.runs, samples.length - 1)];
  const near = samples.filter((_, k) => distances[k] <= radius);
  return sortedBy(near, ({ site }) => distance(site.x, x));
}

/** The usual value of the first of these runs, and the least jump from it that counts as rare. */
function usualOf(nearestFirst: readonly IndependentRuns[]): { level: number; threshold: number } {
  const values = holding(nearestFirst, NEIGHBOURHOOD.runs).flatMap((sample) => sample.values);
  const level = median(values);
  const scatter = median(values.map((value) => Math.abs(value - level)));
  return { level, threshold: Math.max(RARE_DEVIATIONS * scatter, ROUNDING * Math.abs(level)) };
}

/** The median of a site's runs. Of two middle ones it takes the one nearer `level`, since the other may be rare. */
function middleOf({ values }: Site, level: number): number {
  const sorted = Float64Array.from(values).sort();
  const middles = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  return middles[indexOfLeast(middles.map((value) => Math.abs(value - level)))];
}

/** `answer` holds the fresh runs at the answer, if there are any yet, and `sites` those of the search. */
export function findRareValues(answer: Site, sites: readonly Site[], noise: Noise): RareValues {
  const samples = independentSamples(answer, sites, noise);
  if (samples.flatMap(({ values }) => values).length < NEIGHBOURHOOD.least) return { samples, rare: [], suspects: [] };
  const atAnswer = usualOf(samples);
  const remoteness = ({ x }: Site) => distance(x, answer.x);

  const jumpsAt = ({ site, values }: IndependentRuns): RareValue[] => {
    const isLone = site.count === 1;
    if ((isLone ? Math.abs(site.mean - atAnswer.level) : site.highest - site.lowest) <= atAnswer.threshold) return [];
    const neighbours = neighboursOf(site, samples);
    const { level, threshold } = usualOf(neighbours);
    let usual = middleOf(site, level);
    if (isLone) {
      const adjacent = neighbours.filter((other) => other.site !== site).slice(0, ADJACENT_POINTS);
      // The outermost run on a slope stands out too.
      if (adjacent.every((other) => remoteness(other.site) < remoteness(site))) return [];
      const levels = adjacent.map((other) => middleOf(other.site, level));
      usual = Math.min(Math.max(site.mean, Math.min(...levels)), Math.max(...levels));
    }
    const least = Math.max(threshold, atAnswer.threshold, JUMP_OVER_HEIGHT * Math.abs(usual - atAnswer.level));
    return values.map((value) => ({ site, value, size: value - usual })).filter(({ size }) => Math.abs(size) > least);
  };

  const jumps = samples.flatMap(jumpsAt);
  const proved = jumps.filter(({ site }) => site.count > 1);
  if (proved.length === 0) return { samples, rare: [], suspects: sortedBy(jumps, ({ size }) => -Math.abs(size)) };
  const isLikeProved = ({ size }: RareValue) => proved.some((other) => size / other.size > 0.5);
  return { samples, rare: jumps.filter(isLikeProved), suspects: [] };
}
