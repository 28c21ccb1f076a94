// Lets any method search on a statistic of several runs: each replication that it asks for becomes a group.
import { Site } from "../../core/archive.js";
import type { Criterion } from "../../core/statistics/criteria.js";
import type { Outcome, Outputs } from "../../core/protocol.js";
import { mean } from "../../core/statistics/summaries.js";
import { meanOfVectors, sequence } from "../../core/numerics/vectors.js";
import { relayed, type EpochContext, type Plan } from "../../run/task.js";

const hasText = (value: Outputs[string]) => [value].flat().some((item) => typeof item === "string");

/** Lists are averaged only if they line up: in length, and in the text that labels them. */
function meanOutputs(runs: readonly Outputs[]): Outputs {
  const areLabelsEqual = Object.entries(runs[0]).every(
    ([name, first]) => !hasText(first) || runs.every((outputs) => String(outputs[name]) === String(first)),
  );
  const entries = Object.entries(runs[0]).map(([name, first]): [string, Outputs[string]] => {
    const all = runs.map((outputs) => outputs[name]);
    if (all.every((value) => typeof value === "number")) return [name, mean(all)];
    const lists = all.filter((value) => typeof value === "object");
    const areAligned = lists.length === all.length && lists.every(({ length }) => length === lists[0].length);
    if (!areAligned || !areLabelsEqual || hasText(first)) return [name, first];
    return [name, [...meanOfVectors(lists)]];
  });
  return Object.fromEntries(entries);
}

export class Grouping {
  readonly size: number;
  /** It counts groups. */
  readonly epoch: EpochContext;

  constructor(
    private readonly criterion: Criterion | undefined,
    epoch: EpochContext,
  ) {
    this.size = criterion?.groupSize ?? 1;
    this.epoch = { ...epoch, remaining: () => this.groupsIn(epoch.remaining()) };
  }

  /** The whole groups in so many runs. */
  groupsIn(runs: number): number {
    return Math.floor(runs / this.size);
  }

  /** Whole groups of the outcomes at one point, each numbered as its first run. The rest are left out. */
  merge(outcomes: readonly Outcome[]): readonly Outcome[] {
    const { size } = this;
    if (size === 1) return outcomes;
    return sequence(this.groupsIn(outcomes.length), (k) => {
      const group = new Site([], outcomes.slice(k * size, (k + 1) * size));
      const { replication } = outcomes[k * size];
      if (group.count < size / 2) return { ok: false, replication, reason: "most runs of the group failed" };
      return { ok: true, replication, value: this.criterion!.combine(group), outputs: meanOutputs(group.outputs) };
    });
  }

  expand<Result>(plan: Plan<Result>): Plan<Result> {
    const { size } = this;
    if (size === 1) return plan;
    const expanded = (groups: readonly number[]) => groups.flatMap((group) => sequence(size, (k) => group * size + k));
    const merged = (runs: readonly Outcome[]) =>
      this.merge(runs).map((group) => ({ ...group, replication: group.replication / size }));
    return relayed(plan, function* (batch) {
      const requests = batch.requests.map(({ x, replications }) => ({ x, replications: expanded(replications) }));
      return (yield { ...batch, requests, reserve: batch.reserve * size }).map(merged);
    });
  }
}
