// How users describe their parameters, and what their simulator may answer.
import type { Parameter, RangeParameter } from "../core/space/space.js";
import type { Distribution } from "../core/statistics/families.js";

/** A list of text or dates labels the values of other lists, for pairing them with observations. */
export type Output = number | ArrayLike<number> | readonly (number | string | Date)[] | ComplexOutput;

type Parts<Part> = { readonly re: Part; readonly im: Part };
type ComplexOutput = Parts<number> | Parts<ArrayLike<number>> | readonly (Parts<number> | number)[];

/** An interface fits no record type, so it is known only as an object that is neither a list nor a promise. */
type OutputsByInterface = object & { readonly [Symbol.iterator]?: never; readonly then?: never };

/** A number, or named outputs. */
export type Answer = number | Readonly<Record<string, Output>> | OutputsByInterface;

/** Where an answer's own type is inferred, each of its outputs can be checked. */
export type CheckedAnswer<Given> =
  number | Readonly<Record<string, Output>> | (OutputsByInterface & Partial<Readonly<Record<keyof Given, Output>>>);

export interface Box {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

/** The keys whose words TypeScript widens to `string` in a plain `const`. */
type Worded = "scale" | "type" | "series";
type WidenedRange = Omit<RangeParameter, Worded | "prior"> & { readonly [Key in Worded]?: string } & {
  /** There a pair is widened to a list. */
  readonly prior?: { readonly [Kind in keyof Distribution]?: readonly number[] };
};

export type ParameterSet = Readonly<Record<string, Parameter | WidenedRange>>;

type KnownWords<Given> = {
  readonly [Key in keyof Given]: Key extends Worded
    ? string extends Given[Key]
      ? unknown
      : RangeParameter[Key]
    : unknown;
};

/** Refuses a misspelt word wherever the compiler still knows it. A widened one is checked when the study starts. */
export type CheckedParameters<Set> = Set &
  NoInfer<Readonly<Record<string, Parameter>> | { readonly [Name in keyof Set]: KnownWords<Set[Name]> }>;

/** What gives a run its inputs, where they have names. */
export interface NamedInputs<Set, DerivedName extends string, UncertainName extends string> {
  readonly parameters: CheckedParameters<Set>;
  /** Inputs that are drawn from each run's seed, as in `{ error: { normal: [0, 0.1] } }`. */
  readonly uncertain?: Readonly<Record<UncertainName, Omit<NonNullable<WidenedRange["prior"]>, "beta" | "gamma">>>;
  readonly derived?: Readonly<Record<DerivedName, string | number>>;
}

/** The typed record that the objective gets for these parameters. */
export type ValuesOf<Set extends ParameterSet> = {
  -readonly [Name in keyof Set]: Set[Name] extends { tolerance: object }
    ? number
    : Set[Name] extends { value: infer Value }
      ? Value
      : Set[Name] extends { choices: readonly (infer Choice)[] }
        ? Choice
        : number;
};

/** What a run is given: the parameters, and the uncertain inputs and derived values of these names. */
export type WithDerived<Values, Name extends string> = [Name] extends [never] ? Values : Values & Record<Name, number>;
