// A journal stores no derived values, since they follow from each run's parameters and seed.
import { Space } from "../core/space/space.js";
import { parseDerived, type InputOptions } from "../problem/formulas/derived.js";
import type { JournalContents, JournalledRun } from "../run/journal/records.js";

/** The runs, with their finite derived values among their outputs. */
export async function withDerivedOutputs({ definition, runs }: JournalContents): Promise<readonly JournalledRun[]> {
  const keys = (definition ?? {}) as InputOptions & Partial<Pick<Space, "parameters">>;
  if (!keys.derived || runs.length === 0) return runs;
  // Only the names and the tolerances matter here. Every kind of study has the names in its runs.
  const names = Object.keys(runs[0].parameters);
  const named = Object.fromEntries(names.map((name) => [name, { value: 0 }]));
  const derived = await parseDerived(keys, new Space({ ...named, ...keys.parameters }));
  return runs.map((run) => {
    const inputs = derived.inputsOf(run, run.uncertain);
    const finite = Object.fromEntries(
      derived.names.filter((name) => Number.isFinite(inputs[name])).map((name) => [name, Number(inputs[name])]),
    );
    return { ...run, outputs: { ...finite, ...run.outputs } };
  });
}
