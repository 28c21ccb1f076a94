import { messageOf } from "../core/messages/errors.js";
import { Random } from "../core/statistics/random.js";
import type { ParameterValues } from "../core/space/space.js";
import type { Executor } from "./execute.js";
import type { Reply } from "./task.js";

/** What a simulator written as a function is told about its run. */
export interface RunContext {
  /** From 1 to 2³¹−1. All the run's randomness should follow from it. */
  readonly seed: number;
  /** Uniform on (0, 1), from that seed. */
  readonly random: () => number;
  /** Aborts when the study is interrupted, after which the answer is not awaited. */
  readonly signal: AbortSignal;
}

function runContext(seed: number, signal: AbortSignal): RunContext {
  let stream: Random | undefined;
  return { seed, random: () => (stream ??= Random.from(seed)).uniform(), signal };
}

const failure = (error: unknown): Reply => ({ ok: false, reason: messageOf(error) });

export function functionExecutor(simulate: (parameters: ParameterValues, run: RunContext) => unknown): Executor {
  return async ({ parameters, seed }, signal) => {
    let answer: unknown;
    try {
      answer = simulate(parameters, runContext(seed, signal));
    } catch (error) {
      return failure(error);
    }
    if (typeof answer === "number") return { ok: true, answer };
    return new Promise<Reply>((resolve) => {
      const abandon = () => resolve(failure("interrupted"));
      signal.addEventListener("abort", abandon, { once: true });
      void Promise.resolve(answer)
        .then(
          (settled) => resolve({ ok: true, answer: settled }),
          (error) => resolve(failure(error)),
        )
        .finally(() => signal.removeEventListener("abort", abandon));
      // The function itself may have aborted the study, and then may never answer.
      if (signal.aborted) setImmediate(abandon);
    });
  };
}
