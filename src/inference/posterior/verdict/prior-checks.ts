// What the draws show of the priors and the bounds: where the data added nothing, and where it asks for what they rule out.
import { finding, findingsOn, type Finding } from "../../../core/messages/findings.js";
import { showNumber } from "../../../core/messages/format.js";
import type { Point } from "../../../core/protocol.js";
import { isSwitch, levelAt } from "../../../core/space/axis.js";
import type { Space } from "../../../core/space/space.js";
import { normalCdf } from "../../../core/statistics/distributions.js";
import { mean, median, quantile, standardDeviation } from "../../../core/statistics/summaries.js";
import { axisPriorsOf } from "../../../calibration/priors/axis-prior.js";
import { priorFindings } from "../../../calibration/priors/warnings.js";
import type { Verdict } from "../types.js";

/** One parameter's positions in the unit cube, drawn before and after the data was seen. */
interface Marginals {
  readonly before: readonly number[];
  readonly after: readonly number[];
}

/** The largest gap between the distribution functions of prior and posterior at which the data has added nothing. */
const UNINFORMED_GAP = 0.08;
/**
 * Draws pile up at a bound if their density does not fall on the way to it. A level density puts the nearest tenth within
 * 0.2 of the median distance, and the nearest hundredth within 0.1 of that. The second limit leaves room for chance.
 */
const PILE = { tenth: 0.2, hundredth: 0.25 };
/** The data has brought draws to a bound if their median distance is below this share of the prior's. */
const BROUGHT = 0.5;
/** Data that hardly narrows a prior is taken to remove this share of its variance, since less cannot be measured. */
const LEAST_NARROWING = 0.25;

/** Kolmogorov and Smirnov's distance. */
function largestGap({ before, after }: Marginals): number {
  const [a, b] = [before, after].map((values) => Float64Array.from(values).sort());
  let [i, k, gap] = [0, 0, 0];
  while (i < a.length && k < b.length) {
    const value = Math.min(a[i], b[k]);
    while (a[i] === value) i++;
    while (b[k] === value) k++;
    gap = Math.max(gap, Math.abs(i / a.length - k / b.length));
  }
  return gap;
}

/** `edge` is 0 or 1. */
function pilesUpAt(edge: number, { before, after }: Marginals, isWhole: boolean): boolean {
  const gapsOf = (positions: readonly number[]) => positions.map((position) => Math.abs(position - edge));
  const [hundredth, tenth, middle] = [0.01, 0.1, 0.5].map((share) => quantile(gapsOf(after), share));
  const isPile = isWhole ? middle === 0 : tenth <= PILE.tenth * middle && hundredth <= PILE.hundredth * tenth;
  return isPile && middle < BROUGHT * median(gapsOf(before));
}

function piles({ axes, free }: Space, marginals: readonly Marginals[]): Finding[] {
  return axes.flatMap((axis, i) => {
    const edge = [0, 1].find((end) => !isSwitch(axis) && pilesUpAt(end, marginals[i], axis.kind === "integer"));
    if (edge === undefined) return [];
    const [end, bound] = edge === 0 ? ["lower", axis.min] : ["upper", axis.max];
    return finding(
      "on-bound",
      free[i],
      `The draws of ${free[i]} pile up against its ${end} bound, ${showNumber(bound)}. If values beyond it are possible, widen the range: the bound cuts this interval short, and may shift the others.`,
    );
  });
}

/**
 * On a scale where the prior is standard normal, data that leaves the variance v moves the mean by a normal step with
 * the variance 1 − v. A far longer step says that the data is not such as the prior expects.
 */
function conflicts(space: Space, marginals: readonly Marginals[]): Finding[] {
  return axisPriorsOf(space).flatMap((prior) => {
    const { name, index } = prior;
    const { before, after } = marginals[index];
    const [old, now] = [before, after].map((positions) => positions.map((position) => prior.scoreAt(position)));
    const spread = standardDeviation(old);
    const narrowing = Math.max(LEAST_NARROWING, 1 - (standardDeviation(now) / spread) ** 2);
    const step = (mean(now) - mean(old)) / spread / Math.sqrt(narrowing);
    const check = { prior, chanceBelow: normalCdf(step || 0), efficiency: 1 };
    const values = { [name]: levelAt(space.axes[index], median(after)) };
    return priorFindings([prior], values, [check]);
  });
}

/** `before` are draws from the prior, and `after` from the posterior. */
export function checkPriors(
  space: Space,
  before: readonly Point[],
  after: readonly Point[],
): Pick<Verdict, "uninformed" | "atBounds" | "contradicted"> & { findings: Finding[] } {
  const marginals = space.free.map((_, i) => ({ before: before.map((x) => x[i]), after: after.map((x) => x[i]) }));
  const uninformed = space.free.filter((_, i) => largestGap(marginals[i]) < UNINFORMED_GAP);
  const kinds = [piles(space, marginals), conflicts(space, marginals)];
  const [atBounds, contradicted] = kinds.map((some) => some.map(({ subject }) => subject));
  const ofUninformed = findingsOn(uninformed.join(", "), {
    uninformed:
      uninformed.length > 0 &&
      `The data added nothing to the prior of ${uninformed.join(", ")}. ${uninformed.length > 1 ? "Their intervals are" : "Its interval is"} only what the prior and the bounds say.`,
  });
  return { uninformed, atBounds, contradicted, findings: [...kinds.flat(), ...ofUninformed] };
}
