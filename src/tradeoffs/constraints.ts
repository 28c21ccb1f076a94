// A front's constraints, which may name its objectives.
import { InputError } from "../core/messages/errors.js";
import type { Space } from "../core/space/space.js";
import type { Derived } from "../problem/formulas/derived.js";
import { variablesIn, writtenOut, type Formula } from "../problem/formulas/formula.js";
import { constrain, type ConstrainedSpace } from "../problem/problem.js";
import { sidesOf, type Scoring, type Sides } from "../problem/formulas/scoring.js";

export interface NamedObjective {
  readonly name: string;
  /** The search minimizes sign × value. */
  readonly sign: 1 | -1;
  readonly formula: string;
  readonly compiled: Formula;
  /** Empty if it follows from the parameters alone. */
  readonly outputs: readonly string[];
  /** Its value in one run. */
  readonly at: Scoring["score"];
}

/** A simulator that echoes an objective may print it rounded, though not by more than this share. */
const ECHO_TOLERANCE = 0.01;

const isExact = ({ outputs }: NamedObjective) => outputs.length === 0;

/** The objectives that these constraints name. Anything else of the same name comes first, such as one of `outputs`. */
export function objectivesNamedIn(
  texts: readonly string[],
  objectives: readonly NamedObjective[],
  { space, derived }: Pick<ConstrainedSpace, "space" | "derived">,
  outputs: readonly string[],
): NamedObjective[] {
  const used = texts.flatMap(variablesIn);
  const taken = ["pi", ...space.names, ...derived.names, ...outputs, ...objectives.flatMap((one) => one.outputs)];
  return objectives.filter(({ name }) => used.includes(name) && !taken.includes(name) && !derived.isUncertain(name));
}

/** Not every output is known before a run, so an objective stands in only where the run has no output of its name. */
function withObjectives(sides: Sides, objectives: readonly NamedObjective[]): Sides {
  const named = objectives.filter(({ name }) => sides.outputs.flat().includes(name));
  if (named.length === 0) return sides;
  const sourcesOf = (output: string) => named.find(({ name }) => name === output)?.outputs ?? output;
  return {
    outputs: sides.outputs.map((names) => [...new Set(names.flatMap(sourcesOf))]),
    at(outputs, parameters) {
      const values = Object.fromEntries(named.map(({ name, at }) => [name, at(outputs, parameters)]));
      return sides.at({ ...values, ...outputs }, parameters);
    },
  };
}

/** An objective of the parameters alone is written out, so that a limit on it holds at every run. */
export function constrainFront(
  space: Space,
  texts: readonly string[],
  derived: Derived,
  named: readonly NamedObjective[],
): Promise<ConstrainedSpace> {
  const exact = new Map(named.filter(isExact).map(({ name, formula }) => [name, formula]));
  return constrain(
    space,
    texts.map((text) => writtenOut(text, exact)),
    derived,
    (comparison) => withObjectives(sidesOf(comparison, space), named),
  );
}

/** Such a limit has shaped the domain before any run, so it is too late for an output of that name to take its place. */
export function refuseLateOutputs(named: readonly NamedObjective[], ...run: Parameters<Scoring["score"]>): void {
  const [outputs] = run;
  for (const { name, at } of named.filter(isExact)) {
    if (!Object.hasOwn(outputs, name)) continue;
    if (Math.abs(Number(outputs[name]) - at(...run)) <= ECHO_TOLERANCE * Math.abs(at(...run))) continue;
    throw new InputError(
      `A constraint names ${name}, which is an objective and also an output with another value. Rename the objective.`,
    );
  }
}
