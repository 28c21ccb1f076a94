import { InputError, StudyError } from "../core/messages/errors.js";
import { finding, findingsOn, warned, type Finding } from "../core/messages/findings.js";
import { Random } from "../core/statistics/random.js";
import type { ParameterValues } from "../core/space/space.js";
import { judge } from "./answers.js";
import { schedule, type PlannedRun, type Schedule } from "./schedule.js";
import type { EpochPlan, Halt, Job, Reply, Run, Tally, Task, Untallied } from "./task.js";

export interface Epoch {
  readonly budget: number;
  /** The id of its first run. */
  readonly firstId: number;
  /** Why it was opened; absent for a study's first. */
  readonly notice?: string;
}

/** Where a study's past is kept. Each method returns only once its record is safe. */
export interface Store {
  readonly epochs: readonly Epoch[];
  readonly runs: readonly Run[];
  /** The result of the last epoch, if it finished. */
  readonly result: unknown;
  /** How the settings differ from those of the last epoch. */
  readonly changes: readonly string[];
  readonly notices: readonly Finding[];
  addEpoch(epoch: Epoch): void;
  addRun(run: Run, parameters: ParameterValues): void;
  addResult(result: unknown): void;
  /** Notes that the study gave up because no run succeeded. */
  abandon(): void;
}

/**
 * Stands between a task and its simulator, as a state machine: `pending` says what to run and `record` takes what
 * came of it. Stored runs are replayed through the task, so a resumed study goes on exactly as it would have.
 */
export class Driver<Result extends Tally> {
  result: Result | undefined;
  failures = 0;
  /** The failed run with the lowest id. */
  firstFailure: Run | undefined;
  private readonly runs = new Map<number, Run>();
  private readonly epochs: Epoch[];
  private lastId = 0;
  /** The runs that the plan has been given, with those of earlier epochs. */
  private charged = 0;
  private epochPlan: EpochPlan<Untallied<Result>> | undefined;
  private schedule: Schedule<Untallied<Result>> | undefined;
  private wave: readonly PlannedRun[] = [];
  private readonly open = new Map<number, PlannedRun>();

  constructor(
    readonly task: Task<Result>,
    private readonly store?: Store,
  ) {
    this.epochs = [...(store?.epochs ?? [])];
    for (const run of store?.runs ?? []) this.count(run);
    const epoch = this.epochs.at(-1);
    const changes = store?.changes.join("; ");
    if (!epoch) this.openEpoch();
    else if (store?.result !== undefined && task.budget <= epoch.budget) {
      if (changes) {
        throw new InputError(
          `The study finished with other settings: ${changes}. To go on with these, raise the budget.`,
        );
      }
      this.result = store.result as Result;
    } else if (task.budget !== epoch.budget)
      this.openEpoch(`the budget changed from ${epoch.budget} to ${task.budget}`);
    else if (changes) this.openEpoch(`the settings changed (${changes})`);
    else if (!this.replay(epoch)) this.openEpoch("a replay parted from the journal, as it may in another release");
  }

  get evaluations(): number {
    return this.runs.size;
  }

  get isWaiting(): boolean {
    return this.open.size > 0;
  }

  get phase(): string {
    return this.wave.at(0)?.phase ?? "done";
  }

  get notices(): Finding[] {
    const ofEpochs = this.epochs.flatMap(({ notice }) => (notice ? finding("continued", "study", notice) : []));
    return [...ofEpochs, ...(this.store?.notices ?? [])];
  }

  best(): ReturnType<EpochPlan<Result>["best"]> {
    return this.epochPlan?.best();
  }

  /** The runs that must be recorded before the study can go on. They may be made in any order, or all at once. */
  *pending(): Generator<Job, void> {
    for (const { id, point, seed } of [...this.open.values()]) {
      yield { id, parameters: this.task.parameters(point), seed };
    }
  }

  record(id: number, reply: Reply, seconds?: number): Run {
    const planned = this.open.get(id);
    if (!planned) throw new InputError(`Run ${id} ${this.runs.has(id) ? "is already recorded" : "was not asked for"}.`);
    const parameters = this.task.parameters(planned.point);
    const uncertain = this.task.draws?.(planned.seed);
    const run = { ...planned, uncertain, ...judge(this.task, reply, parameters, planned.seed), seconds };
    this.store?.addRun(run, parameters);
    this.count(run);
    this.open.delete(id);
    if (this.open.size === 0) this.advance();
    return run;
  }

  unfinished(halt: Halt): Result {
    if (this.failures === this.evaluations && !this.best()) throw this.noSuccess();
    const runs = [...this.runs.values()].sort((a, b) => a.id - b.id);
    return this.tally(this.epochPlan!.unfinished(halt, runs));
  }

  private count(run: Run): void {
    this.runs.set(run.id, run);
    this.lastId = Math.max(this.lastId, run.id);
    if (run.value !== undefined) return;
    this.failures++;
    if (run.id < (this.firstFailure?.id ?? Infinity)) this.firstFailure = run;
  }

  private openEpoch(cause?: string): void {
    const { budget } = this.task;
    if (this.evaluations > budget) {
      throw new InputError(`The journal already holds ${this.evaluations} runs, more than the budget of ${budget}.`);
    }
    const notice = cause && `After ${this.evaluations} runs ${cause}. All were kept, and the search went on from them.`;
    const epoch = { budget, firstId: this.lastId + 1, notice };
    // Beginning may refuse the budget, which must leave the store as it was.
    this.begin(epoch, this.epochs.length);
    this.store?.addEpoch(epoch);
    this.epochs.push(epoch);
    this.advance();
  }

  private replay(epoch: Epoch): boolean {
    this.begin(epoch, this.epochs.length - 1);
    return this.advance();
  }

  private begin({ firstId }: Epoch, number: number): void {
    const { task } = this;
    const earlier = [...this.runs.values()].filter((run) => run.id < firstId).sort((a, b) => a.id - b.id);
    const remaining = () => task.budget - this.charged;
    this.charged = earlier.length;
    this.wave = [];
    this.open.clear();
    this.epochPlan = task.begin({ earlier, remaining, random: Random.from(task.seed, "epoch", number) });
    const { noise, seed, seedAt, retries, sign } = task;
    this.schedule = schedule(this.epochPlan.plan, { noise, seed, seedAt, retries, sign, firstId, remaining });
  }

  /** Moves on to the first wave with a run still to make. False if the stored runs are not the ones asked for. */
  private advance(): boolean {
    while (this.open.size === 0) {
      this.charged += this.wave.length;
      const next = this.nextWave();
      if (next.done) {
        if (this.charged < this.evaluations) return false;
        this.wave = [];
        this.result = this.tally(next.value);
        this.store?.addResult(this.result);
        return true;
      }
      this.wave = next.value;
      for (const planned of this.wave) {
        const stored = this.runs.get(planned.id);
        if (!stored) this.open.set(planned.id, planned);
        else if (stored.seed !== planned.seed || stored.point.some((v, i) => v !== planned.point[i])) return false;
      }
    }
    return this.lastId <= this.wave.at(-1)!.id;
  }

  private nextWave(): IteratorResult<readonly PlannedRun[], Untallied<Result>> {
    try {
      return this.schedule!.next(this.wave.map(({ id }) => this.runs.get(id)!));
    } catch (error) {
      const allFailed = error instanceof StudyError && this.failures > 0 && this.failures === this.evaluations;
      if (!allFailed) throw error;
      this.store?.abandon();
      throw this.noSuccess();
    }
  }

  private firstError(): string {
    return `The first was run ${this.firstFailure!.id}: ${this.firstFailure!.error}`;
  }

  private noSuccess(): StudyError {
    if (this.evaluations === 0) return new StudyError("The study was stopped before any run had finished.");
    return new StudyError(`No run succeeded: all ${this.evaluations} failed. ${this.firstError()}`);
  }

  private tally(result: Untallied<Result>): Result {
    const { evaluations, failures } = this;
    const failed = findingsOn("study", {
      "failed-runs": failures > 0 && `${failures} of ${evaluations} runs failed. ${this.firstError()}`,
    });
    // Doubts come first, as they may explain the rest.
    const doubts = this.task.doubts?.([...this.runs.values()]) ?? [];
    const findings = [...doubts, ...(result as Pick<Tally, "findings">).findings, ...failed, ...this.notices];
    return { ...result, evaluations, failures, ...warned(findings) } as Result;
  }
}
