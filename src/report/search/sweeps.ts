// The sweeps that a study's formulas use, read from its journal: the runs at one design, those at the start, and the masks.
import type { Point } from "../../core/protocol.js";
import { Space, type ParameterValues } from "../../core/space/space.js";
import type { Definition } from "../../library/task.js";
import { comparisonsOf } from "../../problem/constraints.js";
import { parseDerived } from "../../problem/formulas/derived.js";
import type { Formula, Sweep } from "../../problem/formulas/formula.js";
import { variablesOf } from "../../problem/formulas/scoring.js";
import { axisOf, masksOf, worstCaseOf, type Mask, type Variables } from "../../problem/formulas/sweeps.js";
import { RunFailure } from "../../run/answers.js";
import type { JournalledRun, Json } from "../../run/journal/records.js";
import { objectivesIn } from "../../study/objectives.js";
import { runsAt, thin } from "./search.js";

/** One run's values along the axis. */
export interface Trace {
  readonly along: readonly number[];
  readonly values: readonly number[];
}

export interface SweepRecord {
  readonly text: string;
  /** Without one, the sweep runs along its positions, from 1. */
  readonly axis: string | undefined;
  readonly answer: readonly Trace[];
  readonly start: readonly Trace[];
  /** These go by the positions of the answer's first run. */
  readonly masks: readonly Mask[];
  /** The positions that an objective takes in. `side` is 1 or −1 if it is their largest value or their least. */
  readonly aims: readonly { readonly kept: readonly number[]; readonly side?: 1 | -1 }[];
  /** The positions that any formula takes in. */
  readonly kept: readonly number[];
}

/** Enough to show a spread, and to tell what no run changes. */
const MOST_RUNS = { atDesign: 300, compared: 10 };

async function formulasIn(definition: Definition & { readonly objective?: string }, space: Space) {
  const { objective, goal, constraints = [], yield: given = [] } = definition;
  const derived = await parseDerived(definition, space);
  const stated = objective === undefined ? objectivesIn(definition) : [{ formula: objective, goal }];
  const objectives = await Promise.all(
    stated.map(async (one) => ({
      formula: await derived.compile(one.formula, space, []),
      side: one.goal === "maximize" ? (-1 as const) : (1 as const),
    })),
  );
  const comparisons = await comparisonsOf([...constraints, ...("of" in given ? given.of : given)], space, derived);
  return { objectives, comparisons };
}

export async function sweepsOf(
  definition: Json,
  strategy: Json,
  runs: readonly JournalledRun[],
  design: ParameterValues,
): Promise<SweepRecord[]> {
  const space = new Space(definition.parameters as Space["parameters"]);
  const { objectives, comparisons } = await formulasIn(definition as Definition, space);
  const atAnswer = thin(runsAt(runs, design), MOST_RUNS.atDesign);
  const start = strategy.start ? runsAt(runs, space.decode(strategy.start as Point)) : [];
  const atStart = start.some((run) => atAnswer.includes(run)) ? [] : thin(start, MOST_RUNS.atDesign);
  if (atAnswer.length === 0) return [];
  const [first] = atAnswer;
  const succeeded = runs.filter(({ outputs }) => outputs);
  const compared = [first, ...thin(succeeded, MOST_RUNS.compared)];

  /** A front's constraint may name an objective, which is no output. */
  const read = <Item>({ outputs = {}, parameters }: JournalledRun, take: (variables: Variables) => Item[]): Item[] => {
    try {
      return take(variablesOf(space, outputs, parameters));
    } catch (error) {
      if (error instanceof RunFailure) return [];
      throw error;
    }
  };
  const formulas: Formula[] = [
    ...objectives.map(({ formula }) => formula),
    ...comparisons.flatMap(({ lesser, greater }) => [lesser, greater]),
  ];
  const sweeps = new Map(
    [...atAnswer, ...atStart, ...compared].map((run) => [
      run,
      formulas.flatMap((one) => read(run, (of) => one.sweeps(of))),
    ]),
  );
  const masks = comparisons.flatMap((comparison) => read(first, (of) => masksOf(comparison, of)));
  const aims = objectives.flatMap(({ formula, side }) =>
    read(first, (of) => {
      const worst = worstCaseOf(formula, side, of);
      return formula
        .sweeps(of)
        .map(({ text, kept }, k, all) => ({ text, kept, side: worst && k === all.length - 1 ? side : undefined }));
    }),
  );

  return [...new Set(sweeps.get(first)!.map(({ text }) => text))].flatMap((text): SweepRecord[] => {
    const isIt = (sweep: Pick<Sweep, "text">) => sweep.text === text;
    const uses = sweeps.get(first)!.filter(isIt);
    const valuesIn = (run: JournalledRun) => sweeps.get(run)!.find(isIt)?.values;
    const isMask = masks.some(
      ({ sweep, bounds }) =>
        !isIt(sweep) && uses.some(({ values, kept }) => String(kept.map((k) => values[k])) === String(bounds)),
    );
    // A list that bounds another, and that no run changes, is drawn as that one's mask.
    if (isMask && compared.every((run) => String(valuesIn(run)) === String(valuesIn(first)))) return [];
    const axis = axisOf(
      { ...uses[0], by: uses.flatMap(({ by }) => by) },
      compared.map(({ outputs = {} }) => outputs),
      formulas.flatMap(({ names }) => names),
    );
    const traceOf = (run: JournalledRun): Trace[] => {
      const values = valuesIn(run) ?? [];
      const along = axis === undefined ? values.map((_, k) => k + 1) : [run.outputs?.[axis]].flat().map(Number);
      return values.length > 0 && along.length === values.length ? [{ along, values }] : [];
    };
    return [
      {
        ...{ text, axis, answer: atAnswer.flatMap(traceOf), start: atStart.flatMap(traceOf) },
        masks: masks.filter(({ sweep }) => isIt(sweep)),
        aims: aims.filter(isIt),
        kept: [...new Set(uses.flatMap(({ kept }) => kept))],
      },
    ];
  });
}
