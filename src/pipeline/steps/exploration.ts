// Space-filling runs for when a search has nothing to go on: no run has succeeded, or no value has differed.
import { showsNoise, type Site } from "../../core/archive.js";
import { StudyError } from "../../core/messages/errors.js";
import { sequence } from "../../core/numerics/vectors.js";
import type { Point, SampleRequest } from "../../core/protocol.js";
import { roundUp, sample, type Search } from "../../core/search.js";
import type { Plan } from "../../run/task.js";
import { forkSearch, runMethod, type Ending, type SearchState } from "./state.js";

/** Runs the user's start, and further points until a run succeeds. It returns the stream of seeds that worked. */
export function* findFirstSuccess(state: SearchState): Plan<string> {
  const { archive, reserved } = state;
  const { start, dimension } = state.setup;
  const hasSuccess = () => archive.sites.some(({ count }) => count > 0);
  if (!start && hasSuccess()) return state.stream;
  const batches = trialBatches(forkSearch(state, 0), start ?? sequence(dimension, () => 0.5));
  for (const [attempt, points] of batches.entries()) {
    // Under CRN the seed may be what fails, and the first one is used everywhere, so each attempt has a new one.
    const stream = `search ${attempt}`;
    const replications = dimension === 0 ? archive.at([]).next + 1 : 1;
    const reserve = hasSuccess() ? reserved.confirmation : 0;
    const tryPoints = (search: Search) => sample(search, points, replications);
    yield* runMethod({ ...state, stream }, "phase1", reserve, tryPoints);
    if (hasSuccess()) return stream;
  }
  throw new StudyError("No run succeeded.");
}

/** `first`, then points all over the cube. They are few, as runs are dear. */
function trialBatches({ dimension, domain, batch, random }: Search, first: Point): Point[][] {
  const batches = Math.ceil((20 + Math.min(dimension, 10)) / batch);
  const points = [domain.snap(first), ...domain.scatter(batches * batch - 1, random.uniform)];
  return sequence(batches, (index) => points.slice(index * batch, (index + 1) * batch));
}

/**
 * Whether no run has told two points apart: all gave one value, or under CRN one value for each seed.
 * Under limits, even a constant objective leaves something to search for.
 */
export function isFlat({ archive, setup }: SearchState): boolean {
  const sites = archive.successful();
  if (setup.problem.limits.length > 0) return false;
  if (!showsNoise(sites) && sites.every(({ mean }) => mean === sites[0].mean)) return true;
  return setup.settings.noise === "crn" && variesBySeedAlone(sites);
}

function variesBySeedAlone(sites: readonly Site[]): boolean {
  const valueOf = new Map<number, number>();
  const shared = new Set<number>();
  for (const { replications, values } of sites) {
    for (const [i, replication] of replications.entries()) {
      if (!valueOf.has(replication)) valueOf.set(replication, values[i]);
      else if (valueOf.get(replication) === values[i]) shared.add(replication);
      else return false;
    }
  }
  // Runs that share their seed with no other may well differ by their points.
  return shared.size > valueOf.size / 2;
}

/** Below the numbers of earlier runs. Negative numbers leave a site's own series, from 0, to the methods. */
const FIRST_EXPLORING_REPLICATION = -(2 ** 40);

/** Under CRN one seed may give one value everywhere, as when an output is 0 or 1. So each pair of points has a new one. */
export function onNewSeeds({ epoch }: SearchState, points: readonly Point[]): SampleRequest[] {
  const first = FIRST_EXPLORING_REPLICATION + epoch.remaining();
  return points.map((x, k) => ({ x, replications: [first - (k >> 1)] }));
}

/** Spreads runs until the output changes: a plateau may hide a well, and no model can point to it. */
export function exploreWhileFlat(state: SearchState, phase: string): Plan<Ending> {
  return runMethod(state, phase, state.reserved.confirmation, function* (search) {
    const { domain, batch, archive, random } = search;
    while (isFlat(state)) {
      const count = roundUp(Math.max(4, archive.sites.length / 4), batch);
      const before = search.remaining();
      const points = domain.scatter(count, random.uniform);
      if (search.noise !== "crn") yield* sample(search, points);
      else yield onNewSeeds(state, points);
      // A discrete space can run out of points.
      if (search.remaining() === before) return;
    }
  });
}
