// Restoring feasibility: an answer that breaks a limit is moved towards a feasible point, no farther than it takes.
import type { Site } from "../../core/archive.js";
import { isFeasible, type Limit } from "../../core/feasibility.js";
import { clamp, distance, sortedBy } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { sample, type Sampling } from "../../core/search.js";
import { complete, type Stage } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import type { Comparison } from "./comparison.js";
import { between } from "./optima.js";
import { feasibilityTest } from "./rivals.js";
import type { SearchState } from "../steps/state.js";

/** The most points that are tried on the way. */
export const RESTORATION_STEPS = 5;
/** With fewer runs at each, fewer points are tried. */
const LEAST_RUNS_PER_STEP = 24;
const CERTAINTY_OF_FEASIBILITY = 0.9;
/** Standard errors by which a trial point aims to be inside the limits. */
const MARGIN = 2;
/** Without noise, a trial point aims inside the limits by this share of the excess outside. */
const FIRST_OVERSHOOT = 0.25;
/** A limit that levels off, as a probability does, is met far sooner than a straight line says. */
const LONGEST_FIRST_STEP = 0.25;

/** The share of the way from `outside` to `inside` at which straight lines meet every limit, by the given margins. */
function crossing(limits: readonly Limit[], outside: Site, inside: Site, marginOf: (excesses: Site) => number): number {
  const shares = limits.map((limit) => {
    const [from, to] = [limit.at(outside), limit.at(inside)];
    const excess = from.mean + marginOf(from);
    return excess > 0 && from.mean > to.mean ? excess / (from.mean - to.mean) : 0;
  });
  return clamp(Math.max(...shares), 0, 1);
}

/** Without noise: false position between the two. Its runs go to the archive, where the best feasible one will win. */
export function* restoreExactly(state: SearchState, stage: Stage & Sampling, outside: Site, inside: Site): Plan {
  const { limits, domain } = state.setup.problem;
  // Under a concave limit every step would fall short. As in the Illinois rule, each one that does makes the next bolder.
  let overshoot = FIRST_OVERSHOOT;
  const marginOf = ({ mean }: Site) => overshoot * Math.max(0, mean);
  for (let step = 0; step < RESTORATION_STEPS && outside.mean < inside.mean; step++) {
    const site = stage.archive.at(between(domain, outside.x, inside.x, crossing(limits, outside, inside, marginOf)));
    if (site.next > 0) return;
    yield* complete(sample(stage, [site.x]), stage);
    if (site.count === 0) return;
    if (isFeasible(site, limits)) [inside, overshoot] = [site, FIRST_OVERSHOOT];
    else [outside, overshoot] = [site, overshoot / FIRST_OVERSHOOT];
  }
}

/** The nearest point that is known to be feasible. Failing that, the likeliest to be so, with `isKnown` false. */
function anchorFor(state: SearchState, answer: Site): { site: Site; isKnown: boolean } | undefined {
  const { archive, previousAnswer, setup } = state;
  const { limits, domain } = setup.problem;
  const place = String(domain.snap(answer.x));
  const feasible = archive
    .successful()
    .filter((site) => isFeasible(site, limits) && String(domain.snap(site.x)) !== place);
  const shown = feasible.filter(feasibilityTest(state, answer));
  if (shown.length > 0) return { site: sortedBy(shown, ({ x }) => distance(x, answer.x))[0], isKnown: true };
  const given = [previousAnswer, setup.start].map((x) => x && archive.find(domain.snap(x)));
  // Limits pull against the objective, so of equally feasible runs the costliest is the safest.
  const broken = limits.filter((limit) => limit.at(answer).mean > 0);
  const safest = sortedBy(
    sortedBy(feasible, ({ mean }) => -mean),
    (site) => Math.max(...broken.map((limit) => limit.at(site).mean)),
  );
  const site = given.find((site) => site && feasible.includes(site)) ?? safest.at(0);
  return site && { site, isKnown: false };
}

/** Under noise: the point nearest to x that fresh runs show to be feasible, or x itself if none is in sight. */
export function* restore(state: SearchState, comparison: Comparison, x: Point, reserve: number): Plan<Point> {
  const { limits, domain } = state.setup.problem;
  const anchor = anchorFor(state, comparison.at(x));
  if (!anchor) return x;
  const allowance = comparison.remaining() - reserve;
  const steps = clamp(Math.floor(allowance / LEAST_RUNS_PER_STEP), 2, RESTORATION_STEPS);
  const runs = Math.floor(allowance / steps);
  const marginOf = ({ deviation }: Site) => (MARGIN * deviation) / Math.sqrt(Math.max(1, runs));
  const pointAt = (share: number) => between(domain, x, anchor.site.x, share);

  // The limits are broken at `low`, or not shown to be met. At `high` they are met, unless it is an unproven anchor.
  let low = { share: 0, site: comparison.at(x) };
  let high = { share: 1, site: anchor.site };
  const byLine = () => low.share + (high.share - low.share) * crossing(limits, low.site, high.site, marginOf);
  const seemsFeasible = () => low.share > 0 && isFeasible(low.site, limits);
  for (let step = 0; step < steps && runs >= 2; step++) {
    const isLastChance = step === steps - 1 && high.share === 1;
    // So few runs could prove no more of the anchor, which may cost all that the search gained.
    if (isLastChance && !anchor.isKnown && seemsFeasible()) return low.site.x;
    const halfway = low.share > 0 ? Math.sqrt(low.share * high.share) : LONGEST_FIRST_STEP * high.share;
    const share = isLastChance && !anchor.isKnown ? 1 : Math.min(byLine(), isLastChance ? 1 : halfway);
    const site = comparison.at(pointAt(share));
    yield* comparison.run([site.x], runs, reserve);
    if (comparison.chanceFeasible(site.x) >= CERTAINTY_OF_FEASIBILITY) high = { share, site };
    else if (site.count === 0) break;
    else if (share === 1) return isFeasible(site, limits) ? site.x : x;
    else low = { share, site };
  }
  // A convex limit lies below the straight line, so the line's crossing is safe, unless runs have just belied it.
  const trustsLine = high.share === 1 && anchor.isKnown && (low.share === 0 || seemsFeasible());
  return trustsLine ? pointAt(byLine()) : high.site.x;
}
