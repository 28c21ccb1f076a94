import { InputError } from "../core/messages/errors.js";
import { strictObject, validate } from "../core/messages/validation.js";
import type { Answer, Box, NamedInputs, ParameterSet, ValuesOf, WithDerived } from "../problem/types.js";
import { openDriver } from "../run/open.js";
import type { Reply } from "../run/task.js";
import { libraryShape, prepare } from "./call.js";
import type { OptimizeResult, StudyOptions } from "./types.js";

/** A study whose runs the caller makes. */
export interface OpenStudy<X = number[], Name extends string = string, Asked = X> {
  /** The runs that it is waiting for, which may be made in any order. Empty once it has a result. */
  ask(): { id: number; x: Asked; seed: number }[];
  tell(id: number, answer: Answer): void;
  /** Records that a run gave no answer. */
  fail(id: number, reason: string): void;
  readonly result: OptimizeResult<X, Name> | undefined;
  /** Releases the journal. A study closes by itself when it finishes. */
  close(): void;
}

/** `optimize` turned inside out: the same options but `objective`, the same runs, and the same result. */
export function openStudy<
  const Set extends ParameterSet,
  DerivedName extends string = never,
  UncertainName extends string = never,
>(
  options: NamedInputs<Set, DerivedName, UncertainName> & NoInfer<StudyOptions<ValuesOf<Set>>>,
): Promise<OpenStudy<ValuesOf<Set>, keyof Set & string, WithDerived<ValuesOf<Set>, DerivedName | UncertainName>>>;
export function openStudy(options: Box & StudyOptions<number[]>): Promise<OpenStudy>;
export async function openStudy(input: unknown): Promise<OpenStudy<unknown>> {
  const options = validate(strictObject(libraryShape), input);
  const { task, identity, derived, present, presentResult } = await prepare(options);
  const { driver, close: release } = openDriver(task, identity, options.journal);
  let isClosed = false;
  const close = () => {
    isClosed = true;
    release();
  };
  const record = (id: number, reply: Reply) => {
    if (isClosed) throw new InputError("The study is closed.");
    try {
      driver.record(id, reply);
    } finally {
      if (!driver.isWaiting) close();
    }
  };
  if (driver.result) close();
  return {
    ask: () =>
      [...driver.pending()].map(({ id, parameters, seed }) => ({
        id,
        x: present(derived.inputsOf({ parameters, seed })),
        seed,
      })),
    tell: (id, answer) => record(id, { ok: true, answer }),
    fail: (id, reason) => record(id, { ok: false, reason: String(reason) }),
    get result() {
      return driver.result && presentResult(driver.result);
    },
    close,
  };
}
