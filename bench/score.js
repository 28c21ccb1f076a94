// Scores a build on the boards. docs/benchmarks.md explains the flags and the figures.
// Usage: node bench/score.js [--board operations,limits,fits,short,long,second] [--held-out] [--only PATTERN]
//   [--seeds N] [--from SEED] [--threads N] [--methods default,batch-8,thesis] [--package FOLDER] [--nist FOLDER]
import { namesIn, readFlags, text } from "./boards/flags.js";
import { BOARDS } from "./boards/index.js";
import { Pool, reportErrors } from "./boards/pool.js";
import { figure, geometricMean, tableHeader, tableRow } from "./support.js";

const { values, boards, only, threads, selection, seedsOr } = readFlags({ methods: text("default") });
const chosen = boards
  .map((name) => ({ name, cases: BOARDS[name].cases(selection).filter(({ label }) => only.test(label)) }))
  .filter(({ cases }) => cases.length > 0)
  .map((one) => {
    const known = Object.keys(BOARDS[one.name].methods ?? { default: null });
    return { ...one, methods: namesIn("methods", values.methods, known) };
  });
if (chosen.length === 0) throw new Error("No case matches these flags.");

const pool = new Pool(threads, selection);
const summaries = [];
for (const { name, cases, methods } of chosen) {
  const board = BOARDS[name];
  const byMethod = [];
  for (const method of methods) byMethod.push(await pool.run(name, cases, seedsOr(board.seeds), { method }));

  // The first method has all the board's columns, and each other one only the first.
  tableHeader(["problem", "runs", ...board.columns, ...methods.slice(1)]);
  cases.forEach((one, k) => {
    const [cells, ...others] = byMethod.map((results) => board.cells(one, results[k].studies));
    tableRow([one.problem.name, one.budget, ...cells, ...others.map(([first]) => first)]);
  });
  console.log();

  byMethod.forEach((results, m) => {
    const title = [name, ...(selection.isHeldOut ? ["held out"] : []), ...(board.methods ? [methods[m]] : [])];
    const clipped = results.flatMap((one) => one.studies.map(({ gap }) => board.clipped(gap, one)));
    const overall = `geometric mean over all studies ${figure(geometricMean(clipped))}`;
    summaries.push(
      `${title.join(", ")}: ${board.summary(results, selection)}; ${overall}; ${reportErrors(results)} errors`,
    );
  });
}
await pool.close();
console.log(summaries.join("\n"));

// The flags choose among the boards, so only a run without any adds the coverage tables.
if (process.argv.length === 2) {
  await import("./coverage.js");
  await import("./parameter-coverage.js");
}
