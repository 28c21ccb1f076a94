// A prediction's runs, as a task for the driver. Run k of every scenario has the posterior's draw k, and one seed.
import { StudyError } from "../../core/messages/errors.js";
import type { Finding } from "../../core/messages/findings.js";
import { groupedBy, sum } from "../../core/numerics/vectors.js";
import type { Outcome, Point } from "../../core/protocol.js";
import type { ParameterValues } from "../../core/space/space.js";
import { drawing, type Derived } from "../../problem/formulas/derived.js";
import { listOutput } from "../../run/answers.js";
import { Driver, type Store } from "../../run/driver.js";
import { execute, FAILING_STREAK, type ExecutionOptions, type Executor, type Progress } from "../../run/execute.js";
import type { Journal } from "../../run/journal/journal.js";
import { digest } from "../../run/journal/records.js";
import { outcomeOf } from "../../run/schedule.js";
import { seedSequence } from "../../run/seeds.js";
import type { Plan, Run, Tally, Task } from "../../run/task.js";
import type { Calibration } from "../../calibration/calibration.js";
import type { Scenarios } from "./scenarios.js";
import { BASELINE } from "./types.js";

export interface RunDesign extends Scenarios {
  readonly calibration: Calibration;
  /** The simulator's parameters, without derived values. They are used in turn, and again if there are more runs. */
  readonly draws: readonly ParameterValues[];
  readonly derived: Derived;
  readonly seed: number;
  readonly retries: number;
  /** Of the simulator's files. Runs that were made before an edit are not used after it. */
  readonly sources?: unknown;
}

export interface ScenarioRuns {
  /** By scenario, and in the order of the draws. */
  readonly outcomes: ReadonlyMap<string, readonly Outcome[]>;
  readonly evaluations: number;
  readonly failures: number;
}

/** One run that is wanted. Its point is the number of its draw and a digest of its parameters, by which a journal finds it. */
interface Slot {
  readonly point: Point;
  readonly parameters: ParameterValues;
  readonly isBaseline: boolean;
  readonly attempts: Outcome[];
}

/** So many hexadecimal digits fit exactly in a number. */
const KEY_DIGITS = 13;

/** A journal that only keeps runs. Each use of it is a new epoch, which asks for those that it lacks. */
function storeOfRuns(journal: Journal, isWriting: boolean): Store {
  return {
    ...{ epochs: [], runs: journal.runs, result: undefined, changes: [], notices: [] },
    addEpoch: (epoch) => (isWriting ? journal.addEpoch(epoch) : undefined),
    addRun: (run, parameters) => journal.addRun(run, parameters),
    addResult() {},
    abandon() {},
  };
}

/**
 * The failures that stopped a use of the journal, or were all that it made. They tell of a simulator that was broken, and
 * not of their draws, so those runs are made again.
 */
function breakdownsIn({ epochs, runs }: Journal): Run[] {
  const uses = groupedBy(runs, ({ id }) => epochs.findLastIndex(({ firstId }) => firstId <= id));
  const failed = new Set<string>();
  return [...uses.values()].flatMap((own) => {
    const streaks: Run[][] = [[]];
    for (const run of own) {
      if (run.value === undefined) streaks.at(-1)!.push(run);
      else streaks.push([]);
    }
    return streaks.flatMap((streak) => {
      const firstTries = new Set(streak.map(({ point }) => point.join()).filter((key) => !failed.has(key)));
      if (firstTries.size >= (streak.length === own.length ? 1 : FAILING_STREAK)) return streak;
      for (const key of firstTries) failed.add(key);
      return [];
    });
  });
}

export class PredictionRuns {
  readonly driver: Driver<Tally>;
  /** The runs that the journal had already, of those that are wanted. */
  readonly reused: number;
  private readonly slots = new Map<string, Slot>();
  private readonly byScenario = new Map<string, Slot[]>();
  /** The journal's runs of other scenarios and draws, and of breakdowns. */
  private readonly unwanted: readonly Run[];

  constructor(
    private readonly design: RunDesign,
    journal?: Journal,
  ) {
    for (const name of design.changes.keys()) this.byScenario.set(name, []);
    // Draw after draw, so that one scenario that always fails does not look like a broken simulator.
    for (let k = 0; k < design.runs; k++) for (const [name, slots] of this.byScenario) slots.push(this.slotOf(name, k));
    const stored = (journal?.runs ?? []).toSorted((a, b) => a.id - b.id);
    const voided = new Set(journal && breakdownsIn(journal));
    const slotOf = (run: Run) => (voided.has(run) ? undefined : this.slotAt(run.point));
    for (const run of stored) slotOf(run)?.attempts.push(outcomeOf(run, 0, 1));
    this.unwanted = stored.filter((run) => !slotOf(run));
    this.reused = stored.length - this.unwanted.length;
    const allowed = sum(this.open().map(({ attempts }) => 1 + design.retries - attempts.length));
    this.driver = new Driver(this.task(stored.length + allowed), journal && storeOfRuns(journal, allowed > 0));
  }

  /** Makes the runs that are missing. A part of them would favour the quick ones, so a halt is an error. */
  async complete(executor: Executor, options: ExecutionOptions): Promise<void> {
    const [runs, failed] = [this.unwanted.length, this.unwanted.filter(({ value }) => value === undefined).length];
    const report = ({ evaluations, failures, budget, ...rest }: Progress) =>
      options.onProgress!({
        ...rest,
        evaluations: evaluations - runs,
        failures: failures - failed,
        budget: budget - runs,
      });
    await execute(this.driver, executor, { ...options, onProgress: options.onProgress && report });
  }

  get finished(): ScenarioRuns {
    const attempts = [...this.slots.values()].flatMap((slot) => slot.attempts);
    const last = ({ attempts: own }: Slot) => own.at(-1)!;
    return {
      outcomes: new Map([...this.byScenario].map(([name, slots]) => [name, slots.map(last)])),
      evaluations: attempts.length,
      failures: attempts.filter(({ ok }) => !ok).length,
    };
  }

  private slotAt(point: Point): Slot | undefined {
    return this.slots.get(point.join());
  }

  private slotOf(scenario: string, k: number): Slot {
    const { draws, changes, sources } = this.design;
    const parameters = { ...draws[k % draws.length], ...changes.get(scenario) };
    const point = [k, parseInt(digest(JSON.stringify([parameters, sources]), KEY_DIGITS), 16)];
    if (!this.slotAt(point))
      this.slots.set(point.join(), { point, parameters, isBaseline: scenario === BASELINE, attempts: [] });
    return this.slotAt(point)!;
  }

  private open(): Slot[] {
    return [...this.slots.values()].filter(
      ({ attempts }) => !attempts.at(-1)?.ok && attempts.length <= this.design.retries,
    );
  }

  private *plan(): Plan<{ findings: Finding[] }> {
    for (let open = this.open(); open.length > 0; open = this.open()) {
      const requests = open.map(({ point }) => ({ x: point, replications: [0] }));
      const outcomes = yield { phase: "prediction", stream: "prediction", requests, reserve: 0 };
      open.forEach(({ attempts }, k) => attempts.push(outcomes[k][0]));
    }
    return { findings: [] };
  }

  private task(budget: number): Task<Tally> {
    const { calibration, seed } = this.design;
    const seeds = seedSequence(`${seed} prediction`);
    const baselines = new Set(
      [...this.slots.values()].filter((slot) => slot.isBaseline).map((slot) => slot.parameters),
    );
    return {
      // The plan makes its own retries, and counts those that the journal has.
      ...{ noise: "crn", seed, budget, retries: 0, sign: 1 },
      parameters: (point) => this.slotAt(point)!.parameters,
      draws: drawing(this.design.derived, "crn").draws,
      seedAt: ([k]) => seeds(k + 1),
      isRetry: (point) => this.slotAt(point)!.attempts.length > 0,
      score(outputs, parameters) {
        // A scenario may change the times that a run covers, so only the baseline must pair with the data.
        if (baselines.has(parameters)) calibration.read(outputs);
        else for (const { output } of calibration.observations.series) listOutput(outputs, output);
        // A journal keeps a lone output named "value" as the run's value.
        return Number.isFinite(outputs.value) ? (outputs.value as number) : 0;
      },
      begin: () => ({
        plan: this.plan(),
        best: () => undefined,
        unfinished(halt, runs) {
          if (halt === "interrupted") throw new StudyError("The prediction was stopped before its runs were all made.");
          const { id, error } = runs.findLast(({ value }) => value === undefined)!;
          throw new StudyError(
            `The prediction was stopped, because its runs kept failing. Mend the cause, and they are made again. The last was run ${id}: ${error}`,
          );
        },
      }),
    };
  }
}
