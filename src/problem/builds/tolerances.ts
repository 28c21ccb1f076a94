// Parts that are not built as they were designed. Each one's error is an uncertain input, which the simulator never sees.
import { OptionError, type Path } from "../../core/messages/validation.js";
import type { Noise } from "../../core/protocol.js";
import type { Parameter, ParameterValues, Space, Tolerance } from "../../core/space/space.js";
import type { RawOutputs } from "../../run/answers.js";
import { drawsOf, type Uncertain } from "./uncertain.js";

export const toleranceOf = (parameter: Parameter): Tolerance | undefined =>
  "choices" in parameter ? undefined : parameter.tolerance;

export const tolerancedIn = ({ names, parameters }: Space): string[] =>
  names.filter((name) => toleranceOf(parameters[name]));

/** The output that holds a parameter's value as built. No formula can name it, since no name has a dot. */
export const builtKey = (name: string): string => `${name}.built`;

/** A run that has no built value, such as a prior run, was made as its parameters say. */
export const builtValue = (name: string, outputs: RawOutputs, parameters: ParameterValues): number =>
  Number(outputs[builtKey(name)] ?? parameters[name]);

/** NaN for text that is no percentage. */
const sizeOf = (given: number | string) =>
  typeof given === "number" ? given : Number(/^\s*([\d.]+)\s*%\s*$/.exec(given)?.[1]) / 100;

export function checkTolerance(parameter: Parameter, path: Path): void {
  const tolerance = toleranceOf(parameter);
  if (!tolerance) return;
  const refuse = (problem: string) => new OptionError(path, problem);
  const sizes = [tolerance.deviation, tolerance.within].filter((size) => size !== undefined);
  if (sizes.length !== 1)
    throw refuse("needs exactly one of deviation, for a normal error, and within, for a flat one.");
  if (!(sizeOf(sizes[0]) > 0))
    throw refuse(`must be a number above 0 or a percentage such as "5%", but is ${JSON.stringify(sizes[0])}.`);
  if (!("value" in parameter)) return;
  if (typeof parameter.value !== "number") throw refuse("needs a value that is a number.");
  if (parameter.value === 0 && typeof sizes[0] === "string")
    throw refuse("a percentage of 0 is no error at all. Give a number, in the parameter's own units.");
}

export class Tolerances {
  readonly names: readonly string[];
  /** By the names that a journal gives them. The error of a percentage is a share of the nominal value. */
  readonly errors: Uncertain;
  private readonly parts: readonly { name: string; key: string; isRelative: boolean; error: Uncertain[string] }[];

  constructor(space?: Space) {
    this.names = space ? tolerancedIn(space) : [];
    this.parts = this.names.map((name) => {
      const { deviation, within } = toleranceOf(space!.parameters[name])!;
      const given = (deviation ?? within)!;
      const size = sizeOf(given);
      const error: Uncertain[string] = within === undefined ? { normal: [0, size] } : { uniform: [-size, size] };
      return { name, key: `${name}.error`, isRelative: typeof given === "string", error };
    });
    this.errors = Object.fromEntries(this.parts.map(({ key, error }) => [key, error]));
  }

  /** A design as it is built, with these draws of its errors. */
  built(nominal: ParameterValues, draws: Readonly<Record<string, number>>): ParameterValues {
    const values = { ...nominal };
    for (const { name, key, isRelative } of this.parts)
      values[name] = Number(nominal[name]) + draws[key] * (isRelative ? Number(nominal[name]) : 1);
    return values;
  }
}

/** How a design with tolerances turns into the values that its runs are handed. */
export interface Builds {
  /** Whether a run's outputs follow from its built values alone. */
  readonly isExact: boolean;
  /** The build that a run with this seed is handed, of any nominal design. Its errors are drawn once. */
  build(seed: number): (parameters: ParameterValues) => ParameterValues;
  /** The built values of a run that was made. */
  builtIn(outputs: RawOutputs, parameters: ParameterValues): ParameterValues;
}

/** `noise` is as the user gave it. */
export function buildsOf(
  { tolerances, uncertain }: { readonly tolerances: Tolerances; readonly uncertain: Uncertain },
  noise?: Noise,
): Builds | undefined {
  if (tolerances.names.length === 0) return undefined;
  return {
    isExact: noise === "none" && Object.keys(uncertain).length === 0,
    build(seed) {
      const draws = drawsOf(tolerances.errors, seed);
      return (parameters) => tolerances.built(parameters, draws);
    },
    builtIn: (outputs, parameters) => ({
      ...parameters,
      ...Object.fromEntries(tolerances.names.map((name) => [name, builtValue(name, outputs, parameters)])),
    }),
  };
}

/** The noise that a search meets. An exact simulator's builds differ by their seeds alone. */
export const noiseMet = (noise: Noise, builds: Builds | undefined): Noise =>
  builds && noise === "none" ? "crn" : noise;
