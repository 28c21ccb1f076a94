import { InputError } from "./errors.js";
import type { Point } from "./protocol.js";
import { clamp } from "./vectors.js";

export interface RangeParameter {
  readonly min: number;
  readonly max: number;
  /** "log" searches evenly over orders of magnitude. */
  readonly scale?: "linear" | "log";
}

export interface FixedParameter {
  readonly value: ParameterValue;
}

export type Parameter = RangeParameter | FixedParameter;
export type ParameterValue = number | string | boolean;
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** Maps between the user's parameters and the unit cube, which has a coordinate for each one that can vary. */
export class Space {
  readonly parameters: Readonly<Record<string, Parameter>>;
  readonly names: readonly string[];
  /** The name behind each coordinate. */
  readonly free: readonly string[];

  constructor(parameters: Readonly<Record<string, Parameter>>) {
    this.parameters = parameters;
    this.names = Object.keys(parameters);
    this.free = this.names.filter((name) => {
      const parameter = parameters[name];
      return "min" in parameter && parameter.min < parameter.max;
    });
  }

  get dimension(): number {
    return this.free.length;
  }

  isNumeric(name: string): boolean {
    const parameter = this.parameters[name];
    return "min" in parameter || typeof parameter.value === "number";
  }

  decode(point: Point): ParameterValues {
    const values: Record<string, ParameterValue> = {};
    let axis = 0;
    for (const name of this.names) {
      const parameter = this.parameters[name];
      if ("value" in parameter) values[name] = parameter.value;
      else values[name] = name === this.free[axis] ? valueAt(parameter, point[axis++]) : parameter.min;
    }
    return values;
  }

  /** The point of these values. Parameters that cannot vary may be left out. */
  encode(values: Readonly<Record<string, unknown>>): Point {
    const point: number[] = [];
    for (const name of this.names) {
      const [parameter, value] = [this.parameters[name], values[name]];
      if (name === this.free[point.length] && "min" in parameter) {
        point.push(positionOf(name, parameter, value));
        continue;
      }
      const fixed = "value" in parameter ? parameter.value : parameter.min;
      if (value !== undefined && value !== fixed) {
        throw new InputError(`${name} is fixed at ${fixed}, but is given as ${JSON.stringify(value)}`);
      }
    }
    return point;
  }
}

function valueAt({ min, max, scale }: RangeParameter, position: number): number {
  if (position <= 0) return min;
  if (position >= 1) return max;
  const blend = (low: number, high: number) => low * (1 - position) + high * position;
  return clamp(scale === "log" ? Math.exp(blend(Math.log(min), Math.log(max))) : blend(min, max), min, max);
}

function positionOf(name: string, { min, max, scale }: RangeParameter, value: unknown): number {
  if (value === undefined) throw new InputError(`${name} is missing`);
  if (typeof value !== "number" || !(value >= min && value <= max)) {
    throw new InputError(`${name} is ${JSON.stringify(value)}, which is not a number from ${min} to ${max}`);
  }
  // Halving keeps the widest ranges from overflowing.
  const measure = scale === "log" ? Math.log : (number: number) => number / 2;
  return clamp((measure(value) - measure(min)) / (measure(max) - measure(min)), 0, 1);
}
