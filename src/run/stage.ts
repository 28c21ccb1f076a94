import type { Archive } from "../core/archive.js";
import { countRuns, type SampleRequest, type Step } from "../core/protocol.js";
import type { Sampling } from "../core/search.js";
import type { EpochContext, Plan } from "./task.js";

/** Where a step's runs belong: their phase, their stream of seeds, their archive and their part of the budget. */
export interface Stage {
  readonly phase: string;
  readonly stream: string;
  readonly archive: Archive;
  readonly epoch: EpochContext;
  /** The step is stopped when only this many of the study's runs are left. */
  readonly reserve: number;
}

/** What it takes to run steps in one phase, on seeds of its own, leaving `reserve` runs. */
export function samplingStage(
  phase: string,
  archive: Archive,
  epoch: EpochContext,
  { noise, batch }: Pick<Sampling, "noise" | "batch">,
  reserve = 0,
): Stage & Sampling {
  const remaining = () => epoch.remaining() - reserve;
  return { phase, stream: phase, archive, epoch, reserve, noise, batch, random: epoch.random, remaining };
}

/** A step in progress: it can be advanced a slice at a time, and never eats into its stage's reserve. */
export class StepRunner<Result = void> {
  state: "running" | "finished" | "exhausted" = "running";
  result: Result | undefined;
  private next: IteratorResult<readonly SampleRequest[], Result> | undefined;

  constructor(
    private readonly step: Step<Result>,
    private readonly stage: Stage,
  ) {}

  /** Goes on until the step ends, or has used `slice` more runs. */
  *advance(slice = Infinity): Plan {
    const { phase, stream, archive, epoch, reserve } = this.stage;
    const pauseAt = epoch.remaining() - slice;
    while (this.state === "running" && epoch.remaining() > pauseAt) {
      this.next ??= this.step.next();
      if (this.next.done) {
        [this.state, this.result] = ["finished", this.next.value];
        return;
      }
      const room = Math.max(0, epoch.remaining() - reserve);
      const fits = countRuns(this.next.value) <= room;
      const requests = fits ? this.next.value : truncate(this.next.value, room);
      const outcomes = yield { phase, stream, requests, reserve };
      requests.forEach(({ x }, k) => {
        const site = archive.at(x);
        for (const outcome of outcomes[k]) site.add(outcome);
      });
      if (fits) this.next = this.step.next(outcomes);
      else this.state = "exhausted";
    }
  }
}

/** Runs a step to its end, or to the end of its runs. */
export function* complete<Result>(step: Step<Result>, stage: Stage): Plan<StepRunner<Result>> {
  const runner = new StepRunner(step, stage);
  yield* runner.advance();
  return runner;
}

function truncate(requests: readonly SampleRequest[], room: number): SampleRequest[] {
  const kept: SampleRequest[] = [];
  for (const { x, replications } of requests) {
    if (room <= 0) break;
    kept.push({ x, replications: replications.slice(0, room) });
    room -= replications.length;
  }
  return kept;
}
