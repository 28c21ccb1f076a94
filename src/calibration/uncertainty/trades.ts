// Names the parameters that the data cannot determine, with one warning for each set that trade against each other.
import { finding, type Finding } from "../../core/messages/findings.js";
import { listed } from "../../core/messages/format.js";
import { symmetricEigen, type Rows } from "../../core/numerics/matrices.js";
import { norm, sum } from "../../core/numerics/vectors.js";

/** A standard deviation, as a share of the range, at which a 95% interval is as wide as the range. */
const VAGUE = 0.25;
/** The correlation at which two parameters move as one. */
const TWINNED = 0.995;
/** The share of the vague directions that must fall on a parameter, or on a pair, to count. */
const LEAST_SHARE = 0.05;

interface Doubt {
  /** The covariance in the unit cube. */
  readonly matrix: Rows;
  readonly correlation: (i: number, k: number) => number;
  readonly undetermined: Rows;
}

const projection = (directions: Rows, i: number, k: number) =>
  Math.abs(sum(directions.map((direction) => direction[i] * direction[k])));

export function isUndetermined(undetermined: Rows, axis: number): boolean {
  return norm(undetermined.map((direction) => direction[axis])) > 1e-3;
}

/** `withPriors` are the parameters that have one. It is undefined for a fit that would refuse a prior. */
export function tradeFindings(
  names: readonly string[],
  covered: readonly number[],
  { matrix, correlation, undetermined }: Doubt,
  areTwinsExpected: boolean,
  withPriors: readonly string[] | undefined,
): Finding[] {
  const { values, vectors } = symmetricEigen(matrix);
  const vague = vectors.filter((_, k) => values[k] > VAGUE * VAGUE);
  const isLost = (i: number) => isUndetermined(undetermined, i);
  const areLostTogether = (i: number, k: number) =>
    isLost(i) &&
    isLost(k) &&
    projection(undetermined, i, k) >
      LEAST_SHARE * Math.sqrt(projection(undetermined, i, i) * projection(undetermined, k, k));
  // An equality makes parameters move as one, whatever the data. So does a prior that settles a trade.
  const areTwins = (i: number, k: number) => i !== k && !areTwinsExpected && Math.abs(correlation(i, k)) > TWINNED;
  const areLinked = (i: number, k: number) =>
    projection(vague, i, k) > LEAST_SHARE || areLostTogether(i, k) || areTwins(i, k);

  const left = new Set(covered.filter((i) => covered.some((k) => areLinked(i, k))));
  const findings: Finding[] = [];
  for (const first of left) {
    // A set also visits the members that are added while it is walked.
    const group = new Set([first]);
    for (const i of group) for (const k of left) if (areLinked(i, k)) group.add(k);
    for (const i of group) left.delete(i);
    const members = covered.filter((i) => group.has(i));
    const freedom = Math.round(sum(members.map((i) => projection(vague, i, i))));
    const surplus = Math.max(1, Math.min(freedom, members.length - 1));
    const prior = withPriors && (members.some((i) => withPriors.includes(names[i])) ? "a narrower prior" : "a prior");
    const subject = listed(members.map((i) => names[i]));
    const sentence =
      members.length > 1
        ? `The data cannot determine ${subject} separately: a change in one is made up for by the rest. Choose ${surplus} of them to hold fixed${prior ? ` or to give ${prior}` : ""}, or add data.`
        : `The data cannot determine ${subject}: its whole range fits about as well. Give it ${prior ? `${prior} or ` : ""}a value to hold fixed, or add data.`;
    findings.push(finding("undetermined", subject, sentence));
  }
  return findings;
}
