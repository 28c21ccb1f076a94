// Switches each heuristic off in turn, across the boards. `--only` picks heuristics, and `--cases` picks cases.
// Usage: node bench/ablation.js [--only PATTERN] [--board a,b] [--full] [--cases PATTERN] [--held-out]
//   [--seeds N] [--from SEED] [--threads N] [--package FOLDER] [--nist FOLDER]
import { loadAblations } from "./boards/build.js";
import { readFlags, text } from "./boards/flags.js";
import { BOARDS } from "./boards/index.js";
import { Pool, reportErrors } from "./boards/pool.js";
import { figure, geometricMean, pairedRatio, tableHeader, tableRow } from "./support.js";

const QUICK_SEEDS = 2;

const { values, boards, only, threads, selection, seedsOr } = readFlags({
  full: { type: "boolean", default: false },
  cases: text(),
});
const ablations = (await loadAblations(selection.folder)).filter(({ name }) => only.test(name));
if (ablations.length === 0) throw new Error("This build lists no ablation that matches --only.");

const bearsOn = (ablation, name) => ablation.boards?.includes(name) ?? true;
function isChosen(label, board) {
  if (values.cases !== undefined) return new RegExp(values.cases).test(label);
  return values.full || selection.isHeldOut || board.quick.includes(label);
}
const columns = boards
  .filter((name) => ablations.some((ablation) => bearsOn(ablation, name)))
  .map((name) => ({
    name,
    cases: BOARDS[name].cases(selection).filter(({ label }) => isChosen(label, BOARDS[name])),
    seeds: seedsOr(values.full ? BOARDS[name].seeds : (BOARDS[name].quickSeeds ?? QUICK_SEEDS)),
  }))
  .filter(({ cases }) => cases.length > 0);
if (columns.length === 0) throw new Error("No case matches these flags.");

const pool = new Pool(threads, selection);

async function clippedGaps({ name, cases, seeds }, ablation) {
  const results = await pool.run(name, cases, seeds, { ablation });
  const gaps = results.flatMap((one) => one.studies.map(({ gap }) => BOARDS[name].clipped(gap, one)));
  const errors = reportErrors(results);
  return { gaps, note: errors > 0 ? `, ${errors} errors` : "" };
}

tableHeader(["switched off", ...columns.map(({ name }) => name)]);
const baselines = [];
for (const column of columns) baselines.push(await clippedGaps(column));
tableRow(["nothing", ...baselines.map(({ gaps, note }) => `1 (${figure(geometricMean(gaps))})${note}`)]);
for (const ablation of ablations) {
  const cells = columns.map(() => "");
  for (const [k, column] of columns.entries()) {
    if (!bearsOn(ablation, column.name)) continue;
    const { gaps, note } = await clippedGaps(column, ablation.name);
    cells[k] = pairedRatio(gaps, baselines[k].gaps) + note;
  }
  tableRow([ablation.name, ...cells]);
}
await pool.close();
console.log(
  "\nEach cell is the geometric mean of the clipped gaps over the default's on the same seeds, times or divided by one " +
    "standard error. Above 1, the heuristic pays. The default's own geometric mean is in brackets.",
);
