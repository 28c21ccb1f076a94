// Sequential tests at one resource, whose error rates hold however often the data is looked at.
// Sample sizes climb a fixed ladder, and rung k may err with probability α/(k(k+1)). Those add up to α.
import { unseenJump, type Site } from "../../core/archive.js";
import { studentQuantile } from "../../core/statistics/distributions.js";
import { posteriorOf } from "../../core/statistics/posterior.js";
import type { Point, Step } from "../../core/protocol.js";
import { replicate, roundUp, type Sampling } from "../../core/search.js";
import { sum } from "../../core/numerics/vectors.js";

export interface Requirement {
  readonly limit: number;
  readonly tolerance: number;
  readonly significance: number;
  /** The first rung. */
  readonly initialReplications: number;
}

/** "close": within the tolerance of the limit. "undecided": the runs gave out first. */
export type TestOutcome = "feasible" | "infeasible" | "close" | "undecided";

const GROWTH = 1.5;
const PATIENCE = 30;

export class SequentialTests {
  private readonly multipliers = new Map<number, number>();

  constructor(
    readonly sampling: Sampling,
    readonly requirement: Requirement,
    /** Of earlier tests. They show how large the noise can be. */
    private readonly earlier: readonly Site[],
  ) {}

  /** How many standard errors make an interval, with so many runs. */
  multiplier(count: number): number {
    const { significance, initialReplications } = this.requirement;
    if (!this.multipliers.has(count)) {
      const rung = 1 + Math.max(0, Math.round(Math.log(count / initialReplications) / Math.log(GROWTH)));
      this.multipliers.set(count, studentQuantile(1 - significance / (2 * rung * (rung + 1)), count - 1));
    }
    return this.multipliers.get(count)!;
  }

  /** Half the width of a site's interval. */
  halfWidth({ count, standardError }: Site): number {
    if (this.sampling.noise === "none") return 0;
    if (count < 2) return Infinity;
    if (standardError > 0) return this.multiplier(count) * standardError;
    const sites = [...this.earlier, ...this.sampling.archive.sites].filter((site) => site.count > 0);
    const jump = unseenJump(sites);
    // Where every run so far has given one value, nothing says yet how large a rare event would be.
    const isUniform = sites.every(({ mean }) => mean === sites[0].mean);
    return jump === 0 && isUniform && count < PATIENCE * this.requirement.initialReplications
      ? Infinity
      : (this.multiplier(count) * jump) / count;
  }

  /** A point that always fails counts as infinitely bad. */
  level(site: Site): number {
    return site.count > 0 ? site.mean : Infinity;
  }

  isFeasible(site: Site): boolean {
    return this.level(site) + this.halfWidth(site) <= this.requirement.limit;
  }

  /** The site at x with its first runs; undefined if they cannot be paid for. */
  *open(x: Point): Step<Site | undefined> {
    const site = this.sampling.archive.at(x);
    if (site.next > 0) return site;
    // Once a point has failed, the next must show that it works before it gets all its runs.
    const { sites } = this.sampling.archive;
    const isRisky = [...sites, ...this.earlier].some(({ count, failures }) => count === 0 && failures > 0);
    if (isRisky && this.sampling.remaining() >= this.requirement.initialReplications) {
      yield* replicate({ ...this.sampling, batch: 1 }, [site], () => 1);
      if (site.count === 0 || this.sampling.noise === "none") return site;
    }
    return (yield* this.sampleMore([site], Infinity)) ? site : undefined;
  }

  /** Takes the sites up a rung, if that costs at most `most` runs. */
  *sampleMore(sites: readonly Site[], most: number): Step<boolean> {
    const { noise, batch } = this.sampling;
    const least = Math.min(...sites.map(({ next }) => next));
    const target =
      noise === "none"
        ? 1
        : roundUp(Math.max(this.requirement.initialReplications, Math.ceil(GROWTH * least)), least > 0 ? batch : 1);
    const runs = sum(sites.map(({ next }) => Math.max(0, target - next)));
    if (runs === 0 || runs > Math.min(most, this.sampling.remaining())) return false;
    yield* replicate({ noise, batch: 1 }, sites, () => target);
    return true;
  }

  /** How finely values must be told apart here. Far above the limit, fine differences cannot change the verdict. */
  indifference(...sites: readonly Site[]): number {
    const { limit, tolerance } = this.requirement;
    return Math.max(tolerance, Math.min(...sites.map((site) => this.level(site) - limit)) / 3);
  }

  /** The lower of two sites, once their intervals part, both are within the indifference, or either is feasible. */
  *lower(first: Site, second: Site, most: number, exitsEarly: boolean): Step<Site> {
    const { sampling } = this;
    const end = sampling.remaining() - most;
    for (;;) {
      const both = [first, second];
      if (both.some(({ count }) => count === 0)) return this.level(first) <= this.level(second) ? first : second;
      const feasible = exitsEarly && both.find((site) => this.isFeasible(site));
      if (feasible) return feasible;
      let [gap, halfWidths] = [second.mean - first.mean, both.map((site) => this.halfWidth(site))];
      if (sampling.noise === "crn") {
        const { means, errors, counts } = posteriorOf(both, "crn", first);
        gap = means[1] - means[0];
        halfWidths = both.map(() => (counts[1] < 2 ? Infinity : (this.multiplier(counts[1]) * errors[1]) / 2));
      }
      const indifference = exitsEarly ? this.indifference(first, second) : this.requirement.tolerance;
      const isSettled = Math.abs(gap) >= sum(halfWidths) || Math.max(...halfWidths) < indifference;
      // The paper's rule: runs go where they narrow an interval most.
      const next =
        sampling.noise === "crn" ? both : [halfWidths[0] / first.next >= halfWidths[1] / second.next ? first : second];
      if (isSettled || !(yield* this.sampleMore(next, sampling.remaining() - end))) return gap >= 0 ? first : second;
    }
  }

  /** Tests a site against the limit. */
  *judge(site: Site): Step<TestOutcome> {
    const { limit, tolerance } = this.requirement;
    do {
      if (site.next === 0) continue;
      if (this.isFeasible(site)) return "feasible";
      if (site.count === 0 || site.mean - this.halfWidth(site) > limit) return "infeasible";
      if (this.halfWidth(site) <= tolerance) return "close";
    } while (yield* this.sampleMore([site], Infinity));
    return "undecided";
  }
}
