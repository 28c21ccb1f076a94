// From a run's outputs to the one number that a study optimizes.
import type { Space } from "../core/space/space.js";
import { OptionError, type Path } from "../core/messages/validation.js";
import { numberOutput, RunFailure, soleOutput } from "../run/answers.js";
import type { Tally, Task } from "../run/task.js";
import { compileFormula, type Formula } from "./formula.js";

export interface Scoring {
  /** The outputs that it needs by name. */
  readonly outputs: readonly string[];
  readonly score: Task<Tally>["score"];
}

export function checkNumeric({ names }: Formula, space: Space, path: Path): void {
  const wordy = names.find((name) => space.names.includes(name) && !space.isNumeric(name));
  if (wordy) throw new OptionError(path, `the parameter ${wordy} is not a number.`);
}

export function scoringByFormula(formula: Formula, space: Space): Scoring {
  const isParameter = (name: string) => space.names.includes(name);
  return {
    outputs: formula.names.filter((name) => !isParameter(name)),
    score(outputs, parameters) {
      const value = formula.evaluate((name) =>
        isParameter(name) ? Number(parameters[name]) : numberOutput(outputs, name, space.names),
      );
      if (!Number.isFinite(value)) throw new RunFailure(`the formula gives ${value}`);
      return value;
    },
  };
}

/** Without a formula, the value is the one output that is not `spokenFor`. */
export async function scoringOf(
  text: string | undefined,
  space: Space,
  path: Path,
  spokenFor: readonly string[] = [],
): Promise<Scoring> {
  if (text === undefined) return { outputs: [], score: (outputs) => soleOutput(outputs, spokenFor) };
  const formula = await compileFormula(text, space.names, path);
  checkNumeric(formula, space, path);
  return scoringByFormula(formula, space);
}
