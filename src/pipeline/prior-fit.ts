// Lets any method search for the most probable parameters. It stands between the driver, whose runs keep the plain
// loss, and the search, which sees each with the priors' penalty added.
import { axisPriorsOf } from "../calibration/priors/axis-prior.js";
import { PenalizedLoss, POINT } from "../calibration/priors/penalized-loss.js";
import type { Outcome, Point } from "../core/protocol.js";
import type { Domain } from "../core/space/domain.js";
import { parseConstraints } from "../problem/constraints.js";
import { refusePriors } from "../problem/distributions.js";
import { relayed, type Batch, type EpochPlan, type Plan, type Run, type Tally, type Task } from "../run/task.js";
import type { OptimizationProblem } from "../calibration/problem.js";
import type { SearchSettings } from "./schema.js";

class PriorFit {
  /** As the search sees it. */
  readonly problem: OptimizationProblem;

  /** `support` is the part of the domain that the priors allow. */
  constructor(
    private readonly given: OptimizationProblem,
    private readonly loss: PenalizedLoss,
    support: Domain,
  ) {
    this.problem = { ...given, domain: support, penalized: loss };
  }

  /** Recorded runs as the search sees them. Those that the priors rule out are left out. */
  penalized<Recorded extends Pick<Run, "point" | "value" | "outputs">>(runs: readonly Recorded[]): Recorded[] {
    const { domain } = this.problem;
    return runs.flatMap((run) => {
      const x = this.given.domain.snap(run.point);
      if (!domain.nearlyAdmits(x)) return [];
      const point = domain === this.given.domain ? run.point : x;
      return run.value === undefined ? { ...run, point } : { ...run, point, ...this.scored(run.value, run.outputs, x) };
    });
  }

  /** The search's task, as the driver needs it. */
  around<Result extends Tally>(task: Task<Result>): Task<Result> {
    return { ...task, begin: (epoch) => this.outer(task.begin({ ...epoch, earlier: this.penalized(epoch.earlier) })) };
  }

  private outer<Result>(inner: EpochPlan<Result>): EpochPlan<Result> {
    return {
      plan: relayed(inner.plan, (batch) => this.relay(batch)),
      best: () => {
        const best = inner.best();
        const point = best && this.problem.domain.snap(best.point);
        return point && { point, value: this.loss.plain(best.value, point) };
      },
      unfinished: (halt, runs) => inner.unfinished(halt, this.penalized(runs)),
    };
  }

  /** The driver knows only the whole domain, so that a journal's points mean the same under any priors. */
  private *relay(batch: Batch): Plan<Outcome[][]> {
    const { domain } = this.problem;
    const requests = batch.requests.map((request) => ({ ...request, x: domain.snap(request.x) }));
    const outcomes = yield domain === this.given.domain ? batch : { ...batch, requests };
    return outcomes.map((runs, k) =>
      runs.map((run) => (run.ok ? { ...run, ...this.scored(run.value, run.outputs, requests[k].x) } : run)),
    );
  }

  private scored<Outputs>(loss: number, outputs: Outputs, x: Point) {
    return { value: this.loss.penalize(loss, x), outputs: { ...outputs, [POINT]: x } };
  }
}

/** Undefined if no prior shapes the search. */
export async function priorFitOf(
  problem: OptimizationProblem,
  settings: SearchSettings,
): Promise<PriorFit | undefined> {
  const { space, calibration, derived } = problem;
  if (!calibration) return undefined;
  const priors = axisPriorsOf(space);
  if (priors.length === 0) return undefined;
  if (!calibration.takesPriors(settings.noise))
    refusePriors(space, 'cannot be weighed against the losses of single runs. Use fit: "mean", and no statistic.');
  const ends = priors.flatMap(({ name, index, support: [first, last] }) => [
    ...(first > space.axes[index].min ? [`${name} >= ${first}`] : []),
    ...(last < space.axes[index].max ? [`${name} <= ${last}`] : []),
  ]);
  const { domain } =
    ends.length > 0 ? await parseConstraints([...(settings.constraints ?? []), ...ends], space, derived) : problem;
  return new PriorFit(problem, new PenalizedLoss(calibration, priors), domain);
}
