// Tests a learned likelihood on runs that it has not seen. Each is taken as the data, and must pick out its own parameters
// from among those of its wave. For a true likelihood, the chances that it gives them are exactly calibrated.
import { lineMinimum } from "../../../core/numerics/line-minimum.js";
import { clamp, sortedBy, sum } from "../../../core/numerics/vectors.js";
import { mean, standardDeviation } from "../../../core/statistics/summaries.js";
import type { Approximation } from "../approximation.js";
import type { Trial } from "../data-model.js";
import type { SyntheticLikelihood } from "../likelihood/synthetic-likelihood.js";

export interface Contest {
  /** Of the run's values, at the places of its rivals and at its own, which is `own`. */
  readonly logLikelihoods: Float64Array;
  readonly places: readonly Float64Array[];
  readonly own: number;
  readonly misfit: number;
}

/** The likelihood need only be right near the data. Runs may be picked by their outputs without spoiling the test. */
const NEAREST_SHARE = 0.6;
const MOST_RIVALS = 120;

export function contestsOf(
  approximation: Approximation,
  likelihood: SyntheticLikelihood,
  fresh: readonly Trial[],
): Contest[] {
  const trials = fresh.filter(({ values }) => values).slice(0, MOST_RIVALS);
  const places = trials.map(({ place }) => place);
  const expectations = places.map((place) => likelihood.expectationAt(approximation.inputOf(place)));
  const [data, ...rows] = [approximation.model.observed, ...trials.map(({ values }) => values!)].map((values) =>
    likelihood.scaled(values),
  );
  const spreads = data.map((_, j) => standardDeviation(rows.map((row) => row[j])) || Infinity);
  const nearest = sortedBy([...rows.keys()], (i) =>
    sum(rows[i].map((value, j) => Math.abs(value - data[j]) / spreads[j])),
  );
  return nearest.slice(0, Math.round(NEAREST_SHARE * rows.length)).map((own) => {
    const judged = expectations.map(likelihood.given(trials[own].values!));
    return {
      logLikelihoods: Float64Array.from(judged, ({ logLikelihood }) => logLikelihood),
      places,
      own,
      misfit: judged[own].misfit,
    };
  });
}

function chancesOf({ logLikelihoods }: Contest, power: number): Float64Array {
  const highest = Math.max(...logLikelihoods);
  const weights = logLikelihoods.map((value) => Math.exp(power * (value - highest)));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** The least power, and the gain in the log score that a power below 1 must bring. */
const LEAST_POWER = 0.05;
const LEAST_GAIN = 1.5;
/** One run that the likelihood finds impossible costs no more than this chance does. */
const LEAST_CHANCE = 1e-5;

/** The power of the likelihood that gives the true parameters the best log score. Below 1, it widens the posterior. */
export function temperingOf(contests: readonly Contest[]): number {
  const loss = (power: number) => -sum(contests.map((one) => Math.log(LEAST_CHANCE + chancesOf(one, power)[one.own])));
  const best = lineMinimum(loss, [LEAST_POWER, 1], { spacing: 0.2, tolerance: 0.01 });
  return loss(1) - best.value > LEAST_GAIN ? best.x : 1;
}

/** How often the middle 95% of a run's chances held its own parameters, over the first `dimension` coordinates. */
export function coverageOf(contests: readonly Contest[], power: number, dimension: number): number {
  return mean(
    contests.flatMap((contest) => {
      const [{ places, own }, chances] = [contest, chancesOf(contest, power)];
      return Array.from(places[own].subarray(0, dimension), (value, i) => {
        const below = sum(chances.filter((_, k) => places[k][i] < value));
        const level = Math.max(1e-9, sum(chances.filter((_, k) => places[k][i] === value)));
        // The run's own rank is anywhere within its share of the chances.
        return clamp((Math.min(below + level, 0.975) - Math.max(below, 0.025)) / level, 0, 1);
      });
    }),
  );
}
