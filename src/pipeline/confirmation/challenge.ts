// The rivals that the search's runs could not rule out meet the answer on fresh paired runs.
// A model's minimum pools far more runs than a comparison can have, so a rival needs clear evidence to displace it.
import { isNoiseFree, type Site } from "../../core/archive.js";
import { sortedBy, sum } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Plan } from "../../run/task.js";
import { diagnose } from "../../surrogate/index.js";
import type { Comparison } from "./comparison.js";
import { equalFitMargin } from "./optima.js";
import { BEATEN, type Rival } from "./rivals.js";
import type { SearchState } from "../steps/state.js";

/** How sure a rival must be of being better. The lowest run was picked for its luck, and the start is the user's own. */
const CERTAINTY_TO_WIN = { start: 0.8, previous: 0.8, optimum: 0.9, lowest: BEATEN };
/** Pairs that share their seeds leave little to luck, so under CRN no rival needs more. */
const MOST_PAIRED_CERTAINTY = 0.9;
/** A lowest run gets further runs only while it is this likely to be better: nothing is learnt from a tie with it. */
const CERTAINTY_TO_GO_ON = 0.75;
const FIRST_RUNS = 4;

/** The largest rare cost that the search met around a rival. A search may repeat no point, so for a lucky run a suspect counts. */
function rareCostNear({ archive, setup }: SearchState, { role }: Rival, fresh: Site, answer: Site): number {
  const [sites, about] = [[fresh, answer, ...archive.sites], { site: fresh, near: archive.sites }];
  const { isExact, rare, suspects } = diagnose({ sites, noise: setup.settings.noise, about });
  return isExact ? 0 : Math.max(0, ...[...rare, ...(role === "lowest" ? suspects : [])].map(({ size }) => size));
}

/** Gives the winner, if a rival has displaced the answer, and the rivals with their fresh runs. */
export function* challenge(
  state: SearchState,
  comparison: Comparison,
  x: Point,
  rivals: readonly Rival[],
  reserve: number,
): Plan<{ winner: Rival | undefined; rivals: Rival[] }> {
  const [{ size }, { noise }] = [state.grouping, state.setup.settings];
  const answer = comparison.at(x);
  const costOf = (points: readonly { x: Point }[], runs: number) =>
    sum([answer, ...points].map((point) => Math.max(0, runs - comparison.at(point.x).next)));
  const isAffordable = (points: readonly Rival[], runs: number) =>
    costOf(points, runs) <= comparison.remaining() - reserve;
  const isOut = (rival: Rival) => {
    const fresh = comparison.at(rival.x);
    const margin = rival.role === "optimum" ? equalFitMargin(state, answer) : 0;
    const least = rival.role === "lowest" ? CERTAINTY_TO_GO_ON : 1 - BEATEN;
    return comparison.chanceFeasible(rival.x) < 1 - BEATEN || comparison.chanceBelow(fresh, answer, { margin }) < least;
  };

  const beaten = new Set(rivals.filter(({ isBeaten }) => isBeaten));
  let live = rivals.filter((rival) => !beaten.has(rival));
  while (live.length > 0 && !isAffordable(live, 2 * size)) live.pop();
  for (let done = 0; live.length > 0;) {
    let runs = Math.max(FIRST_RUNS * size, 2 * done);
    while (runs > done && !isAffordable(live, runs)) runs -= size;
    if (runs <= done) break;
    yield* comparison.run([x], runs, reserve, "estimate");
    const points = live.map((rival) => rival.x);
    yield* comparison.run(points, runs, reserve);
    for (const rival of live.filter(isOut)) beaten.add(rival);
    live = live.filter((rival) => !beaten.has(rival));
    done = runs;
    if (isNoiseFree([...state.archive.sites, answer, ...live.map((rival) => comparison.at(rival.x))])) break;
  }

  const wins = (rival: Rival) => {
    const fresh = comparison.at(rival.x);
    const rareCost = rareCostNear(state, rival, comparison.grouped(fresh), comparison.grouped(answer));
    const isEqual = isNoiseFree([fresh, answer]) && fresh.mean === answer.mean;
    const certainty = isEqual ? Number(rival.role === "start") : comparison.chanceBelow(fresh, answer, { rareCost });
    // A point that often fails is no better for the runs that it survives.
    const failsMore = fresh.failures > 0 && answer.failures === 0;
    const needed = CERTAINTY_TO_WIN[rival.role];
    const isBetter = certainty >= (noise === "crn" ? Math.min(needed, MOST_PAIRED_CERTAINTY) : needed);
    return !failsMore && isBetter && comparison.chanceFeasible(rival.x) >= needed;
  };
  const winner = sortedBy(live.filter(wins), (rival) => comparison.gap(comparison.at(rival.x), answer)).at(0);
  const judged = (rival: Rival): Rival => {
    const fresh = comparison.at(rival.x);
    return { ...rival, ...(fresh.count > 0 && { runs: fresh, isSingle: true }), isBeaten: beaten.has(rival) };
  };
  return { winner, rivals: rivals.filter((rival) => rival !== winner).map(judged) };
}
