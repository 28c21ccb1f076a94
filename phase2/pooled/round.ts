// The runs of one round: which points, and how often each.
import type { Point } from "../../src/core/protocol.js";
import type { Search } from "../../src/core/search.js";
import { median } from "../../src/core/statistics/summaries.js";
import { clamp, distinct, moveInCube, norm, sequence } from "../../src/core/numerics/vectors.js";
import type { Confinement } from "./confinement.js";
import { chooseRuns } from "./design.js";
import type { Frame, Place } from "./frame.js";
import { misfitVariance, runVariance } from "./kernel.js";
import type { Probe } from "./model.js";
import type { Survey } from "./survey.js";
import type { View } from "./view.js";

export interface Round {
  /** Under CRN, the points of a block share their seeds. */
  readonly blocks: readonly (readonly Point[])[];
  readonly replications: number;
  /** How far out each freely chosen point was meant to lie, before any rounding. */
  readonly reaches?: readonly number[];
}

export interface Situation {
  readonly view: View;
  readonly best: Probe;
  readonly survey: Survey;
  readonly confinement: Confinement;
  /** Whether the incumbent itself must be run. */
  readonly mustTry: boolean;
  readonly chance: (place: Place) => number;
  /** The runs that this basin has made. */
  readonly spent: number;
}

/** Beyond this, a larger batch is filled with replications, since choosing points takes the square of their number. */
const MOST_POINTS = 64;

export function pointsPerRound({ dimension, batch, noise }: Search): number {
  const wanted = Math.round(1.5 + 0.75 * dimension) + (noise === "crn" ? 2 : 0);
  if (batch <= wanted) return batch * Math.round(wanted / batch);
  const divisors = sequence(MOST_POINTS, (k) => k + 1).filter((count) => count >= wanted && batch % count === 0);
  return noise === "none" ? batch : (divisors.at(-1) ?? batch);
}

/** Mirror pairs about the centre, in random directions, from `low` to `high` radii out. */
export function pairsAbout(frame: Frame, { random }: Search, pairs: number, low: number, high: number): Point[] {
  return sequence(pairs, () => {
    const direction = frame.centre.map(() => random.normal());
    const length = (low * Math.exp(Math.log(high / low) * random.uniform())) / norm(direction);
    return [length, -length].map((signed) =>
      moveInCube(frame.centre, frame.offsetOf(direction.map((part) => part * signed))),
    );
  }).flat();
}

export function planRound(search: Search, situation: Situation): Round {
  const { view, best, survey, confinement, mustTry, chance } = situation;
  const { model } = view;
  const count = pointsPerRound(search);
  const moved = model.frame.movedTo(best.place.x);
  const around = pairsAbout(moved, search, 8 + 2 * search.dimension + count, 0.35, 1.6);
  const intended = new Map(around.map((x) => [model.probe(model.frame.locate(confinement.snap(x))), moved.reachOf(x)]));
  let probes = [...(mustTry ? [best] : []), ...intended.keys()];
  if (!confinement.isPlain) {
    const isNew = ({ place }: Probe, k: number) =>
      (mustTry && k === 0) || search.noise !== "none" || !search.archive.find(place.x)?.next;
    probes = distinct([...probes, best, ...survey.neighbours], ({ place }) => String(place.x)).filter(isNew);
    if (probes.length === 0) return { blocks: [], replications: 1 };
  }

  const replications = replicationsFor(search, situation, probes, count);
  const candidates = probes.map((probe) => {
    const height = view.heightAt(probe, best);
    const ownVariance = runVariance(model.weights, height) / replications + misfitVariance(model.weights, height);
    return { probe, ownVariance, chance: chance(probe.place) ** 4 };
  });
  const blocks = chooseRuns(model, best, survey.targets, candidates, {
    count: clamp(Math.floor(search.remaining() / replications), 1, count),
    isFirstForced: mustTry,
    seedShare: search.noise === "crn" ? 1 / replications : 0,
  });
  for (const { probe } of blocks.flat()) view.foresee?.(probe.place.x, view.heightAt(probe, best));
  const reaches = blocks
    .flat()
    .slice(Number(mustTry))
    .map(({ probe }) => intended.get(probe) ?? 1);
  return { blocks: blocks.map((block) => block.map(({ probe }) => probe.place.x)), replications, reaches };
}

/** Replication pays once one run is much noisier than the posterior that it is to sharpen. */
function replicationsFor(
  search: Search,
  { view, best, spent }: Situation,
  probes: readonly Probe[],
  count: number,
): number {
  if (search.noise === "none") return 1;
  const { model } = view;
  const repeated = model.data.filter(({ source }) => source.count > 1 && source.block === undefined);
  const isQuiet = repeated.length > 0 && repeated.every(({ sampleVariance }) => sampleVariance === 0);
  const isPaired = search.noise === "crn";
  const ratios = probes.map((probe) => {
    const ofSeeds = isPaired ? model.seedVariance(probe.place, best.place) : 0;
    const doubt = model.doubtBetween(probe, best);
    return (runVariance(model.weights, view.heightAt(probe, best)) + ofSeeds) / Math.max(1e-300, doubt * doubt);
  });
  // A round adds at most a sixth to what is known, and at least a hundredth, which bounds the number of rounds.
  const wanted = isQuiet
    ? 1
    : clamp((isPaired ? 0.7 : 0.5) * median(ratios), spent / (100 * count), spent / (6 * count));
  const multiple = Math.ceil(search.batch / count);
  const affordable = Math.floor(search.remaining() / count / multiple);
  return multiple * Math.max(1, Math.min(Math.round(wanted / multiple), affordable));
}
