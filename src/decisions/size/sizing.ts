// The search for the smallest feasible resource: bisection, the final checks, and the cheapest control.
import { pooled } from "../../../phase2/pooled/pooled.js";
import { Archive, type Site } from "../../core/archive.js";
import { Domain } from "../../core/space/domain.js";
import { Limit } from "../../core/feasibility.js";
import type { Noise, Outcome, Point, Step } from "../../core/protocol.js";
import { sample } from "../../core/search.js";
import { clamp, indexOfLeast } from "../../core/numerics/vectors.js";
import { archiveOf } from "../../run/archive.js";
import type { EpochContext, Plan } from "../../run/task.js";
import { complete, samplingStage } from "../../run/stage.js";
import { SequentialTests, type Requirement, type TestOutcome } from "./sequential-tests.js";
import { goldenSection } from "./golden-section.js";
import { gradientSearch } from "./gradient.js";

/** A run's point is its resource, followed by its controls in the unit cube. */
export interface SizingProblem extends Requirement {
  readonly noise: Noise;
  readonly batch: number;
  readonly resources: readonly [number, number];
  readonly widths: readonly number[];
  readonly iterations: number;
  readonly usesGradient: boolean;
  readonly cost?: (resource: number, control: Point) => number;
}

export interface ResourceTrial {
  readonly resource: number;
  readonly site: Site;
  readonly verdict: TestOutcome;
}

/** The final checks get as many runs as this many steps of the bisection. */
export const CHECK_SHARES = 2;
const RETREATS = 4;

export class Sizing {
  readonly trials: ResourceTrial[] = [];
  /** The smallest resource that has passed so far. */
  answer: ResourceTrial | undefined;

  constructor(
    private readonly question: SizingProblem,
    private readonly epoch: EpochContext,
  ) {}

  *plan(): Plan {
    const { resources, noise, cost } = this.question;
    let [failing, passing] = [resources[0] - 1, resources[1] + 1];
    while (passing - failing > 1) {
      const middle = Math.floor((failing + passing) / 2);
      const trial = yield* this.search(
        middle,
        "bisection",
        1 / (Math.ceil(Math.log2(passing - failing)) + CHECK_SHARES),
      );
      if (this.passes(trial)) [passing, this.answer] = [middle, trial];
      else failing = middle;
    }
    if (noise !== "none") yield* this.check();
    if (cost && this.answer && this.question.widths.length > 0) yield* this.economize(this.answer, cost);
  }

  /** Where a test leaves it open, the mean decides. */
  private passes({ site }: ResourceTrial): boolean {
    return site.count > 0 && site.mean <= this.question.limit;
  }

  /**
   * Bisection never revisits a verdict, so both sides of its answer are tested again on fresh runs, and it moves if
   * they disagree.
   */
  private *check(): Plan {
    const [least, most] = this.question.resources;
    const canPay = () => this.epoch.remaining() >= 12 * this.question.initialReplications;
    const share = this.question.cost ? 0.3 : 0.5;
    while (canPay()) {
      const below = (this.answer?.resource ?? most + 1) - 1;
      const trial = below >= least ? yield* this.search(below, "check", share) : undefined;
      if (!trial || !this.passes(trial)) break;
      // Short of proof, it takes a second pass to overturn the bisection.
      const isProved =
        trial.verdict === "feasible" || (canPay() && this.passes(yield* this.confirm(below, trial.site.x, share)));
      if (!isProved) break;
      this.answer = trial;
    }
    while (this.answer && this.epoch.remaining() >= this.question.initialReplications) {
      const { resource, site } = this.answer;
      const confirmed = yield* this.confirm(resource, site.x, canPay() ? 1.5 * share : 1);
      // If neither test is decisive, their runs decide together.
      const excess = [site, confirmed.site].reduce(
        (total, { count, mean }) => total + count * (mean - this.question.limit),
        0,
      );
      const holds = confirmed.verdict === "feasible" || (confirmed.verdict !== "infeasible" && excess <= 0);
      if (holds || (resource < most && !canPay())) return void (this.answer = confirmed);
      this.answer = resource < most ? yield* this.search(resource + 1, "check", share) : undefined;
    }
  }

  /** Looks for a feasible control at one resource, starting from the one that did best most recently. */
  private *search(resource: number, phase: string, share: number): Plan<ResourceTrial> {
    const { widths, iterations, usesGradient } = this.question;
    const start = this.trials.findLast(({ site }) => site.count > 0)?.site.x ?? widths.map(() => 0.5);
    const earlier = this.epoch.earlier.filter(
      (run) => phase === "bisection" && run.phase === phase && run.point[0] === resource,
    );
    const archive = archiveOf(earlier.map((run) => ({ ...run, point: run.point.slice(1) })));
    return yield* this.trial(resource, phase, archive, share, function* (tests) {
      const first = yield* tests.open(start);
      if (!first) return archive.at(start);
      const search = { tests, iterations, exitsEarly: true };
      return usesGradient && first.count > 0
        ? yield* gradientSearch(search, first, widths)
        : yield* goldenSection(search, first);
    });
  }

  private *confirm(resource: number, x: Point, share: number): Plan<ResourceTrial> {
    const archive = new Archive();
    return yield* this.trial(resource, "estimate", archive, share, function* (tests) {
      // A few rungs first, so that the interval that is reported says something.
      for (let rung = 0; rung < 5; rung++) yield* tests.sampleMore([archive.at(x)], Infinity);
      return archive.at(x);
    });
  }

  private *trial(
    resource: number,
    phase: string,
    archive: Archive,
    share: number,
    find: (tests: SequentialTests) => Step<Site>,
  ): Plan<ResourceTrial> {
    const { epoch, question } = this;
    const reserve = Math.max(
      0,
      Math.min(Math.floor((1 - share) * epoch.remaining()), epoch.remaining() - question.initialReplications),
    );
    const stage = {
      ...samplingStage(phase, archive, epoch, question, reserve),
      stream: `${phase} ${this.trials.length}`,
    };
    const tests = new SequentialTests(
      stage,
      question,
      this.trials.map(({ site }) => site),
    );
    function* test() {
      const site = yield* find(tests);
      return { resource, site, verdict: yield* tests.judge(site) };
    }
    const { result } = yield* atResource(complete(test(), stage), resource);
    this.trials.push(result!);
    return result!;
  }

  /** Problem (1): the pooled method minimizes the cost under the limit. An answer that fails its check retreats. */
  private *economize({ resource, site: safe }: ResourceTrial, cost: NonNullable<SizingProblem["cost"]>): Plan {
    const { epoch, question } = this;
    const { limit, tolerance, widths, noise } = question;
    const confirmationRuns = clamp(((2 * safe.deviation) / tolerance) ** 2, 10, epoch.remaining() / 4);
    const budget = Math.floor(Math.min(0.6 * epoch.remaining(), 150 * widths.length + 2 * confirmationRuns));
    if (budget < 5) return;
    const stage = samplingStage("economy", new Archive(), epoch, question, epoch.remaining() - budget);
    const limits = [new Limit(({ level }) => Number(level) - limit)];
    let cheapest = safe.x;
    const domain = new Domain(widths.map(() => ({ kind: "real", min: 0, max: 1, isLog: false })));
    const search = { ...stage, domain, budget, dimension: widths.length, recommend: (x: Point) => (cheapest = x) };
    function* descend() {
      const [first] = yield* sample(search, [safe.x], 2);
      if (first.count > 0)
        yield* pooled({ exploration: 0 }, { limits, confirmationRuns })(search, { centre: safe.x, radius: 0.2 });
    }
    const priced = (outcome: Outcome, x: Point) =>
      outcome.ok ? { ...outcome, value: cost(resource, x), outputs: { level: outcome.value } } : outcome;
    yield* atResource(complete(descend(), stage), resource, priced);
    if (noise === "none") {
      const feasible = stage.archive.successful().filter((site) => limits[0].at(site).mean <= 0);
      cheapest = feasible.at(indexOfLeast(feasible.map(({ mean }) => mean)))?.x ?? safe.x;
    }
    for (let retreat = 0; retreat < RETREATS && cost(resource, cheapest) < cost(resource, safe.x); retreat++) {
      const trial = yield* this.confirm(resource, cheapest, 0.7);
      if (this.passes(trial)) return void (this.answer = trial);
      cheapest = cheapest.map((part, i) => part + 0.1 * 2 ** retreat * (safe.x[i] - part));
    }
  }
}

/** Puts the resource before each control that a plan asks for. */
function* atResource<Result>(
  plan: Plan<Result>,
  resource: number,
  present?: (outcome: Outcome, x: Point) => Outcome,
): Plan<Result> {
  for (let next = plan.next(); ;) {
    if (next.done) return next.value;
    const { requests } = next.value;
    const outcomes = yield {
      ...next.value,
      requests: requests.map(({ x, replications }) => ({ x: [resource, ...x], replications })),
    };
    next = plan.next(
      present ? outcomes.map((runs, k) => runs.map((outcome) => present(outcome, requests[k].x))) : outcomes,
    );
  }
}
