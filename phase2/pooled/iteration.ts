// One iteration of a local search: fit the model, judge the last step, move, reshape the region and plan more runs.
// It takes a state and gives the next. The equations are numbered as in docs/default-search.md.
import { assertInvariant } from "../../src/core/invariants.js";
import { distance } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import {
  chanceOfSuccess,
  nearby,
  PLAIN,
  runVariance,
  type Ellipsoid,
  type LocalPoint,
  type Projection,
} from "../../src/surrogate/index.js";
import { curvatureAt } from "./curvature.js";
import type { Subproblem } from "./descent.js";
import { nextIncumbent } from "./incumbent.js";
import { loudLimits, violationAt } from "./models/limits.js";
import type { LocalModel, ModelFitter } from "./models/local-model.js";
import { pairsAbout, planRound, pointsPerRound, type Round } from "./round.js";
import type { RunLog } from "./sampler.js";
import type { Subdomain } from "./subdomain.js";
import { growthOf, hasShrunk, reshaped, scaled, withinScale } from "./trust-region.js";
import { TUNING } from "./tuning.js";

/** What the model says of the centre, in the objective's units. Under CRN, levels hold only up to the seeds' luck. */
export interface Outlook {
  readonly level: number;
  readonly standardError: number;
  /** The standard deviation of one run. */
  readonly noise: number;
  /** How far the limits seem to be missed. */
  readonly violation: number;
  /** The gain of the last steps, the older ones discounted. */
  readonly recentGain: number;
  /** How much lower the level may yet get. */
  readonly expectedGain: number;
}

export interface LocalState {
  /** The trust region, about the model's minimum. */
  readonly ellipsoid: Ellipsoid;
  /** The centre before that, to which the search returns if the runs do not bear the step out. */
  readonly previous?: Point;
  /** What the model promised of that step, in the objective's units, and how far the next may go, in radii. */
  readonly promise?: { readonly gain: number; readonly reach: number };
  /** The latest centre that is known to work, or lies far from any failure, and that no long untested step led to. */
  readonly answer: Point;
  readonly estimate: Outlook;
  /** The runs to make next. */
  readonly round?: Round;
  readonly isConverged: boolean;
  /** Whether all the runs nearby are alike. */
  readonly isOnPlateau?: boolean;
}

export interface RoundContext {
  readonly log: RunLog;
  readonly fitModel: ModelFitter;
  readonly subdomain: Subdomain;
  /** What this local search has used. */
  readonly rounds: number;
  readonly runs: number;
}

export const NO_ESTIMATE: Outlook = {
  level: Infinity,
  standardError: Infinity,
  noise: 0,
  violation: 0,
  recentGain: 0,
  expectedGain: Infinity,
};

/** A step may go where a run is likelier to work than this, and an answer that was never run must be all but sure to. */
const CHANCE = { toStep: 0.6, toAnswer: 0.99 };
/** A shorter step, in radii, or a smaller loss, in the model's units, is within the model's ordinary drift. */
const REFUTABLE = { length: 0.7, loss: 0.1 };
/** A shorter step, in radii, promises too little to judge the model by. */
const LEAST_JUDGED_STEP = 0.3;
/** In the model's units. Less noise than this could not pass for the whole of a region's shape. */
const NOTABLE_NOISE = 0.25;
/** Up to so many parameters, runs lie close enough together to show their noise without repeats. */
const MOST_DENSE = 3;
/** Expected gains are the sum of a series in which each step gains this share of the one before. */
const GAIN_DECAY = 0.6;
/** Without a model, a flat region is widened and one full of failures narrowed, for so many rounds at most. */
const BLIND = { widening: 1.5, narrowing: 0.7, rounds: 10 };

export function iterate(state: LocalState, context: RoundContext): LocalState & { round: Round } {
  const { log, subdomain } = context;
  const { search, failures, observations, diagnoses } = log;
  const hasFailed = failures.some((x) => distance(x, state.ellipsoid.centre) === 0);
  const ellipsoid = hasFailed ? state.ellipsoid.movedTo(state.answer) : state.ellipsoid;
  const { near, penalties } = nearby(observations, ellipsoid, { keepsPenalties: diagnoses.objective.hasTails });
  const seen = near.length >= 3 ? context.fitModel(ellipsoid, near) : undefined;
  if (!seen || seen === "infeasible")
    return withoutModel({ ...state, ellipsoid }, context, seen ?? (near.length >= 3 ? "flat" : "failing"));

  const working = near.map(({ x }) => x);
  const chance = chanceOfSuccess(ellipsoid, working, [...failures, ...penalties.map(({ x }) => x)]);
  const subproblem = { ellipsoid, subdomain, isAllowed: (point: LocalPoint) => chance(point.x) > CHANCE.toStep };
  const { local, best, from, isRejected, reach } = nextStep(state, seen, subproblem);

  const isSafe = ({ point }: Projection) =>
    chance(point.x) > CHANCE.toAnswer || working.some((x) => distance(x, point.x) === 0);
  const gain = local.valueAt(from) - local.valueAt(best);
  const noise = local.sensitivity * Math.sqrt(runVariance(local.model.weights, 0));
  const curvature = curvatureAt(local, best, noise, subdomain);
  const stepLength = distance(from.point.whitened, best.point.whitened);
  const mustTry = (gain > noise && stepLength > 0.01) || !isSafe(best);
  const isExact = diagnoses.objective.isExact && !local.limitModels;
  const round = planRound(search, { local, best, curvature, subdomain, mustTry, chance, spent: context.runs, isExact });
  const violation = violationAt(local, best.point);
  // Outside a loud limit, only wider runs can show the way back.
  const isLost = violation > 0 && loudLimits(local).length > 0;
  const usualGrowth = isRejected ? TUNING.rejectionShrink : growthOf(round.lengths ?? [], stepLength);
  const growth = isLost ? TUNING.hiddenGrowth : usualGrowth;
  // A model of single runs can take their noise for narrow wells, and then asks for ever nearer runs. Repeats expose that.
  const isSparse = search.noise === "white" && !isExact && search.dimension > MOST_DENSE;
  const isDoubted = isSparse && growth < TUNING.doubtedShrinking && noise > NOTABLE_NOISE;
  const next = subdomain.keepingNeighbours(withinScale(reshaped(ellipsoid, best.point.x, curvature, growth), search));
  assertInvariant(
    () => next.centre.every((part) => part >= 0 && part <= 1) && search.domain.admits(next.centre),
    "the centre lies in the domain",
  );

  const { base, scale, link = PLAIN } = local;
  // A batch has few rounds, and the search would never settle if each counted as one.
  const usualRounds = Math.max(1, pointsPerRound(search) / pointsPerRound({ ...search, batch: 1 }));
  const recentGain = Math.max(gain * scale, GAIN_DECAY ** usualRounds * state.estimate.recentGain);
  // Under noise, neither the answer nor the level by which searches are compared may rest on a mere promise.
  const isNoisy = search.noise !== "none" && !diagnoses.objective.isExact;
  const isUntested = isNoisy && stepLength > REFUTABLE.length;
  const estimate = {
    level: link.invert(base + seen.surface.value((isNoisy && gain > noise ? from : best).point) * scale),
    standardError: local.sensitivity * Math.sqrt(Math.max(0, local.model.covariance(best, best))) * scale,
    noise: noise * scale,
    violation: violation * (local.limitModels?.at(0)?.scale ?? 0),
    recentGain,
    expectedGain: recentGain / (1 - GAIN_DECAY) + curvature.expectedGap * scale,
  };
  return {
    ellipsoid: next,
    previous: from.point.x,
    promise: { gain: gain * scale, reach },
    answer: (isUntested ? [from] : [best, from]).find(isSafe)?.point.x ?? state.answer,
    estimate,
    round: isDoubted ? { ...round, replications: Math.max(2, round.replications) } : round,
    isConverged: hasShrunk(next, search.domain) || scale < 1e-14 * Math.abs(base),
  };
}

/** Judges the last step by the model that now holds the runs at and about its end, and takes the next. */
function nextStep({ previous: last, promise }: LocalState, seen: LocalModel, subproblem: Subproblem) {
  const { ellipsoid } = subproblem;
  const lastReach = promise?.reach ?? TUNING.longestStep;
  const onward = nextIncumbent(seen, subproblem, ellipsoid.centre, lastReach);
  const { local } = onward;
  const [centre, previous] = [ellipsoid.centre, last ?? ellipsoid.centre].map((x) =>
    local.model.predict(ellipsoid.locate(x)),
  );
  // Equation (7).
  const loss = local.valueAt(centre) - local.valueAt(previous);
  const error = local.sensitivity * local.model.differenceError(centre, previous);
  const length = Math.sqrt(previous.point.squaredNorm);
  const isRejected = length > REFUTABLE.length && loss > Math.max(TUNING.rejectionErrors * error, REFUTABLE.loss);
  const promised = (promise?.gain ?? 0) / local.scale;
  const fellShort = length > LEAST_JUDGED_STEP && promised > REFUTABLE.loss && -loss < TUNING.keptPromise * promised;
  const reach = fellShort ? Math.max(TUNING.leastReach, length / 2) : Math.min(TUNING.longestStep, 2 * lastReach);
  const { point } = isRejected ? previous : centre;
  const move =
    isRejected || fellShort ? nextIncumbent(seen, subproblem, point.x, isRejected ? length / 2 : reach) : onward;
  return { ...move, from: move.local.model.predict(point), isRejected, reach };
}

/** Runs in random directions, while the runs nearby are too few, all alike, or all miss a limit by the same amount. */
function withoutModel(
  state: LocalState,
  { log: { search }, subdomain, rounds }: RoundContext,
  cause: "failing" | "flat" | "infeasible",
) {
  const count = pointsPerRound(search);
  const ellipsoid =
    rounds > 0 ? scaled(state.ellipsoid, cause === "failing" ? BLIND.narrowing : BLIND.widening) : state.ellipsoid;
  const points = pairsAbout(ellipsoid, search, count, 0.5, 1.5).slice(0, count);
  // A search that has descended onto a plateau is at its bottom.
  const hasDescended = cause === "flat" && state.estimate.level < Infinity;
  return {
    ...state,
    ellipsoid,
    estimate: cause === "infeasible" ? { ...state.estimate, violation: Infinity } : state.estimate,
    round: { blocks: [points.map((x) => subdomain.snap(x))], replications: 1 },
    isConverged: hasDescended || (cause !== "failing" && rounds > BLIND.rounds),
    isOnPlateau: cause === "flat",
  };
}
