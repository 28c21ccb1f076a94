// Named formulas over parameters, uncertain inputs and earlier derived values.
import { OptionError, suggest, type Path } from "../../core/messages/validation.js";
import type { Noise } from "../../core/protocol.js";
import type { ParameterValues, Space } from "../../core/space/space.js";
import type { Executor } from "../../run/execute.js";
import type { Job, Tally, Task, Untallied } from "../../run/task.js";
import { builtKey, Tolerances } from "../builds/tolerances.js";
import { drawsOf, mediansOf, type Uncertain } from "../builds/uncertain.js";
import { compileFormula, type Formula } from "./formula.js";
import type { Numeric } from "./functions.js";
import type { Value } from "./lists.js";
import { checkName, checkNumeric } from "../parameters.js";

export type DerivedValues = Readonly<Record<string, number>>;
export type DerivedTexts = Readonly<Record<string, string>>;

export class Derived {
  readonly names: readonly string[];
  private readonly medians: DerivedValues;

  constructor(
    private readonly formulas: ReadonlyMap<string, Formula> = new Map(),
    readonly uncertain: Uncertain = {},
    readonly tolerances = new Tolerances(),
  ) {
    this.medians = mediansOf(uncertain);
    this.names = [...formulas.keys()];
  }

  /** Every derived value, finite or not. An uncertain input that is not among `values` is at its median. */
  at(values: ParameterValues): DerivedValues {
    const known = new Map(Object.entries({ ...this.medians, ...values }));
    for (const [name, formula] of this.formulas)
      known.set(
        name,
        formula.evaluate((used) => Number(known.get(used))),
      );
    return Object.fromEntries(this.names.map((name) => [name, Number(known.get(name))]));
  }

  /** Whether what a run is given depends on its seed. */
  get isDrawn(): boolean {
    return Object.keys(this.uncertain).length + this.tolerances.names.length > 0;
  }

  /** The uncertain inputs of the run with this seed, and the errors of its parts. */
  drawsOf(seed: number): Readonly<Record<string, number>> {
    return drawsOf({ ...this.uncertain, ...this.tolerances.errors }, seed);
  }

  /** What a run is given: its parameters as built, the uncertain inputs of its seed, and the derived values. */
  inputsOf({ parameters, seed }: Omit<Job, "id">, draws = this.drawsOf(seed)): ParameterValues {
    const uncertain = Object.fromEntries(Object.keys(this.uncertain).map((name) => [name, draws[name]]));
    const drawn = { ...this.tolerances.built(parameters, draws), ...uncertain };
    return { ...drawn, ...this.at(drawn) };
  }

  /** These names, and all those that they are derived from. */
  withSources(names: readonly string[]): string[] {
    const found = new Set(names);
    for (const name of found) for (const used of this.formulas.get(name)?.names ?? []) found.add(used);
    return [...found];
  }

  /** Whether this is an uncertain input, or is derived from one. */
  isUncertain(name: string): boolean {
    return this.withSources([name]).some((source) => Object.hasOwn(this.medians, source));
  }

  /** A formula in which derived values stand for their own formulas. Uncertain ones stay names, as outputs do. */
  async compile(text: string, space: Space, path: Path): Promise<Formula> {
    const formula = await compileFormula(text, [...space.names, ...this.names], path);
    checkNumeric(formula.names, space, path);
    const reached = this.withSources(formula.names.filter((name) => !this.isUncertain(name)));
    const steps = [...this.formulas].filter(([name]) => reached.includes(name));
    if (steps.length === 0) return formula;
    const withSteps = <Item>(apply: (one: Formula, of: (name: string) => Item) => Item, of: (name: string) => Item) => {
      const known = new Map<string, Item>();
      const lookUp = (name: string) => known.get(name) ?? of(name);
      for (const [name, step] of steps) known.set(name, apply(step, lookUp));
      return lookUp;
    };
    const valuesFrom = <Given extends Value<Numeric>>(valueOf: (name: string) => Given) =>
      withSteps((one, of) => one.evaluate(of) as Given, valueOf);
    return {
      names: [...new Set([...formula.names, ...reached])].filter((name) => !steps.some(([step]) => step === name)),
      selectors: this.withSources(formula.selectors),
      evaluate: (valueOf) => formula.evaluate(valuesFrom(valueOf)),
      sweeps: (valueOf) => formula.sweeps(valuesFrom(valueOf)),
      degree: (degreeOf) => formula.degree(withSteps((one, of) => one.degree(of), degreeOf)),
    };
  }
}

/** The options, or a journal's definition, that give a run more than its parameters. */
export interface InputOptions {
  readonly derived?: DerivedTexts;
  readonly uncertain?: Uncertain;
}

export async function parseDerived({ derived: texts, uncertain = {} }: InputOptions, space: Space) {
  for (const name of Object.keys(uncertain)) {
    checkName(name, ["uncertain", name]);
    if (space.names.includes(name)) throw new OptionError(["uncertain", name], "this name is used twice.");
  }
  const inputs = [...space.names, ...Object.keys(uncertain)];
  const names = Object.keys(texts ?? {});
  const formulas = new Map<string, Formula>();
  for (const [name, text] of Object.entries(texts ?? {})) {
    checkName(name, ["derived", name]);
    if (inputs.includes(name)) {
      const owner = space.names.includes(name) ? "a parameter" : "an uncertain input";
      throw new OptionError(["derived", name], `this name is used twice: ${owner} has it too.`);
    }
    formulas.set(name, await compileFormula(text, [...inputs, ...names], ["derived", name]));
  }
  const derived = new Derived(formulas, uncertain, new Tolerances(space));
  for (const [index, [name, formula]] of [...formulas].entries()) {
    const refuse = (problem: string) => new OptionError(["derived", name], problem);
    checkNumeric(formula.names, space, ["derived", name]);
    const known = [...inputs, ...names.slice(0, index)];
    const stranger = formula.names.find((used) => !known.includes(used));
    if (stranger === undefined) continue;
    if (stranger === name) throw refuse("it is derived from itself.");
    if (derived.withSources([stranger]).includes(name))
      throw refuse(`${name} and ${stranger} are derived from each other, in a cycle.`);
    if (names.includes(stranger)) throw refuse(`${stranger} is defined later. Move it above ${name}.`);
    throw refuse(
      `"${stranger}" is not a parameter, an uncertain input or an earlier derived value. ` +
        `Derived values are worked out before each run, so they cannot use outputs. ${suggest(stranger, known)}`,
    );
  }
  return derived;
}

/** An executor whose jobs carry all their inputs. A derived value that is not finite fails the run before it starts. */
export function givingInputs(executor: Executor, derived: Derived): Executor {
  if (derived.names.length === 0 && !derived.isDrawn) return executor;
  return (job, signal) => {
    const values = derived.inputsOf(job);
    const odd = derived.names.find((name) => !Number.isFinite(values[name]));
    if (odd === undefined) return executor({ ...job, parameters: values }, signal);
    const sources = derived.withSources([odd]).filter((name) => !derived.names.includes(name));
    const place = sources.map((name) => `${name} = ${values[name]}`).join(", ");
    const reason = `the derived value ${odd} is ${values[odd]}, not a finite number${place && `, at ${place}`}`;
    return Promise.resolve({ ok: false, reason });
  };
}

/**
 * What a task needs for its uncertain inputs and tolerances. The inputs among `names` and all the built values become
 * outputs, which is how formulas get them.
 */
export function drawing(
  derived: Derived,
  noise: Noise,
  names: readonly string[] = [],
): Pick<Task<Tally>, "draws" | "withDraws"> {
  if (!derived.isDrawn) return {};
  if (noise === "none") throw new OptionError(["noise"], "uncertain inputs make a simulator noisy. Use crn.");
  const recorded = names.filter((name) => derived.isUncertain(name));
  return {
    draws: (seed) => derived.drawsOf(seed),
    withDraws(outputs, parameters, seed) {
      const given = derived.inputsOf({ parameters, seed });
      const inputs = Object.entries(given).filter(([name]) => recorded.includes(name));
      const isDerived = ([name]: (typeof inputs)[number]) => derived.names.includes(name);
      // A simulator may give an output the name of an uncertain input.
      return {
        ...Object.fromEntries(inputs.filter((one) => !isDerived(one))),
        ...outputs,
        ...Object.fromEntries(inputs.filter(isDerived)),
        ...Object.fromEntries(derived.tolerances.names.map((name) => [builtKey(name), given[name]])),
      };
    },
  };
}

/** A task whose result has the derived values at its answer. */
export function reportingDerived<Result extends Tally>(
  task: Task<Result>,
  derived: Derived,
  answerOf: (result: Untallied<Result>) => ParameterValues,
): Task<Result> {
  if (derived.names.length === 0) return task;
  const completed = (result: Untallied<Result>) => ({ ...result, derived: derived.at(answerOf(result)) });
  return {
    ...task,
    begin(epoch) {
      const begun = task.begin(epoch);
      function* plan() {
        return completed(yield* begun.plan);
      }
      return { ...begun, plan: plan(), unfinished: (halt, runs) => completed(begun.unfinished(halt, runs)) };
    },
  };
}
