// The `predict` key, checked.
import { z } from "zod";
import { OptionError, strictObject, suggest, wholeNumber } from "../../core/messages/validation.js";
import { firstValue, type ParameterValue, type ParameterValues } from "../../core/space/space.js";
import type { ConstrainedSpace } from "../../problem/problem.js";
import { parameterValue } from "../../problem/schema.js";
import { BASELINE, type PredictionOptions } from "./types.js";

const USUAL_RUNS = 400;

export const predictionOptions = strictObject({
  runs: wholeNumber(2).max(100_000).describe(`For each scenario, apart from budget. Default ${USUAL_RUNS}.`).optional(),
  scenarios: z
    .record(z.string().min(1), z.record(z.string(), parameterValue))
    .describe("Each scenario's name, with the parameters that it sets.")
    .optional(),
});

export interface Scenarios {
  readonly runs: number;
  /** By name, with the baseline first. */
  readonly changes: ReadonlyMap<string, ParameterValues>;
}

/** Bounds and lists of choices do not bind a scenario, but the simulator must get the kind of value that it expects. */
function faultOf({ space, derived }: ConstrainedSpace, name: string, value: ParameterValue): string | undefined {
  if (derived.names.includes(name)) {
    const sources = derived.withSources([name]).filter((source) => space.names.includes(source));
    return `this is a derived value. Set the parameters that it follows from: ${sources.join(", ") || "there are none"}.`;
  }
  if (!space.names.includes(name)) return `no such parameter. ${suggest(name, space.names)}`;
  const parameter = space.parameters[name];
  const kinds = new Set(
    ("choices" in parameter ? parameter.choices : [firstValue(parameter)]).map((one) => typeof one),
  );
  if (!kinds.has(typeof value)) return `must be a ${[...kinds].join(" or a ")}, but is ${JSON.stringify(value)}.`;
  const isInteger = "type" in parameter && parameter.type === "integer";
  return isInteger && !Number.isInteger(value) ? `must be a whole number, but is ${value}.` : undefined;
}

export function scenariosOf(
  { runs = USUAL_RUNS, scenarios = {} }: PredictionOptions = {},
  problem: ConstrainedSpace,
): Scenarios {
  for (const [scenario, changes] of Object.entries(scenarios)) {
    const path = ["predict", "scenarios", scenario];
    if (scenario === BASELINE && Object.keys(changes).length > 0)
      throw new OptionError(path, "this scenario changes nothing. Give yours another name.");
    for (const [name, value] of Object.entries(changes)) {
      const fault = faultOf(problem, name, value);
      if (fault) throw new OptionError([...path, name], fault);
    }
  }
  return { runs, changes: new Map([[BASELINE, {}], ...Object.entries(scenarios)]) };
}
