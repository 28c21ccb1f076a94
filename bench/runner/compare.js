// Compares two variants on the same seeds, and says whether they differ.
import { tableHeader, tableRow } from "../support.js";
import { isClear, pairedEffect, showFactor, showPoints } from "./effects.js";
import { chosenBoards } from "./flags.js";
import { summaryOf } from "./score.js";

const verdictOf = (effect) =>
  effect.mean === 0 && !effect.error
    ? "the same"
    : !isClear(effect)
      ? "no clear difference"
      : effect.mean < 0
        ? "better"
        : "WORSE";

export async function compare(pool, flags) {
  const lines = [];
  for (const chosen of chosenBoards(flags)) {
    const { name, board } = chosen;
    const ours = await pool.run(chosen, () => flags.variant);
    const theirs = await pool.run(chosen, () => flags.against);
    const effectOn = (measure, cases = [...ours.keys()]) =>
      pairedEffect(
        cases.flatMap((k) =>
          ours[k].studies.map((study, s) => measure(study, ours[k]) - measure(theirs[k].studies[s], ours[k])),
        ),
      );
    const logGap = ({ gap }, one) => Math.log(board.clipped(gap, one));
    const logTime = ({ seconds }) => Math.log(seconds);

    tableHeader(["case", "gap, over the other's", "time, over the other's"]);
    ours.forEach(({ label }, k) => tableRow([label, ...[logGap, logTime].map((of) => showFactor(effectOn(of, [k])))]));
    console.log();
    const shares = Object.entries(board.shares ?? {}).map(
      ([share, of]) => `; ${share} ${showPoints(effectOn((study) => Number(of(study))))} points`,
    );
    lines.push(
      `${name}: ${verdictOf(effectOn(logGap))}. Gap ${showFactor(effectOn(logGap))}; time ${showFactor(effectOn(logTime))}${shares.join("")}`,
      `  this: ${summaryOf(board, ours, flags.selection)}`,
      `  other: ${summaryOf(board, theirs, flags.selection)}`,
    );
  }
  console.log(lines.join("\n"));
}
