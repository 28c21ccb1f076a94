// Whether a function's answer depends on the runs that its process made before.
import { differing, type CheckRun, type Gauge } from "./noise.js";
import type { Study } from "../study.js";

/** A run that a long-lived process has made more than once, and the means to make it in a new process. */
export interface LeakTest {
  readonly used: readonly CheckRun[];
  fresh(): Promise<CheckRun>;
}

export interface Leak {
  /** How the used process differed, if new processes all agree with each other. */
  readonly symptom?: "values" | "failure";
  /** What differs even between new processes, and so comes from a generator that is not seeded. */
  readonly unseeded: readonly Gauge[];
}

/** New processes that must agree before state is blamed. Two draws of an unseeded count are often equal by chance. */
const AGREEING_RUNS = 5;

const hasFailed = ({ value }: CheckRun) => value === undefined;

/** It costs one run for each probe, and more only once something differs. */
export async function findLeak(study: Study, probes: readonly LeakTest[]): Promise<Leak> {
  for (const probe of probes) {
    const fresh = [await probe.fresh()];
    const failsWhenUsed = probe.used.every(hasFailed);
    if (hasFailed(fresh[0]) || (!failsWhenUsed && differing(study, [[...probe.used, ...fresh]]).length === 0)) continue;
    while (fresh.length < AGREEING_RUNS) {
      fresh.push(await probe.fresh());
      const unseeded = differing(study, [fresh]);
      if (unseeded.length > 0) return { unseeded };
    }
    if (!fresh.some(hasFailed)) return { symptom: failsWhenUsed ? "failure" : "values", unseeded: [] };
  }
  return { unseeded: [] };
}

export function leakMessage(symptom: NonNullable<Leak["symptom"]>): string {
  const seen = symptom === "values" ? "gave another answer after other runs than" : "failed after other runs, but not";
  return (
    `State leaks between runs: the same parameters and seed ${seen} in a new process, so results would depend on the ` +
    "number of workers. Look for a global variable, cache or random generator that outlives a call, and create it " +
    "inside the function."
  );
}
