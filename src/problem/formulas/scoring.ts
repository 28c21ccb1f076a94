// From a run's outputs to the one number that a study optimizes, and to the sides of its constraints.
import type { LinearConstraint } from "../../core/space/polytope.js";
import type { ParameterValues, Space } from "../../core/space/space.js";
import type { Path } from "../../core/messages/validation.js";
import type { Scalar } from "../../core/numerics/operations.js";
import { indexOfLeast } from "../../core/numerics/vectors.js";
import { howToReduce, numbersOutput, RunFailure, soleOutput, type RawOutputs } from "../../run/answers.js";
import type { Tally, Task } from "../../run/task.js";
import { builtKey, builtValue, tolerancedIn } from "../builds/tolerances.js";
import type { Derived } from "./derived.js";
import type { Formula } from "./formula.js";
import type { Numeric } from "./functions.js";
import { elementAt, elementsOf, elementwise, type Value } from "./lists.js";

export interface Scoring {
  /** The outputs that it needs by name. */
  readonly outputs: readonly string[];
  readonly score: Task<Tally>["score"];
  /** Where the objective is a formula. */
  readonly formula?: Formula;
}

/** lesser ≤ greater. */
export interface Inequality {
  readonly text: string;
  readonly path: Path;
  readonly lesser: Formula;
  readonly greater: Formula;
  readonly relation: LinearConstraint["relation"];
}

/** How a run stands to a comparison. Both members have the lesser side first. */
export interface Sides {
  readonly outputs: readonly (readonly string[])[];
  /** Of lists, the elements that come nearest to breaking it, or break it most. */
  readonly at: (outputs: RawOutputs, parameters: ParameterValues) => number[];
}

/** `sides` are as `Sides.at` gives them. */
export const isMet = ({ relation }: Inequality, [lesser, greater]: readonly number[]): boolean =>
  relation === "<" ? lesser < greater : lesser <= greater;

const outputsIn = ({ names }: Formula, space: Space) => names.filter((name) => !space.names.includes(name));

/** What a name stands for in a formula, where `read` gives a real output. A complex one is stored as its two parts. */
export function variableIn(outputs: RawOutputs, name: string, read: (key: string) => Value<Scalar>): Value<Numeric> {
  if (Object.hasOwn(outputs, name) || !Object.hasOwn(outputs, `${name}.re`)) return read(name);
  const parts = [read(`${name}.re`), read(`${name}.im`)];
  return elementwise(
    (re, im): Numeric => ({ re, im }),
    parts,
    () => name,
  );
}

/** The values of a formula's variables in one run. */
export const variablesOf = (space: Space, outputs: RawOutputs, parameters: ParameterValues) => (name: string) =>
  space.names.includes(name)
    ? builtValue(name, outputs, parameters)
    : variableIn(outputs, name, (key) => numbersOutput(outputs, key, space.names));

function valueOf(formula: Formula, space: Space, outputs: RawOutputs, parameters: ParameterValues): Value {
  const value = formula.evaluate(variablesOf(space, outputs, parameters)) as Value;
  const odd = elementsOf(value).find((element) => !Number.isFinite(element));
  if (odd !== undefined) throw new RunFailure(`the formula gives ${odd}`);
  return value;
}

export function sidesOf({ lesser, greater, text }: Inequality, space: Space): Sides {
  return {
    outputs: [lesser, greater].map((side) => outputsIn(side, space)),
    at(outputs, parameters) {
      const sides = [lesser, greater].map((side) => valueOf(side, space, outputs, parameters));
      const room = elementwise(
        (low, high) => high - low,
        sides,
        () => text,
      );
      const worst = indexOfLeast(elementsOf(room));
      return sides.map((side) => elementAt(side, worst));
    },
  };
}

/** Without a formula, the value is the one output that is not `spokenFor`. */
export async function scoringOf(
  text: string | undefined,
  { space, derived }: { readonly space: Space; readonly derived: Derived },
  path: Path,
  spokenFor: readonly string[] = [],
): Promise<Scoring> {
  if (text === undefined) {
    const built = tolerancedIn(space).map(builtKey);
    const own = (outputs: RawOutputs) =>
      Object.fromEntries(Object.entries(outputs).filter(([name]) => !built.includes(name)));
    return { outputs: [], score: (outputs) => soleOutput(built.length > 0 ? own(outputs) : outputs, spokenFor) };
  }
  const formula = await derived.compile(text, space, path);
  return {
    formula,
    outputs: outputsIn(formula, space),
    score(outputs, parameters) {
      const value = valueOf(formula, space, outputs, parameters);
      if (typeof value === "number") return value;
      throw new RunFailure(`the formula gives a list of ${value.length} values. ${howToReduce(text.trim())}`);
    },
  };
}
