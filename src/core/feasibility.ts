// Limits on the means of noisy outputs.
import { Site } from "./archive.js";
import { studentCdf } from "./distributions.js";
import type { Outputs, Point } from "./protocol.js";
import { median } from "./statistics.js";
import { sortedBy, sum } from "./vectors.js";

/** Runs at one point. The list may grow. */
export interface Runs {
  readonly x: Point;
  readonly outputs: readonly Outputs[];
}

/** It is met where the mean excess is at most 0. */
export class Limit {
  private readonly known = new WeakMap<Runs, Site>();

  constructor(private readonly excessOf: (outputs: Outputs, x: Point) => number) {}

  /** The runs, with their excesses for values. */
  at(runs: Runs): Site {
    const site = this.known.get(runs) ?? new Site(runs.x);
    this.known.set(runs, site);
    for (const outputs of runs.outputs.slice(site.count)) {
      site.add({ ok: true, replication: site.count, value: this.excessOf(outputs, runs.x), outputs });
    }
    return site;
  }

  /** The posterior probability that it is met. One noisy run says too little to give any. */
  chanceAt(runs: Runs, isExact: boolean): number {
    const { mean, count, standardError } = this.at(runs);
    if (count < 2 && !isExact) return 0.5;
    return standardError === 0 ? Number(mean <= 0) : studentCdf(-mean / standardError, count - 1);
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
