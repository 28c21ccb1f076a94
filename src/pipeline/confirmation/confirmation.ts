// Step 5. The confirmation estimates the answer's value, on seeds that played no part in finding it.
// Its first runs also check the answer against the limits and against its rivals. A point that displaces the answer was
// picked for its runs, so it is confirmed on new ones.
// The runs are single ones, even where the search worked on groups, so it takes the driver's own epoch.
import { isNoiseFree, type Site } from "../../core/archive.js";
import type { Point } from "../../core/protocol.js";
import { roundUp } from "../../core/search.js";
import { outcomeOf } from "../../run/schedule.js";
import type { EpochContext, Plan } from "../../run/task.js";
import { challenge } from "./challenge.js";
import type { Choice } from "../steps/choice.js";
import { Comparison } from "./comparison.js";
import { distinctOptima, equalFitMargin, isBarrier, isNegligible } from "./optima.js";
import { extraConfirmation, repeatSuspects } from "./rare-values.js";
import { restore } from "./restoration.js";
import { BEATEN, looksBetter, rivalsOf, type Rival } from "./rivals.js";
import type { SearchState } from "../steps/state.js";

export interface Confirmation extends Choice {
  /** The fresh runs at the answer. */
  readonly confirmed: Site;
  /** Whether the start was compared with the answer on fresh runs, and neither was shown to be better. */
  readonly tiesWithStart?: boolean;
}

/** Equal values that show a simulator to be noise-free at the answer, when the search has seen no noise either. */
const NOISE_FREE_RUNS = 5;
/** The confirmation's runs are in three parts: the check, what a failed check may borrow, and the least that is left. */
const PARTS = 3;
/** An answer is moved when it is less likely than this to meet a limit. One on the safe side seldom looks so bad. */
const LIKELY_INFEASIBLE = 0.2;
/** A yield that rests on hundreds of modelled builds is not given up for the bad luck of a few real ones. */
const SURELY_INFEASIBLE = 0.01;
const MOST_RESTORATIONS = 2;
const RIDGE_RUNS = 4;
const CERTAINTY_OF_RIDGE = 0.9;

interface Terms {
  /** Whether every point has been ranked already. */
  readonly isEnumerated: boolean;
  /** Whether the search would have used any runs that are left over, so that the confirmation should. */
  readonly spendsAll: boolean;
}

export function* confirm(state: SearchState, epoch: EpochContext, choice: Choice, terms: Terms): Plan<Confirmation> {
  const { archive, incumbent, grouping, confirmationRuns, setup } = state;
  const { noise, batch, confirmation } = setup.settings;
  if (noise === "none") return { ...choice, confirmed: choice.chosen };
  let { chosen } = choice;
  let comparison = new Comparison(state, epoch, "estimate");
  const part = Math.min(
    confirmationRuns,
    roundUp(Math.max(confirmationRuns / PARTS, 2 * grouping.size), Math.max(batch, grouping.size)),
  );
  const checkRuns = () => (looksNoiseFree(state) ? Math.min(part, roundUp(NOISE_FREE_RUNS, batch)) : part);
  const check = () => comparison.run([chosen.x], checkRuns(), 0, "estimate");
  // The point's earlier runs stay with it, in case none of the new ones succeeds.
  const moveTo = (x: Point, stream: string) => {
    chosen = comparison.at(x).count > 0 ? comparison.at(x) : archive.at(x);
    if (chosen.count > 0) incumbent.adopt(chosen);
    comparison = new Comparison(state, epoch, stream);
  };
  const canMove = () => epoch.remaining() >= 2;
  const leastLeft = Math.max(2, Math.ceil(confirmationRuns / PARTS));

  yield* check();
  // A model's minimum may never have been run, and may lie just inside a region that fails.
  if (comparison.at(chosen.x).count + chosen.count === 0 && canMove()) {
    chosen = incumbent.bestSites()[0];
    yield* check();
  }
  const isModelled = setup.problem.builds?.isExact && setup.problem.yield?.atLeast !== undefined;
  const leastChance = isModelled ? SURELY_INFEASIBLE : LIKELY_INFEASIBLE;
  for (let attempt = 1; attempt <= MOST_RESTORATIONS && canMove(); attempt++) {
    if (comparison.at(chosen.x).count < 2 || comparison.chanceFeasible(chosen.x) >= leastChance) break;
    const x = yield* restore(state, comparison, chosen.x, Math.max(leastLeft, epoch.remaining() - allowanceOf(state)));
    if (x === chosen.x) break;
    moveTo(x, `restoration ${attempt}`);
    yield* comparison.run([x], Math.min(part, epoch.remaining() >> 1), 0, "estimate");
  }

  let { others } = choice;
  let tiesWithStart = false;
  const fresh = comparison.at(chosen.x);
  const grouped = comparison.grouped(fresh);
  if (!terms.isEnumerated && grouped.count > 1) {
    const rivals = rivalsOf(state, grouped, others);
    const isBetter = (rival: Rival) => !rival.isBeaten && looksBetter(state, rival, grouped);
    const owed = rivals.some(isBetter) ? leastLeft : Math.max(leastLeft, confirmationRuns - fresh.next);
    const reserve = Math.max(owed, epoch.remaining() - allowanceOf(state));
    const optima = rivals.filter(({ role, isBeaten }) => role === "optimum" && !isBeaten).length;
    const forRidges = Math.min(RIDGE_RUNS * grouping.size * optima, Math.max(0, epoch.remaining() - reserve) >> 2);
    const ordered = [...rivals.filter(isBetter), ...rivals.filter((rival) => !isBetter(rival))];
    const { winner, rivals: judged } = yield* challenge(state, comparison, chosen.x, ordered, reserve + forRidges);
    tiesWithStart = !winner && judged.some(({ role, isSingle, isBeaten }) => role === "start" && !isBeaten && isSingle);
    const displaced: Rival[] =
      winner?.role === "optimum"
        ? [{ role: "optimum", x: chosen.x, runs: fresh, isSingle: true, isBeaten: false }]
        : [];
    others = yield* otherOptima(state, comparison, winner?.x ?? chosen.x, [...displaced, ...judged], reserve);
    if (winner) moveTo(winner.x, "displaced");
  }

  const spendsAll = terms.spendsAll && confirmation === undefined;
  yield* repeatSuspects(state, comparison.at(chosen.x));
  const runs = spendsAll ? Infinity : confirmationRuns + extraConfirmation(state, chosen.x, comparison.at(chosen.x));
  const confirmed = yield* estimate(state, comparison, chosen.x, runs);
  return { chosen, others: others.filter(({ runs }) => runs.count > 0), confirmed, tiesWithStart };
}

/** The most runs that go to other points than the answer, if the search has left them. */
function allowanceOf({ reserved, grouping, confirmationRuns }: SearchState): number {
  return Math.max(reserved.choice * grouping.size, 2 * confirmationRuns);
}

/** The optima in other basins than that of x. Where no runs are left to look for a ridge, the search is believed. */
function* otherOptima(
  state: SearchState,
  comparison: Comparison,
  x: Point,
  rivals: readonly Rival[],
  reserve: number,
): Plan<Rival[]> {
  const { size } = state.grouping;
  const answer = comparison.at(x);
  const margin = equalFitMargin(state, answer);
  const optima = rivals
    .filter(({ role, runs }) => role === "optimum" && runs.count > 0)
    .map((rival) => ({
      ...rival,
      isBeaten: rival.isBeaten || comparison.chanceBelow(rival.runs, answer, { margin }) < 1 - BEATEN,
    }));
  const equals = new Set<Rival>();
  const kept = yield* distinctOptima(state.setup.problem.domain, x, optima, function* (middle, optimum) {
    if (comparison.remaining() - reserve < 2 * size) return true;
    yield* comparison.run([middle], RIDGE_RUNS * size, reserve);
    const site = comparison.at(middle);
    if (isBarrier(state, site)) return true;
    const height = comparison.gap(site, answer);
    if (
      optimum.isSingle &&
      !isBarrier(state, optimum.runs) &&
      isNegligible(state, comparison.gap(optimum.runs, answer), height)
    )
      equals.add(optimum);
    return comparison.chanceBelow(optimum.runs, site) >= CERTAINTY_OF_RIDGE;
  });
  return kept.map((optimum) => (equals.has(optimum) ? { ...optimum, isBeaten: false } : optimum));
}

/** Adds all the runs that are left to an earlier epoch's confirmation of x. */
export function* extendConfirmation(state: SearchState, epoch: EpochContext, x: Point): Plan<Site> {
  const comparison = new Comparison(state, epoch, "estimate");
  for (const run of epoch.earlier) {
    if (run.phase === "estimate" && String(run.point) === String(x))
      comparison.at(x).add(outcomeOf(run, -run.seed, state.setup.sign));
  }
  return yield* estimate(state, comparison, x, Infinity);
}

function looksNoiseFree({ archive, setup }: SearchState): boolean {
  return setup.problem.limits.length === 0 && !setup.problem.yield && isNoiseFree(archive.sites);
}

function* estimate(state: SearchState, comparison: Comparison, x: Point, runs: number): Plan<Site> {
  const site = comparison.at(x);
  const most = Math.min(runs, site.next + comparison.remaining());
  if (looksNoiseFree(state)) {
    yield* comparison.run([x], Math.min(most, roundUp(NOISE_FREE_RUNS, state.setup.settings.batch)), 0, "estimate");
    if (site.count >= NOISE_FREE_RUNS - 1 && isNoiseFree([site])) return site;
  }
  yield* comparison.run([x], most, 0, "estimate");
  return site;
}
