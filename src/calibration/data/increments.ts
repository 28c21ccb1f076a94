// Running totals as increments. Totals share all their earlier errors, while increments are independent.
import { finding, type Finding } from "../../core/messages/findings.js";
import { groupedBy } from "../../core/numerics/vectors.js";
import type { DataPoint } from "./points.js";

/**
 * The most totals that can be kept so that none falls, and of equally many the lower ones, as a revision corrects what
 * came before it. This is the longest non-decreasing subsequence, by patience sorting.
 */
function withoutFalls(totals: readonly DataPoint[]): DataPoint[] {
  const ends: number[] = [];
  const previous = totals.map(({ value }, k) => {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (totals[ends[middle]].value! <= value!) low = middle + 1;
      else high = middle;
    }
    ends[low] = k;
    return low > 0 ? ends[low - 1] : -1;
  });
  const kept: DataPoint[] = [];
  for (let k = ends.at(-1)!; k >= 0; k = previous[k]) kept.push(totals[k]);
  return kept.reverse();
}

/** `totals` are one series', group after group and in order of time. The first of a group is its increment from 0. */
export function incrementsOf(totals: readonly DataPoint[]): { points: DataPoint[]; findings: Finding[] } {
  const { loss, column, output, place } = totals[0].series;
  const groups = groupedBy(totals, ({ group }) => group);
  const mayFall = loss === "least-squares" || loss === "huber";
  const points = [...groups.values()]
    .map((group) => (mayFall ? group : withoutFalls(group)))
    .flatMap((group) =>
      group.map((total, k) =>
        k === 0 ? total : { ...total, value: total.value! - group[k - 1].value!, since: group[k - 1] },
      ),
    );

  const falls = [...totals.keys()].filter(
    (k) => k > 0 && totals[k].group === totals[k - 1].group && totals[k].value! < totals[k - 1].value!,
  );
  if (falls.length === 0) return { points, findings: [] };
  const [before, after] = [totals[falls[0] - 1], totals[falls[0]]];
  const kept = new Set(points.map(({ row }) => row));
  const skipped = totals.filter(({ row }) => !kept.has(row));
  const outcome = mayFall
    ? "Negative increments are fitted as they are."
    : `The ${loss} loss takes no negative increment, so ${skipped.length} of ${totals.length} totals are skipped, and the ` +
      `next increment spans each gap. The first skipped is ${place(skipped[0].row, column)}.`;
  const sentence =
    `The running total of ${output} falls ${falls.length === 1 ? "once," : `${falls.length} times, first`} from ` +
    `${before.value} to ${after.value} at ${place(after.row, column)}. ${outcome} ` +
    "If the column does not hold running totals, remove cumulative.";
  return { points, findings: [finding("falling-total", output, sentence)] };
}
