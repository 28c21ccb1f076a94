// A trust-region search from one start, which can be advanced a round at a time.
import type { Point, Step } from "../../src/core/protocol.js";
import type { Region } from "../../src/core/search.js";
import { iterate, NO_ESTIMATE, type LocalState } from "./iteration.js";
import type { ModelFitter } from "./models/local-model.js";
import type { Round } from "./round.js";
import type { RunLog } from "./sampler.js";
import { Subdomain } from "./subdomain.js";
import { initialRegion } from "./trust-region.js";

export class LocalSearch {
  readonly origin: Point;
  state: LocalState;
  rounds = 0;
  runs = 0;
  private subdomain: Subdomain;

  constructor(
    private readonly log: RunLog,
    private fitModel: ModelFitter,
    region: Region,
    held: readonly number[] = [],
  ) {
    const { search } = log;
    this.origin = search.domain.snap(region.centre);
    this.subdomain = new Subdomain(search.domain, this.origin, held);
    this.state = this.beginning({ ...region, centre: this.origin }, this.origin);
  }

  get centre(): Point {
    return this.state.ellipsoid.centre;
  }

  /** Lets the axes that were held move again. */
  release(): void {
    this.subdomain = new Subdomain(this.log.search.domain, this.centre);
  }

  /** Goes on from its centre with a new model, in a region of this size. */
  widen(region: Region, fitModel: ModelFitter): void {
    this.state = this.beginning({ ...region, centre: this.centre }, this.state.answer);
    [this.fitModel, this.rounds] = [fitModel, 0];
  }

  *advance(): Step {
    const before = this.log.search.remaining();
    const { blocks, replications } = this.state.round ?? this.iterate();
    yield* this.log.sample(blocks, replications);
    const used = before - this.log.search.remaining();
    this.runs += used;
    this.rounds++;
    this.iterate();
    // Without noise, a round that has nothing new to run would come again for ever.
    if (used === 0) this.state = { ...this.state, isConverged: true };
  }

  private beginning(region: Region, answer: Point): LocalState {
    const ellipsoid = this.subdomain.keepingNeighbours(initialRegion(this.log.search, region));
    return { ellipsoid, answer, estimate: NO_ESTIMATE, isConverged: false };
  }

  private iterate(): Round {
    const { log, fitModel, subdomain, rounds, runs } = this;
    const next = iterate(this.state, { log, fitModel, subdomain, rounds, runs });
    this.state = next;
    return next.round;
  }
}
