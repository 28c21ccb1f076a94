// The runs of a posterior, in waves. The first is drawn from the prior, and the last tests what the others have taught.
import { clamp, sequence } from "../../core/numerics/vectors.js";
import type { Noise, Outcome, Point } from "../../core/protocol.js";
import { roundUp } from "../../core/search.js";
import type { EpochContext, Plan, Run } from "../../run/task.js";
import type { Calibration } from "../../calibration/calibration.js";
import type { Trial } from "./data-model.js";
import type { Learner } from "./learner.js";
import { TUNING } from "./tuning.js";

const PHASE = "posterior";

export interface WaveRules {
  readonly calibration: Calibration;
  readonly noise: Noise;
  readonly batch: number;
  /** The user's start, which is run with the first wave. */
  readonly start?: Point;
  /** Runs from other studies, and from this one's earlier epochs. */
  readonly known: readonly (Pick<Run, "point" | "value" | "outputs"> & Partial<Pick<Run, "phase" | "seed">>)[];
  /** The runs to leave for the answer, once it is known whether the simulator is stochastic. */
  reserve(isStochastic: boolean): number;
}

const leastWave = (dimension: number) => TUNING.waves.runsPerCoordinate * (dimension + 2);

/** A wave from the prior, one that is placed, and one that tests. */
export const leastRuns = (dimension: number) => TUNING.waves.least * leastWave(dimension);

/** The first wave repeats so many of its runs, and each later wave one, for as long as no repeat has differed. */
const FIRST_REPEATS = 3;

/** Gives the reason why a run first failed, if any did. */
export function* runWaves(learner: Learner, rules: WaveRules, epoch: EpochContext): Plan<string | undefined> {
  const { calibration, noise, batch, start, known } = rules;
  const { coordinates } = learner;
  const trialOf = (point: Point, outputs?: Run["outputs"]): Trial => ({
    point,
    place: coordinates.placeOf(point),
    values: outputs && calibration.read(outputs),
  });
  const reserve = () => rules.reserve(learner.model.isStochastic || (noise !== "none" && !learner.approximation));
  const room = () => epoch.remaining() - reserve();
  const least = leastWave(coordinates.leastSpreads.length);
  let replication = 0;
  let firstFailure: string | undefined;

  function* wave(count: number, repeats: number, isTest: boolean, given: readonly Point[] = []): Plan<Trial[]> {
    const repeated = noise === "none" || learner.model.isStochastic ? 0 : Math.min(repeats, count >> 1);
    const places = learner.propose(count - repeated - given.length, isTest);
    const proposed = [...given, ...places.map((place) => coordinates.pointOf(place))];
    const points = [...proposed.filter((point) => !learner.settledAt(point)), ...proposed.slice(0, repeated)];
    // Every run has a replication of its own, so that even under common random numbers the runs are independent.
    const requests = points.map((x) => ({ x, replications: [replication++] }));
    const outcomes: readonly (readonly Outcome[])[] = yield {
      phase: PHASE,
      stream: PHASE,
      requests,
      reserve: reserve(),
    };
    firstFailure ??= outcomes.flat().find((outcome) => !outcome.ok)?.reason;
    return [
      ...proposed.flatMap((point) => learner.settledAt(point) ?? []),
      ...outcomes.map(([outcome], k) => trialOf(points[k], outcome.ok ? outcome.outputs : undefined)),
    ];
  }

  const seeds = new Set<number>();
  // Runs that share a seed share their noise, and would make the simulator seem steadier than it is.
  const independent = known.filter(({ seed }) => noise === "none" || !seed || seeds.size < seeds.add(seed).size);
  const earlier = (isOwn: boolean) =>
    independent
      .filter(({ phase }) => (phase === PHASE) === isOwn)
      .map(({ point, value, outputs }) => trialOf(point, value === undefined ? undefined : (outputs ?? { value })));
  const own = earlier(true);
  // Earlier waves are learned in their order, since the region can narrow only by steps.
  const step = Math.max(least, Math.ceil(own.length / TUNING.waves.most.noisy));
  for (let first = 0; first < own.length; first += step) learner.learn(own.slice(first, first + step), true);
  if (!learner.approximation && room() > 0) {
    const count = Math.min(room(), roundUp(Math.max(least, Math.round(TUNING.firstShare * room())), batch));
    learner.learn(yield* wave(count, FIRST_REPEATS, false, start && [start]), false);
  }
  // A search's runs crowd together, so they come only once the whole prior has been seen.
  if (earlier(false).length > 0) learner.learn(earlier(false), false);

  const most = TUNING.waves.most[learner.model.isStochastic ? "noisy" : "exact"];
  const waves = clamp(Math.floor(room() / least), 1, most);
  for (const left of sequence(waves, (k) => waves - k)) {
    const count = Math.min(room(), roundUp(Math.round(room() / left), batch));
    if (count <= 0) break;
    learner.learn(yield* wave(count, 1, count === room()), true);
  }
  return firstFailure;
}
