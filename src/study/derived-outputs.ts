// A journal stores no derived values, since they follow from each run's parameters and seed.
import { Space } from "../core/space/space.js";
import { derivedIn, type DerivedTexts } from "../problem/formulas/derived.js";
import type { JournalContents, JournalledRun } from "../run/journal/records.js";
import { withUncertain, type Uncertain } from "../problem/uncertain.js";

/** The runs, with their finite derived values among their outputs. */
export async function withDerivedOutputs({ definition, runs }: JournalContents): Promise<readonly JournalledRun[]> {
  const keys = (definition ?? {}) as { derived?: DerivedTexts; uncertain?: Uncertain };
  if (!keys.derived || runs.length === 0) return runs;
  // Only the names matter here, and every kind of study has them in its runs.
  const names = Object.keys(runs[0].parameters);
  const derived = await derivedIn(keys, new Space(Object.fromEntries(names.map((name) => [name, { value: 0 }]))));
  return runs.map((run) => {
    const values = Object.entries(derived.at(withUncertain(run, keys.uncertain ?? {}).parameters));
    const finite = Object.fromEntries(values.filter(([, value]) => Number.isFinite(value)));
    return { ...run, outputs: { ...finite, ...run.outputs } };
  });
}
