// The default Phase I: a Latin hypercube, and then the runs from which a model of the whole domain expects most.
// The equations are numbered as in docs/default-search.md.
import { choose, fromModel } from "../src/acquisition/choose.js";
import { indexOfLeast, moveShortOfBounds, sequence, sortedBy } from "../src/core/numerics/vectors.js";
import type { Point } from "../src/core/protocol.js";
import { roundUp, sample, type GlobalMethod, type Search } from "../src/core/search.js";
import { likelyWidths, scatterAbout } from "../src/core/space/start-scale.js";
import { normalCdf } from "../src/core/statistics/distributions.js";
import {
  chanceOfSuccess,
  Ellipsoid,
  errorOf,
  Model,
  nearby,
  OutputFitter,
  type DenseOutput,
  type OutputRules,
} from "../src/surrogate/index.js";
import { spread } from "./space-filling.js";

export interface ModelledDesignRules extends Pick<OutputRules, "thoroughUpTo" | "triesScales"> {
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
    const fitter = new OutputFitter(dimension, noise === "crn" ? "none" : noise, { ...rules, isObjective: true });
    while (search.remaining() > 0) {
      const [sites, before] = [archive.successful(), search.remaining()];
      const { x } = sites[indexOfLeast(sites.map(({ mean }) => mean))];
      const widths = likelyWidths(domain, start, x);
      const extents = widths.map((width) => width * RADIUS * Math.sqrt(dimension));
      const ellipsoid = Ellipsoid.aligned(x, extents);
      const fitted = fitter.fit(ellipsoid, nearby(sites, ellipsoid, { keepsPenalties: true }).near);
      const count = Math.min(search.remaining(), runsPerFit);
      const points = fitted ? choosePoints(fitted, search, widths, count, rules) : [];
      yield* sample(search, [...points, ...spread(search, count - points.length)]);
      // A small discrete domain can run out of new points.
      if (search.remaining() === before) return;
    }
  };
}

function choosePoints(
  output: DenseOutput,
  { domain, random, archive }: Search,
  widths: readonly number[],
  count: number,
  { optimism, boundShare }: ModelledDesignRules,
): Point[] {
  const { ellipsoid, data } = output.process;
  const fitted = output.process.fittedValues();
  const lowest = Math.min(...fitted);
  const points = data.map(({ point }) => point.x);
  const model = new Model([output], chanceOfSuccess(ellipsoid, points, archive.failing()));
  // The gain is on the output's own scale, as `lowest` is, since its errors are normal there.
  const improvement = fromModel(model, ({ outputs: [known] }, x) => {
    const value = known.at(x);
    return expectedImprovement(lowest - value.mean, optimism * errorOf(known, value));
  });
  // An expected improvement only falls as the error does. Another gain may not.
  const acquisition = { ...improvement, isDiminishing: true };

  const seen = new Set<string>();
  const isNew = (x: Point) => domain.isPlain || (seen.size < seen.add(String(x)).size && !archive.find(x)?.next);
  const isOpen = (x: Point) => isNew(x) && model.success(x) > 0.5;
  const moved = (x: Point) => {
    const length = CANDIDATES.longestMove * (CANDIDATES.shortestMove / CANDIDATES.longestMove) ** random.uniform();
    const step = widths.map((width) => width * length * random.normal());
    return domain.snap(moveShortOfBounds(x, step, boundShare));
  };
  const movesFrom = (ranked: readonly Point[]) => {
    const leaders = ranked.slice(0, CANDIDATES.leaders);
    return leaders.length > 0
      ? sequence(CANDIDATES.moves, (k) => moved(leaders[k % leaders.length])).filter(isOpen)
      : [];
  };
  const candidates = [
    ...scatterAbout(domain, ellipsoid.centre, widths, CANDIDATES.random, random.uniform).filter(isOpen),
    ...movesFrom(sortedBy(points, (_, i) => fitted[i])),
  ];
  const refinements = sequence(CANDIDATES.passes - 1, () => movesFrom);
  return choose(acquisition, candidates, { count, refinements });
}
