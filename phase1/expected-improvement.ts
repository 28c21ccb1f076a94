// The default Phase I: a Latin hypercube, and then the runs from which a model of the whole domain expects most.
// The equations are numbered as in docs/default-search.md.
import { indexOfLeast, moveShortOfBounds, sequence, sortedBy } from "../src/core/numerics/vectors.js";
import type { Point } from "../src/core/protocol.js";
import { roundUp, sample, type GlobalMethod, type Search } from "../src/core/search.js";
import { likelyWidths, scatterAbout } from "../src/core/space/start-scale.js";
import { normalCdf } from "../src/core/statistics/distributions.js";
import {
  Ellipsoid,
  LinkedFitter,
  nearby,
  SEARCH_RULES,
  type FitRules,
  type GaussianProcess,
  type Projection,
} from "../src/surrogate/index.js";
import { spread } from "./space-filling.js";

export interface ModelledDesignRules extends Pick<FitRules, "thoroughUpTo"> {
  /** The share of the runs that goes to the Latin hypercube. */
  readonly spreadShare: number;
  /** The factor on the model's standard errors, which are too small while it has few runs. */
  readonly optimism: number;
  /** A move goes at most this share of the way to a bound. */
  readonly boundShare: number;
}

/** The model's unit of length, as a share of the domain's diagonal. */
const RADIUS = 0.2;
/** The most fits, which keeps the time for each run bounded. */
const MOST_FITS = 12;
/** The best candidate is found among random ones, and then among moves from the few best, in passes. */
const CANDIDATES = { random: 60, leaders: 5, moves: 30, passes: 4, longestMove: 0.2, shortestMove: 0.01 };

/** Equation (3): the mean of max(0, G), for a normal gain G. */
export function expectedImprovement(gain: number, deviation: number): number {
  if (!(deviation > 0)) return Math.max(0, gain);
  const z = gain / deviation;
  return gain * normalCdf(z) + (deviation * Math.exp(-0.5 * z * z)) / Math.sqrt(2 * Math.PI);
}

export function modelledDesign(rules: ModelledDesignRules): GlobalMethod {
  return function* (search) {
    const { domain, budget, batch, dimension, archive, noise, start } = search;
    const first = roundUp(Math.max(dimension + 2, rules.spreadShare * budget), batch);
    yield* sample(search, spread(search, Math.min(budget, first)));
    const runsPerFit = roundUp(Math.max(1, search.remaining() / MOST_FITS), batch);
    // Under CRN all these runs share one seed, whose sample path has no noise of its own.
    const fitter = new LinkedFitter(dimension, noise === "crn" ? "none" : noise, true, {
      ...SEARCH_RULES,
      thoroughUpTo: rules.thoroughUpTo,
    });
    while (search.remaining() > 0) {
      const [sites, before] = [archive.successful(), search.remaining()];
      const { x } = sites[indexOfLeast(sites.map(({ mean }) => mean))];
      const widths = likelyWidths(domain, start, x);
      const ellipsoid = Ellipsoid.aligned(
        x,
        widths.map((width) => width * RADIUS * Math.sqrt(dimension)),
      );
      const fitted = fitter.fit(ellipsoid, nearby(sites, ellipsoid, { keepsPenalties: true }).near);
      const count = Math.min(search.remaining(), runsPerFit);
      const points = fitted ? choose(fitted.surrogate.process, search, widths, count, rules) : [];
      yield* sample(search, [...points, ...spread(search, count - points.length)]);
      // A small discrete domain can run out of new points.
      if (search.remaining() === before) return;
    }
  };
}

interface Prospect {
  readonly prediction: Projection;
  readonly variance: number;
}

/** Greedily, each point with the variance that those before it would leave. */
function choose(
  process: GaussianProcess,
  search: Search,
  widths: readonly number[],
  count: number,
  { optimism, boundShare }: ModelledDesignRules,
): Point[] {
  const { domain, random, archive } = search;
  const { ellipsoid, data } = process;
  const fitted = process.fittedValues();
  const lowest = Math.min(...fitted);
  const failures = archive.sites.filter(({ count, failures }) => count === 0 && failures > 0).map(({ x }) => x);
  const successes = data.map(({ point }) => point.x);
  const isLikelyToWork = (x: Point) => {
    if (failures.length === 0) return true;
    const about = ellipsoid.movedTo(x);
    const nearest = (others: readonly Point[]) => Math.min(...others.map((other) => about.squaredNormOf(other)));
    return nearest(successes) < nearest(failures);
  };
  const candidatesAt = (points: readonly Point[]) =>
    points
      .filter((x) => !archive.find(x)?.next && isLikelyToWork(x))
      .map((x): Prospect => {
        const prediction = process.predict(ellipsoid.locate(x));
        return { prediction, variance: Math.max(0, process.covariance(prediction, prediction)) };
      });
  const loss = ({ prediction, variance }: Prospect) =>
    -expectedImprovement(lowest - prediction.mean, optimism * Math.sqrt(variance));
  const moved = (x: Point) => {
    const length = CANDIDATES.longestMove * (CANDIDATES.shortestMove / CANDIDATES.longestMove) ** random.uniform();
    return domain.snap(
      moveShortOfBounds(
        x,
        widths.map((width) => width * length * random.normal()),
        boundShare,
      ),
    );
  };

  let candidates = candidatesAt(scatterAbout(domain, ellipsoid.centre, widths, CANDIDATES.random, random.uniform));
  let leaders = sortedBy(data, (_, i) => fitted[i]).map(({ point }) => point.x);
  for (let pass = 0; pass < CANDIDATES.passes && leaders.length > 0; pass++) {
    const from = leaders.slice(0, CANDIDATES.leaders);
    candidates.push(...candidatesAt(sequence(CANDIDATES.moves, (k) => moved(from[k % from.length]))));
    leaders = sortedBy(candidates, loss).map(({ prediction }) => prediction.point.x);
  }
  const chosen: Point[] = [];
  while (chosen.length < count && candidates.length > 0) {
    const { prediction: next } = candidates[indexOfLeast(candidates.map(loss))];
    if (chosen.push(next.point.x) === count) break;
    const own = process.covariance(next, next);
    candidates = candidates
      .filter(({ prediction }) => String(prediction.point.x) !== String(next.point.x))
      .map(({ prediction, variance }) => {
        const explained = process.covariance(prediction, next) ** 2 / own / process.covariance(prediction, prediction);
        return { prediction, variance: variance * Math.max(0, 1 - explained) };
      });
  }
  return chosen;
}
