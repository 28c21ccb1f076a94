import type { Archive } from "../core/archive.js";
import { countRuns, type SampleRequest, type Step } from "../core/protocol.js";
import type { Ledger, Plan } from "./task.js";

export interface Lane {
  readonly phase: string;
  readonly stream: string;
  readonly archive: Archive;
  readonly ledger: Ledger;
  /** The step is stopped when only this many of the study's runs are left. */
  readonly reserve: number;
}

/** A step in progress: it can be advanced a slice at a time, and never eats into its lane's reserve. */
export class Track<Result = void> {
  state: "running" | "finished" | "exhausted" = "running";
  result: Result | undefined;
  private next: IteratorResult<readonly SampleRequest[], Result> | undefined;

  constructor(
    private readonly step: Step<Result>,
    private readonly lane: Lane,
  ) {}

  /** Goes on until the step ends, or has used `slice` more runs. */
  *advance(slice = Infinity): Plan {
    const { phase, stream, archive, ledger, reserve } = this.lane;
    const pauseAt = ledger.remaining() - slice;
    while (this.state === "running" && ledger.remaining() > pauseAt) {
      this.next ??= this.step.next();
      if (this.next.done) {
        [this.state, this.result] = ["finished", this.next.value];
        return;
      }
      const room = Math.max(0, ledger.remaining() - reserve);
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
export function* complete<Result>(step: Step<Result>, lane: Lane): Plan<Track<Result>> {
  const track = new Track(step, lane);
  yield* track.advance();
  return track;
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
