// Limits on the means of noisy outputs.
import { Site, unseenJump } from "./archive.js";
import { studentCdf } from "./statistics/distributions.js";
import type { Outputs, Point } from "./protocol.js";
import { median } from "./statistics/summaries.js";
import { sortedBy, sum } from "./numerics/vectors.js";

/** Runs at one point. The list may grow. */
export interface Runs {
  readonly x: Point;
  readonly outputs: readonly Outputs[];
}

export interface Excess {
  readonly mean: number;
  readonly error: number;
  /** The posterior probability that the limit is met. */
  readonly chance: number;
}

/** A formula that is worked out in each run. Its mean is then modelled as an output of its own. */
export class RunFormula {
  private readonly known = new WeakMap<Runs, Site>();

  constructor(private readonly formula: (outputs: Outputs, x: Point) => number) {}

  /** The same runs, with the formula's values. */
  at(runs: Runs): Site {
    const site = this.known.get(runs) ?? new Site(runs.x);
    this.known.set(runs, site);
    for (let k = site.count; k < runs.outputs.length; k++)
      site.add({ ok: true, replication: k, value: this.formula(runs.outputs[k], runs.x), outputs: runs.outputs[k] });
    return site;
  }
}

/** The formula is an excess, and the limit is met where its mean is at most 0. */
export class Limit extends RunFormula {
  /** At each of these points, and knowing of the `others`. */
  assess(points: readonly Runs[], isExact: boolean, others: readonly Runs[] = []): Excess[] {
    const jump = unseenJump([...points, ...others].map((runs) => this.at(runs)));
    return points.map((runs) => {
      const { mean, count, standardError } = this.at(runs);
      const error = standardError || jump / count;
      // One noisy run says too little to give any probability.
      const chance =
        count < 2 && !isExact ? 0.5 : error === 0 ? Number(mean <= 0) : studentCdf(-mean / error, count - 1);
      return { mean, error, chance };
    });
  }
}

export function isFeasible(runs: Runs, limits: readonly Limit[]): boolean {
  return limits.every((limit) => limit.at(runs).mean <= 0);
}

/** The sites that seem feasible, in their order; then the others, nearest first. Each limit has its own unit. */
export function feasibleFirst(sites: readonly Site[], limits: readonly Limit[]): readonly Site[] {
  if (limits.length === 0 || sites.length === 0) return sites;
  const excesses = limits.map((limit) => sites.map((site) => limit.at(site).mean));
  const units = excesses.map((values) => median(values.map(Math.abs)) || 1);
  return sortedBy(sites, (_, j) => sum(excesses.map((values, k) => Math.max(0, values[j]) / units[k])));
}
