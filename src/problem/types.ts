// How users describe their parameters, and what their simulator may answer.
import type { Parameter } from "../core/space/space.js";

/** A number, or named outputs. */
export type Answer = number | Readonly<Record<string, number | ArrayLike<number>>>;

export interface Box {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

export type ParameterSet = Readonly<Record<string, Parameter>>;

/** The typed record that the objective gets for these parameters. */
export type ValuesOf<Set extends ParameterSet> = {
  -readonly [Name in keyof Set]: Set[Name] extends { value: infer Value }
    ? Value
    : Set[Name] extends { choices: readonly (infer Choice)[] }
      ? Choice
      : number;
};
