// Measures what each heuristic is worth. Every study goes without a random few, and a regression tells their effects
// apart. Each study thus bears on all of them, so it takes a fifth of the studies that one at a time would.
import { mix, stream } from "../problems/random.js";
import { tableHeader, tableRow } from "../support.js";
import { loadHeuristics } from "./build.js";
import { factorEffects, showFactor, showPoints } from "./effects.js";
import { chosenBoards, UsageError } from "./flags.js";

/** A half would measure most exactly, but the effects would be those on a search that is far from the real one. */
const CHANCE_OFF = 0.25;

const isOff = (name, label, seed) => stream(mix(seed, ...Buffer.from(`${name} ${label}`))).uniform() < CHANCE_OFF;

async function ablateMethod(pool, boards, variant, names) {
  const columns = [];
  for (const chosen of boards) {
    const offAt = ({ label }, seed) => names.filter((name) => isOff(name, label, seed));
    const results = await pool.run(chosen, (one, seed) => ({
      ...variant,
      without: [...variant.without, ...offAt(one, seed)],
    }));
    const groupsOf = (measure) =>
      results.map((one) =>
        one.studies.map((study, s) => ({
          factors: names.map((name) => Number(isOff(name, one.label, chosen.seeds[s]))),
          value: Number(measure(study, one)),
        })),
      );
    const { name, board } = chosen;
    columns.push({ title: name, groups: groupsOf(({ gap }, one) => Math.log(board.clipped(gap, one))) });
    for (const [share, of] of Object.entries(board.shares ?? {}))
      columns.push({ title: `${name}: ${share}`, groups: groupsOf(of), isShare: true });
  }
  const ofGaps = columns.filter(({ isShare }) => !isShare);
  const all = ofGaps.flatMap(({ groups }) => groups);
  const shown = [...(ofGaps.length > 1 ? [{ title: "all", groups: all }] : []), ...ofGaps];
  shown.push(...columns.filter(({ isShare }) => isShare));
  const cells = shown.map(({ groups, isShare }) => factorEffects(groups).map(isShare ? showPoints : showFactor));
  tableHeader(["switched off", ...shown.map(({ title }) => title)]);
  names.forEach((name, k) => tableRow([name, ...cells.map((column) => column[k])]));
  console.log(`\nFrom ${all.flat().length} studies.\n`);
}

export async function ablate(pool, flags) {
  const { variant } = flags;
  const heuristics = (await loadHeuristics(variant.build)).filter(
    ({ name }) => flags.ablate.test(name) && !variant.without.includes(name),
  );
  const tables = [...new Set(heuristics.map(({ method }) => method))]
    .map((method) => ({
      names: heuristics.filter((one) => one.method === method).map(({ name }) => name),
      boards: chosenBoards(flags).filter(({ board }) => board.method === method),
    }))
    .filter(({ boards }) => boards.length > 0);
  if (tables.length === 0) throw new UsageError("No heuristic that matches --ablate bears on these boards.");
  for (const { names, boards } of tables) await ablateMethod(pool, boards, variant, names);
  console.log(
    "A factor is how much the gap grows without the heuristic, times or divided by one standard error. Above 1, the " +
      "heuristic pays. A share changes by so many percentage points. In bold, the 95% interval leaves out no effect.",
  );
}
