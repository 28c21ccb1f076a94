// Turns a plan's batches into numbered, seeded runs. Nothing here depends on the order in which runs finish.
import { countRuns, type Noise, type Outcome, type Outputs, type Point } from "../core/protocol.js";
import { seedSequence } from "./seeds.js";
import type { Plan, Run } from "./task.js";

export type PlannedRun = Pick<Run, "id" | "phase" | "point" | "seed">;

/** Yields runs that may all be made at once, and receives them, finished, in the same order. */
export type Schedule<Result> = Generator<readonly PlannedRun[], Result, readonly Run[]>;

export interface ScheduleRules {
  readonly noise: Noise;
  readonly seed: number | string;
  readonly seedAt?: (point: Point) => number;
  readonly retries: number;
  readonly sign: 1 | -1;
  readonly firstId: number;
  remaining(): number;
}

export function outcomeOf({ value, outputs, error }: Partial<Run>, replication: number, sign: 1 | -1): Outcome {
  if (value === undefined) return { ok: false, replication, reason: error ?? "" };
  // Lists of text ride along for the pairing of observations, which checks each item. Methods read only numbers.
  return { ok: true, replication, value: sign * value, outputs: (outputs as Outputs | undefined) ?? { value } };
}

export function* schedule<Result>(plan: Plan<Result>, rules: ScheduleRules): Schedule<Result> {
  const seedOf = seedSequence(rules.seed);
  const commonSeeds = new Map<string, number>();
  let nextId = rules.firstId;

  // A seed comes from the number of the first run that needs it, so no epoch or stream can reuse another's.
  const plannedRun = (phase: string, point: Point, key: string): PlannedRun => {
    const id = nextId++;
    if (rules.seedAt) return { id, phase, point, seed: rules.seedAt(point) };
    if (rules.noise !== "crn") return { id, phase, point, seed: seedOf(id) };
    if (!commonSeeds.has(key)) commonSeeds.set(key, seedOf(id));
    return { id, phase, point, seed: commonSeeds.get(key)! };
  };

  for (let next = plan.next(); ;) {
    if (next.done) return next.value;
    const { phase, stream, requests, reserve } = next.value;
    if (countRuns(requests) > rules.remaining())
      throw new Error(`The ${phase} phase asked for runs beyond the budget.`);
    const planned = requests.flatMap(({ x, replications }) =>
      replications.map((replication) => plannedRun(phase, x, `${stream} ${replication}`)),
    );
    const runs = planned.length > 0 ? [...(yield planned)] : [];

    for (let round = 0; round < rules.retries; round++) {
      const failed = [...runs.keys()].filter((k) => runs[k].value === undefined);
      const affordable = failed.slice(0, Math.max(0, rules.remaining() - reserve));
      if (affordable.length === 0) break;
      const retried = yield affordable.map((k) => ({ ...planned[k], id: nextId++ }));
      affordable.forEach((k, position) => (runs[k] = retried[position]));
    }

    let cursor = 0;
    next = plan.next(
      requests.map(({ replications }) =>
        replications.map((replication) => outcomeOf(runs[cursor++], replication, rules.sign)),
      ),
    );
  }
}
