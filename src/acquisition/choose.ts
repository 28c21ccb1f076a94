// The one way to choose runs: one at a time, each given those before it, by gain for each unit of cost.
import { indexOfLeast, sortedBy } from "../core/numerics/vectors.js";
import type { Model } from "../surrogate/index.js";

/** What a run would teach. */
export interface Acquisition<Run> {
  gainOf(run: Run): number;
  /** From now on, that run counts as made. */
  take(run: Run): void;
  /** Whether taking one run never raises another's gain. Then few need to be rated again. */
  readonly isDiminishing?: boolean;
}

export interface Order<Run> {
  readonly count: number;
  /** Runs that are under way, or certain to be made. They are not chosen. */
  readonly pending?: readonly Run[];
  /** Default 1. Where runs may fail, it is one over the chance of success. */
  readonly cost?: (run: Run) => number;
  /** Each adds candidates in turn, given those so far with the best first. */
  readonly refinements?: readonly ((ranked: readonly Run[]) => readonly Run[])[];
}

/** An acquisition whose gain follows from the model alone. */
export function fromModel<Input>(
  model: Model<Input>,
  gainUnder: (model: Model<Input>, input: Input) => number,
): Acquisition<Input> {
  return {
    gainOf: (input) => gainUnder(model, input),
    take: (input) => void (model = model.given([input])),
  };
}

/** At most `count` of the candidates, none of them twice. */
export function choose<Run>(acquisition: Acquisition<Run>, candidates: readonly Run[], order: Order<Run>): Run[] {
  const { count, pending = [], cost = () => 1, refinements = [] } = order;
  for (const run of pending) acquisition.take(run);
  const chosen: Run[] = [];
  const rated = (run: Run) => ({ run, loss: -acquisition.gainOf(run) / cost(run) || 0, after: chosen.length });
  let open = candidates.filter((run) => !pending.includes(run)).map(rated);
  for (const refine of refinements)
    open.push(...refine(sortedBy(open, ({ loss }) => loss).map(({ run }) => run)).map(rated));

  while (chosen.length < count && open.length > 0) {
    const best = indexOfLeast(open.map(({ loss }) => loss));
    // A diminishing gain that is still the best when it is rated again is the best.
    if (open[best].after < chosen.length) {
      if (acquisition.isDiminishing) open[best] = rated(open[best].run);
      else open = open.map(({ run }) => rated(run));
      continue;
    }
    const [{ run }] = open.splice(best, 1);
    if (chosen.push(run) < count) acquisition.take(run);
  }
  return chosen;
}
