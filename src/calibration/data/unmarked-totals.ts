// Notices a column of running totals that is matched to an output which is not one.
import { finding, type Finding } from "../../core/messages/findings.js";
import { groupedBy } from "../../core/numerics/vectors.js";
import { normalCdf } from "../../core/statistics/distributions.js";
import type { Observations, Series } from "./points.js";

/** Fewer steps from row to row may well all rise by chance. */
const LEAST_STEPS = 7;
/** Beyond a Poisson count's scatter, real reports vary by at least about this share. */
const LEAST_SCATTER = 0.1;
/** Counts that grow so steeply that they would more likely than not never fall are ordinary growth. */
const ORDINARY_CHANCE = 0.5;
const NAME_OF_TOTAL = /(^|[^a-z])(cum|total|(to.?date|so.?far)($|[^a-z]))/i;
/** A solver's running total may dip by this share of itself. */
const ROUNDING_ERROR = 1e-6;
/** Noise on a rising curve seldom takes it down to this share of its peak, as the end of an outbreak does. */
const AFTER_WAVE = 0.5;

const isBelow = (value: number, other: number) => value < other - ROUNDING_ERROR * Math.abs(other);

/**
 * Whether a run rises and then falls, as each period's counts do. A fall alone says little, since a line or a growth
 * curve falls wherever its rate is negative. `steps` are the places that follow another of their group.
 */
function hasWave(values: Float64Array, steps: readonly number[]): boolean {
  const own = steps.flatMap((j) => [values[j - 1], values[j]]);
  if (own.some((value) => value < 0)) return false;
  const share = own.every(Number.isInteger) ? 1 : AFTER_WAVE;
  let peak = 0;
  return steps.some((j, k) => {
    if (steps[k - 1] !== j - 1) peak = 0;
    if (isBelow(values[j - 1], values[j])) peak = Math.max(peak, values[j]);
    return isBelow(values[j], share * peak);
  });
}

/** The chance that the second of two independent counts, with these means, is not below the first. */
function chanceOfNoFall(before: number, after: number): number {
  const variance = before + after + LEAST_SCATTER ** 2 * (before ** 2 + after ** 2);
  return variance > 0 ? normalCdf((after - before + 0.5) / Math.sqrt(variance)) : 1;
}

export class UnmarkedTotals {
  /** Each series that looks like running totals, with its points that follow another of their group. */
  private readonly suspects = new Map<Series, number[]>();
  /** Those whose output has been seen to fall, and so is no running total. */
  private readonly mismatched = new Set<Series>();

  constructor({ points }: Observations) {
    for (const [series, own] of groupedBy(points.keys(), (j) => points[j].series)) {
      const isCount = (j: number) => Number.isInteger(points[j].value) && points[j].value! >= 0;
      if (series.isCumulativeStated || !own.every(isCount)) continue;
      const steps = own.slice(1).filter((j) => points[j].group === points[j - 1].group);
      // Replicates are sorted by their values, and so never fall.
      const hasReplicates = series.keying.columns.length > 0 && steps.some((j) => points[j].key === points[j - 1].key);
      const pairs = steps.map((j) => [points[j - 1].value!, points[j].value!]);
      const isRising = pairs.every(([a, b]) => a <= b) && pairs.filter(([a, b]) => a < b).length >= LEAST_STEPS / 2;
      if (hasReplicates || steps.length < LEAST_STEPS || !isRising) continue;
      const chance = pairs.reduce((product, [a, b]) => product * chanceOfNoFall(a, b), 1);
      if (chance < ORDINARY_CHANCE || NAME_OF_TOTAL.test(series.column)) this.suspects.set(series, steps);
    }
  }

  /** Whether another run could add a warning. */
  get isOpen(): boolean {
    return this.mismatched.size < this.suspects.size;
  }

  /** `values` are one run's, one for each observation. */
  see(values: Float64Array): void {
    const falls = (j: number) => isBelow(values[j], values[j - 1]);
    for (const [series, steps] of this.suspects)
      if (NAME_OF_TOTAL.test(series.column) ? steps.some(falls) : hasWave(values, steps)) this.mismatched.add(series);
  }

  get findings(): Finding[] {
    return [...this.suspects.keys()]
      .filter((series) => this.mismatched.has(series))
      .map(({ column, output }) =>
        finding(
          "unmarked-totals",
          output,
          `The column "${column}" never falls, as if it held running totals, but the output ${output} is no running total. ` +
            "If it does hold them, the fit is wrong: give each row's own count, or have the simulator give running totals too and add cumulative: true. " +
            `If not, add cumulative: false to the match of ${output}.`,
        ),
      );
  }
}
