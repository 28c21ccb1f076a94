import { levelAt, nearestLevel, offLevel, positionOf, type Axis } from "./axis.js";
import { seriesWithin, stepsWithin, type SeriesName } from "./levels.js";
import { InputError } from "../messages/errors.js";
import type { Point } from "../protocol.js";
import type { Distribution } from "../statistics/families.js";

/** How a part as built differs from its nominal value. A size is a number in the part's own units, or as in "5%". */
export interface Tolerance {
  /** The standard deviation of a normal error. */
  readonly deviation?: number | string;
  /** The largest size of an error that is spread evenly. */
  readonly within?: number | string;
}

export interface RangeParameter {
  readonly min: number;
  readonly max: number;
  /** "log" searches evenly over orders of magnitude. It is the default for a `series`. */
  readonly scale?: "linear" | "log";
  /** Default "continuous". */
  readonly type?: "continuous" | "integer";
  /** Only the values of this series of preferred numbers are tried. */
  readonly series?: SeriesName;
  /** Only `min`, `min + step` and so on are tried. */
  readonly step?: number;
  /** In a calibration: what is believed before the data is seen. It is cut at `min` and `max`. */
  readonly prior?: Distribution;
  /** Each run is then handed a value as built, which may lie beyond `min` and `max`. */
  readonly tolerance?: Tolerance;
}

export interface ChoiceParameter {
  readonly choices: readonly ParameterValue[];
}

export interface FixedParameter {
  readonly value: ParameterValue;
  readonly tolerance?: Tolerance;
}

export type Parameter = RangeParameter | ChoiceParameter | FixedParameter;
export type ParameterValue = number | string | boolean;
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** Those of a range with a series or a step. */
export function levelsOf({ min, max, series, step }: RangeParameter): number[] | undefined {
  return series ? seriesWithin(series, min, max) : step ? stepsWithin(step, min, max) : undefined;
}

function axisOf(parameter: Parameter): Axis | undefined {
  if ("value" in parameter) return undefined;
  const axis: Axis =
    "choices" in parameter
      ? { kind: "choice", min: 0, max: parameter.choices.length - 1, isLog: false }
      : rangeAxis(parameter);
  return axis.min < axis.max ? axis : undefined;
}

function rangeAxis(parameter: RangeParameter): Axis {
  const { min, max, type, series, scale = series ? "log" : "linear" } = parameter;
  const [levels, isLog] = [levelsOf(parameter), scale === "log"];
  return levels
    ? { kind: "integer", min: levels[0], max: levels.at(-1)!, isLog, levels }
    : { kind: type === "integer" ? "integer" : "real", min, max, isLog };
}

/** The value of a parameter that cannot vary, and otherwise its first. */
export function firstValue(parameter: Parameter): ParameterValue {
  if ("value" in parameter) return parameter.value;
  return "choices" in parameter ? parameter.choices[0] : parameter.series ? levelsOf(parameter)![0] : parameter.min;
}

/** Maps between the user's parameters and the unit cube, which has a coordinate for each one that can vary. */
export class Space {
  readonly names: readonly string[];
  /** The name behind each coordinate. */
  readonly free: readonly string[];
  readonly axes: readonly Axis[];

  constructor(readonly parameters: Readonly<Record<string, Parameter>>) {
    this.names = Object.keys(parameters);
    this.free = this.names.filter((name) => axisOf(parameters[name]));
    this.axes = this.free.map((name) => axisOf(parameters[name])!);
  }

  get dimension(): number {
    return this.free.length;
  }

  isNumeric(name: string): boolean {
    const parameter = this.parameters[name];
    const values = "choices" in parameter ? parameter.choices : [firstValue(parameter)];
    return values.every((value) => typeof value === "number");
  }

  decode(point: Point): ParameterValues {
    const values: Record<string, ParameterValue> = {};
    let i = 0;
    for (const name of this.names) {
      const parameter = this.parameters[name];
      if (name !== this.free[i]) values[name] = firstValue(parameter);
      else {
        const level = levelAt(this.axes[i], point[i++]);
        values[name] = "choices" in parameter ? parameter.choices[level] : level;
      }
    }
    return values;
  }

  /** The point of these values. Parameters that cannot vary may be left out. */
  encode(values: Readonly<Record<string, unknown>>): Point {
    const point: number[] = [];
    for (const name of this.names) {
      const [parameter, value, axis] = [this.parameters[name], values[name], this.axes[point.length]];
      if (name === this.free[point.length]) point.push(positionOf(axis, levelOf(name, parameter, axis, value)));
      else if (value !== undefined && value !== firstValue(parameter)) {
        throw new InputError(`${name} is fixed at ${firstValue(parameter)}, but is given as ${JSON.stringify(value)}`);
      }
    }
    return point;
  }
}

/** As a share of the gap between levels: what arithmetic may have added to a value that is meant to be one. */
const ROUNDING = 1e-9;

function levelOf(name: string, parameter: Parameter, axis: Axis, value: unknown): number {
  if (value === undefined) throw new InputError(`${name} is missing`);
  const { kind, min, max, levels } = axis;
  const level = "choices" in parameter ? parameter.choices.indexOf(value as ParameterValue) : value;
  if (typeof level === "number" && level >= min && level <= max) {
    if (level === nearestLevel(axis, level) || (levels && offLevel(axis, level) < ROUNDING))
      return nearestLevel(axis, level);
  }
  const { series, step } = parameter as RangeParameter;
  const number = series ? `a value of ${series}` : `a ${kind === "integer" && !step ? "whole " : ""}number`;
  const allowed =
    "choices" in parameter
      ? `one of ${parameter.choices.join(", ")}`
      : `${number} from ${min} to ${max}${step ? ` in steps of ${step}` : ""}`;
  throw new InputError(`${name} is ${JSON.stringify(value)}, which is not ${allowed}`);
}
