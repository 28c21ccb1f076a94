// From the parameters as users give them to a checked space.
import type { Domain } from "../core/space/domain.js";
import { messageOf } from "../core/messages/errors.js";
import type { Point } from "../core/protocol.js";
import { nearestLevel, type Axis } from "../core/space/axis.js";
import { MOST_STEPS } from "../core/space/levels.js";
import {
  levelsOf,
  Space,
  type Parameter,
  type ParameterValue,
  type ParameterValues,
  type RangeParameter,
} from "../core/space/space.js";
import { OptionError, suggest, type Path } from "../core/messages/validation.js";
import { checkTolerance } from "./builds/tolerances.js";
import { checkPrior } from "./distributions.js";

export interface SpaceOptions {
  readonly parameters?: Space["parameters"];
  readonly lower?: readonly number[];
  readonly upper?: readonly number[];
  readonly uncertain?: object;
}

const MOST_PARAMETERS = 100;

/** With `lower` and `upper`, the parameters are named x1, x2, … */
export function spaceOf({ parameters, lower, upper, uncertain }: SpaceOptions): Space {
  if (parameters && (lower ?? upper))
    throw new OptionError([], "Give either parameters, or lower and upper; not both.");
  if (!parameters && !(lower && upper)) throw new OptionError([], "Give either parameters, or both lower and upper.");
  if (uncertain && !parameters)
    throw new OptionError(
      ["uncertain"],
      "its inputs are handed over by name, so give parameters in place of lower and upper.",
    );
  if (lower && upper && lower.length !== upper.length) {
    throw new OptionError(["upper"], `has ${upper.length} entries, but lower has ${lower.length}.`);
  }
  const named = parameters ?? Object.fromEntries(lower!.map((min, i) => [`x${i + 1}`, { min, max: upper![i] }]));
  const names = Object.keys(named);
  const whole = [parameters ? "parameters" : "lower"];
  if (names.length === 0) throw new OptionError(whole, "there must be at least one parameter.");
  names.forEach((name, i) => checkParameter(named[name], name, [...whole, parameters ? name : i]));
  const space = new Space(named);
  if (space.dimension > MOST_PARAMETERS) {
    throw new OptionError(whole, `${space.dimension} parameters can vary, but the limit is ${MOST_PARAMETERS}.`);
  }
  return space;
}

/** Each caller gets a copy of its own. A list has no place for derived values. */
export function presenter({ names }: Space, { parameters }: SpaceOptions) {
  return (values: ParameterValues) => (parameters ? { ...values } : names.map((name) => values[name]));
}

export function checkName(name: string, path: Path): void {
  if (!/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) || name === "__proto__") {
    throw new OptionError(path, "a name must be letters, digits and underscores, and not begin with a digit.");
  }
}

export function checkNumeric(names: readonly string[], space: Space, path: Path): void {
  const wordy = names.find((name) => space.names.includes(name) && !space.isNumeric(name));
  if (wordy) throw new OptionError(path, `the parameter ${wordy} is not a number.`);
}

function checkParameter(parameter: Parameter, name: string, path: Path): void {
  checkName(name, path);
  checkTolerance(parameter, [...path, "tolerance"]);
  if ("choices" in parameter) {
    const texts = parameter.choices.map(String);
    const repeated = texts.find((text, k) => texts.indexOf(text) < k);
    if (repeated !== undefined) throw new OptionError(path, `the choice "${repeated}" is listed twice.`);
  }
  if (!("min" in parameter)) return;
  const { min, max, scale, type } = parameter;
  if (type === "integer" && ![min, max].every((end) => Number.isInteger(end) && Math.abs(end) <= 1e12)) {
    throw new OptionError(
      path,
      `the min and max of an integer must be whole and within ±1e12, but are ${min} and ${max}.`,
    );
  }
  if (min > max) throw new OptionError(path, `the min of ${name}, ${min}, is above its max, ${max}.`);
  if (scale === "log" && min <= 0) throw new OptionError(path, `a log scale needs a min above 0, but it is ${min}.`);
  checkLevels(parameter, path);
  checkPrior(parameter, [...path, "prior"]);
}

function checkLevels(parameter: RangeParameter, path: Path): void {
  const { min, max, type, series, step } = parameter;
  const refuse = (problem: string) => new OptionError([...path, series ? "series" : "step"], problem);
  if (series && step) throw refuse("cannot go with a step.");
  if (series && min <= 0) throw refuse(`needs a min above 0, but it is ${min}.`);
  if (step && (max - min) / step > MOST_STEPS)
    throw refuse(`makes more than ${MOST_STEPS} values. Leave it out, and round the answer.`);
  if (step && step < 1e-12 * Math.max(-min, max)) throw refuse("is too small for values of this size.");
  const levels = levelsOf(parameter);
  if (levels?.length === 0) throw refuse(`${series} has no value from ${min} to ${max}.`);
  if (step && levels?.length === 1 && min < max) throw refuse(`is larger than the range, ${min} to ${max}.`);
  const broken = type === "integer" ? levels?.find((level) => !Number.isInteger(level)) : undefined;
  if (broken !== undefined) throw refuse(`gives ${broken}, but the type is integer.`);
}

/** Values given as a list in the parameters' order, or by name. */
export function pointOf(
  space: Space,
  values: readonly unknown[] | Readonly<Record<string, unknown>>,
  path: Path,
): Point {
  const { names } = space;
  if (Array.isArray(values) && values.length !== names.length) {
    throw new OptionError(path, `has ${values.length} values, but there are ${names.length} parameters.`);
  }
  const named = Array.isArray(values) ? Object.fromEntries(names.map((name, i) => [name, values[i]])) : values;
  const stranger = Object.keys(named).find((name) => !names.includes(name));
  if (stranger !== undefined)
    throw new OptionError([...path, stranger], `no such parameter. ${suggest(stranger, names)}`);
  try {
    return space.encode(named as ParameterValues);
  } catch (error) {
    throw new OptionError(path, `${messageOf(error)}.`);
  }
}

/** A value that lies within its range, but not on its series or its steps, goes to the nearest that is. */
function onLevels(space: Space, name: string, value: ParameterValue): ParameterValue {
  const [parameter, axis] = [space.parameters[name], space.axes[space.free.indexOf(name)] as Axis | undefined];
  const isWithin =
    axis?.levels && "min" in parameter && typeof value === "number" && value >= parameter.min && value <= parameter.max;
  return isWithin ? nearestLevel(axis, value) : value;
}

/** Parameters that a start leaves out begin mid-range, or as near that as the constraints allow. */
export function startOf(space: Space, domain: Domain, given: readonly number[] | ParameterValues): Point {
  const middle = space.decode(domain.snap(space.axes.map(() => 0.5)));
  const isListed = Array.isArray(given);
  const stated = Object.entries<ParameterValue>(isListed ? given : { ...middle, ...(given as ParameterValues) });
  const moved = stated.map(
    ([key, value], i) => [key, onLevels(space, isListed ? space.names[i] : key, value)] as const,
  );
  const point = pointOf(space, isListed ? moved.map(([, value]) => value) : Object.fromEntries(moved), ["start"]);
  const isAsGiven =
    (isListed || space.free.every((name) => name in given)) && moved.every(([, value], i) => value === stated[i][1]);
  if (isAsGiven && !domain.nearlyAdmits(point)) throw new OptionError(["start"], "breaks a constraint.");
  return domain.snap(point);
}
