// Scores one variant: a table of each board's cases, and then a line for each board.
import { count, figure, geometricMean, tableHeader, tableRow } from "../support.js";
import { chosenBoards } from "./flags.js";

export function summaryOf(board, results, selection) {
  const all = results.flatMap(({ studies }) => studies);
  const errors = count(all, ({ error }) => error);
  if (errors > 0) return `${errors} of ${all.length} studies ended in an error`;
  const clipped = results.flatMap((one) => one.studies.map(({ gap }) => board.clipped(gap, one)));
  return `${board.summary(results, selection)}; geometric mean over all studies ${figure(geometricMean(clipped))}`;
}

export async function score(pool, flags) {
  const summaries = [];
  for (const chosen of chosenBoards(flags)) {
    const { name, board } = chosen;
    const results = await pool.run(chosen, () => flags.variant);
    tableHeader(["problem", "runs", ...board.columns]);
    for (const one of results.filter(({ studies }) => studies.every(({ error }) => !error)))
      tableRow([one.problem.name, one.budget, ...board.cells(one, one.studies)]);
    console.log();
    summaries.push(`${name}: ${summaryOf(board, results, flags.selection)}`);
  }
  console.log(summaries.join("\n"));
}
