// Comparing points on paired runs: under CRN, equal replication numbers within a stream share their seed.
import { Archive, Site } from "../../core/archive.js";
import type { Limit } from "../../core/feasibility.js";
import { meanOfVectors } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { sample, type Sampling } from "../../core/search.js";
import { studentCdf } from "../../core/statistics/distributions.js";
import { posteriorOf } from "../../core/statistics/posterior.js";
import { rank } from "../../core/statistics/ranking.js";
import { complete, type Stage } from "../../run/stage.js";
import type { EpochContext, Plan } from "../../run/task.js";
import { forkSearch, type SearchState } from "../steps/state.js";

/** A stage with an empty archive and seeds of its own, so that the search's luck cannot carry over into it. */
export function freshStage(phase: string, search: Sampling, epoch: EpochContext, reserve: number): Stage & Sampling {
  const remaining = () => epoch.remaining() - reserve;
  return { ...search, phase, stream: phase, archive: new Archive(), epoch, reserve, remaining };
}

/** Brings each point up to `replications`, as far as the stage's runs allow, and gives the successful ones best first. */
export function* rankOnPairedRuns(
  points: readonly Point[],
  replications: number,
  sampling: Sampling,
  stage: Stage,
  limits: readonly Limit[],
): Plan<readonly Site[]> {
  const sites = points.map((x) => sampling.archive.at(x));
  yield* complete(sample(sampling, points, replications), stage);
  return rank(sites, sampling.noise, limits).sites;
}

/** Fresh runs at the answer and at the points that it is compared with. Under CRN they all share their seeds. */
export class Comparison {
  private readonly stage: Stage & Sampling;

  /** `epoch` counts single runs, even where the search worked on groups. */
  constructor(
    private readonly state: SearchState,
    epoch: EpochContext,
    stream: string,
  ) {
    this.stage = freshStage(stream, { ...forkSearch(state, 0), batch: state.setup.settings.batch }, epoch, 0);
  }

  remaining(): number {
    return this.stage.remaining();
  }

  at(x: Point): Site {
    return this.stage.archive.at(x);
  }

  /** Brings each point up to so many runs, and leaves `reserve` of the study's. */
  *run(points: readonly Point[], runs: number, reserve: number, phase = "choice"): Plan {
    const stage = { ...this.stage, phase, reserve };
    // Filling a batch would take runs that the caller has counted on.
    yield* complete(sample({ ...stage, batch: 1 }, points, runs), stage);
  }

  /** The runs of a site in the search's own units: one value for each group, where it worked on groups. */
  grouped(site: Site): Site {
    return new Site(site.x, this.state.grouping.merge(site.successes()));
  }

  /**
   * The probability that the objective at `rival` is below that at `answer` plus `margin`. Either may hold runs of
   * the search. `rareCost` is the size of a cost that the rival's runs may have missed.
   */
  chanceBelow(rival: Site, answer: Site, { margin = 0, rareCost = 0 } = {}): number {
    const [one, other] = [rival, answer].map((site) => this.scores(site));
    if (other.count < 2 || one.count < 1) return 0.5;
    const isPaired = this.stage.noise === "crn" && this.isFresh(rival) && this.isFresh(answer);
    const { means, errors, counts } = posteriorOf([other, one], isPaired ? "crn" : "white", other);
    const degrees = isPaired ? counts[1] - 1 : one.count + other.count - 2;
    if (degrees < 1) return 0.5;
    // A few runs that happen to agree must not make a rival look steadier than the answer.
    const steadiest = other.deviation / Math.sqrt(one.count);
    const seen = isPaired ? errors[1] : Math.hypot(errors[0], Math.max(errors[1], steadiest));
    const error = Math.max(seen, rareCost / one.count);
    const gain = means[0] + margin - means[1];
    return error > 0 ? studentCdf(gain / error, degrees) : (1 + Math.sign(gain)) / 2;
  }

  /** The probability, for the limit that is most in doubt, that the fresh runs at x meet it. */
  chanceFeasible(x: Point): number {
    const others = [...this.state.archive.sites, ...this.stage.archive.sites];
    const site = this.at(x);
    if (site.count === 0) return 0;
    return Math.min(
      1,
      ...this.state.setup.problem.limits.map((limit) => limit.assess([site], false, others)[0].chance),
    );
  }

  /** The objective at one site less that at another, by their fresh runs. */
  gap(site: Site, base: Site): number {
    const [one, other] = [site, base].map((runs) => this.scores(runs));
    const { means } = posteriorOf([other, one], this.stage.noise, other);
    return means[1] - means[0];
  }

  private isFresh(site: Site): boolean {
    return this.stage.archive.find(site.x) === site;
  }

  /** Values whose mean estimates the objective. For the loss of a mean output, they are jackknife pseudo-values. */
  private scores(site: Site): Site {
    const { grouping, setup } = this.state;
    const { calibration, penalized } = setup.problem;
    const { count } = site;
    if (grouping.size > 1) return this.isFresh(site) ? this.grouped(site) : site;
    if (!calibration?.fitsMean || count < 2) return site;
    const objective = penalized ?? calibration;
    const runs = site.outputs.map((outputs) => objective.read(outputs));
    const means = meanOfVectors(runs);
    const loss = objective.of(means);
    const scores = site.successes().map((success, i) => {
      const without = objective.of(means.map((mean, j) => mean + (mean - runs[i][j]) / (count - 1)));
      return { ...success, value: loss + (count - 1) * (loss - without) };
    });
    return new Site(site.x, scores);
  }
}
