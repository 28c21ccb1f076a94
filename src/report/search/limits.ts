// The constraints on outputs, read from a journal, and how each run stood to them.
import { groupedBy, indexOfLeast } from "../../core/numerics/vectors.js";
import { Space } from "../../core/space/space.js";
import type { Definition } from "../../library/task.js";
import { yieldLimitText, yieldOf, yieldSides } from "../../problem/builds/yield.js";
import { comparisonsOf, partsOf } from "../../problem/constraints.js";
import { parseDerived } from "../../problem/formulas/derived.js";
import { sidesOf } from "../../problem/formulas/scoring.js";
import { RunFailure } from "../../run/answers.js";
import type { JournalledRun } from "../../run/journal/records.js";

export interface LimitReading {
  /** The side that holds the outputs, and the other. If both hold some, the lesser less the greater, and zero. */
  readonly level: number;
  readonly bound: number;
  /** The lesser side less the greater. */
  readonly excess: number;
}

export interface JournalledLimit {
  readonly text: string;
  /** What `level` measures. */
  readonly name: string;
  /** Absent for a run that failed. */
  readonly readings: ReadonlyMap<JournalledRun, LimitReading>;
  /** Whether the mean of these runs meets it. */
  isMetBy(runs: readonly JournalledRun[]): boolean;
}

export async function limitsOf(definition: Definition, runs: readonly JournalledRun[]): Promise<JournalledLimit[]> {
  const space = new Space(definition.parameters);
  const derived = await parseDerived(definition, space);
  const comparisons = await comparisonsOf(definition.constraints ?? [], space, derived);
  const stated = comparisons.map((one) => ({ text: one.text, relation: one.relation, sides: sidesOf(one, space) }));
  const share = definition.yield && (await yieldOf(definition.yield, space, derived));
  if (share?.atLeast !== undefined)
    stated.push({
      text: yieldLimitText(share.atLeast),
      relation: "<=",
      sides: yieldSides(share.scoring, share.atLeast),
    });
  return stated.flatMap(({ text, relation, sides }) => {
    const [hasLesser, hasGreater] = sides.outputs.map(({ length }) => length > 0);
    if (!hasLesser && !hasGreater) return [];
    const readings = new Map<JournalledRun, LimitReading>();
    for (const run of runs.filter(({ value }) => value !== undefined)) {
      try {
        const [low, high] = sides.at(run.outputs ?? { value: run.value }, run.parameters);
        const [level, bound] = hasLesser && hasGreater ? [low - high, 0] : hasLesser ? [low, high] : [high, low];
        readings.set(run, { level, bound, excess: low - high });
      } catch (error) {
        if (!(error instanceof RunFailure)) throw error;
      }
    }
    const written = partsOf(text);
    const [low, , high] = /[>≥]/.test(written[1]) ? written.toReversed() : written;
    return {
      text,
      name: hasLesser && hasGreater ? `${low} less ${high}` : hasLesser ? low : high,
      readings,
      isMetBy(some) {
        const excess = some.reduce((total, run) => total + (readings.get(run)?.excess ?? 0), 0);
        return relation === "<" ? excess < 0 : excess <= 0;
      },
    };
  });
}

/** The runs that succeeded, at points where the mean of all the runs misses a limit. */
export function infeasibleRuns(limits: readonly JournalledLimit[], runs: readonly JournalledRun[]): Set<JournalledRun> {
  const successes = limits.length > 0 ? runs.filter(({ value }) => value !== undefined) : [];
  const points = groupedBy(successes, ({ parameters }) => JSON.stringify(parameters));
  return new Set([...points.values()].filter((here) => !limits.every((limit) => limit.isMetBy(here))).flat());
}

/** Feasible, if any run is. */
export function bestRunOf(
  runs: readonly JournalledRun[],
  sign: number,
  infeasible: ReadonlySet<JournalledRun>,
): (JournalledRun & { readonly value: number }) | undefined {
  const successes = runs.filter((run): run is JournalledRun & { value: number } => run.value !== undefined);
  const eligible = infeasible.size < successes.length ? successes.filter((run) => !infeasible.has(run)) : successes;
  return eligible.at(indexOfLeast(eligible.map(({ value }) => sign * value)));
}
