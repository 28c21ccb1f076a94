import { levelAt, positionOf, type Axis } from "./axis.js";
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
  /** "log" searches evenly over orders of magnitude. */
  readonly scale?: "linear" | "log";
  /** Default "continuous". */
  readonly type?: "continuous" | "integer";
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

function axisOf(parameter: Parameter): Axis | undefined {
  if ("value" in parameter) return undefined;
  const axis: Axis =
    "choices" in parameter
      ? { kind: "choice", min: 0, max: parameter.choices.length - 1, isLog: false }
      : {
          kind: parameter.type === "integer" ? "integer" : "real",
          min: parameter.min,
          max: parameter.max,
          isLog: parameter.scale === "log",
        };
  return axis.min < axis.max ? axis : undefined;
}

/** The value of a parameter that cannot vary, and otherwise its first. */
export function firstValue(parameter: Parameter): ParameterValue {
  return "value" in parameter ? parameter.value : "choices" in parameter ? parameter.choices[0] : parameter.min;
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

function levelOf(name: string, parameter: Parameter, { kind, min, max }: Axis, value: unknown): number {
  if (value === undefined) throw new InputError(`${name} is missing`);
  const isChoice = "choices" in parameter;
  const level = isChoice ? parameter.choices.indexOf(value as ParameterValue) : value;
  if (typeof level === "number" && level >= min && level <= max && (kind === "real" || Number.isInteger(level)))
    return level;
  const allowed = isChoice
    ? `one of ${parameter.choices.join(", ")}`
    : `a ${kind === "integer" ? "whole " : ""}number from ${min} to ${max}`;
  throw new InputError(`${name} is ${JSON.stringify(value)}, which is not ${allowed}`);
}
