// An optimization's journal, arranged for plotting.
import type { ScaleOptions } from "@observablehq/plot";
import { isNoiseFree, type Archive, type Site } from "../../core/archive.js";
import { valueAt } from "../../core/space/axis.js";
import { showValue } from "../../core/messages/format.js";
import type { Point } from "../../core/protocol.js";
import { Space, type ParameterValues } from "../../core/space/space.js";
import { quantile } from "../../core/statistics/summaries.js";
import { clamp } from "../../core/numerics/vectors.js";
import type { Definition } from "../../library/task.js";
import type { NamedResult } from "../../library/types.js";
import type { JournalledRun } from "../../run/journal/records.js";
import { archiveOf } from "../../run/archive.js";
import { shorten, tick, whole } from "../figure.js";
import { seeksYield } from "../wording.js";
import { bestRunOf, infeasibleRuns, type JournalledLimit } from "./limits.js";

export type Success = JournalledRun & { readonly value: number };

export class SearchRecord {
  readonly space: Space;
  readonly sign: 1 | -1;
  readonly successes: readonly Success[];
  /** A replication is numbered by its seed. */
  readonly archive: Archive;
  /** The phase in which each site was first run. */
  readonly phases = new Map<Site, string>();
  readonly bestRun: Success | undefined;
  /** Until there is a result, the best single run stands in. */
  readonly answer: Point | undefined;
  readonly valueName: string;
  /** The runs that confirmed the answer, or for want of those all that were made there. */
  readonly answerRuns: readonly Success[];
  readonly infeasible: ReadonlySet<JournalledRun>;
  readonly infeasibleSites: ReadonlySet<Site>;
  /** The value can be exact in a noisy study, as a cost is beside a noisy limit. */
  readonly isExact: boolean;

  constructor(
    readonly definition: Definition & { readonly objective?: string },
    readonly runs: readonly JournalledRun[],
    readonly result: NamedResult | undefined,
    readonly limits: readonly JournalledLimit[],
  ) {
    this.space = new Space(definition.parameters);
    this.sign = definition.goal === "maximize" ? -1 : 1;
    this.valueName = definition.observed ? "loss" : seeksYield(definition) ? "yield" : "value";
    this.successes = runs.filter((run): run is Success => run.value !== undefined);
    const located = runs.map(({ parameters, value, seed, phase }) => ({
      point: this.space.encode(parameters),
      value,
      seed,
      phase,
    }));
    this.archive = archiveOf(located, this.sign, { replicationOf: ({ seed }) => seed });
    for (const { point, phase } of located) {
      const site = this.archive.at(point);
      if (!this.phases.has(site)) this.phases.set(site, phase);
    }
    this.infeasible = infeasibleRuns(limits, runs);
    this.infeasibleSites = new Set(
      [...this.infeasible].map((run) => this.archive.at(this.space.encode(run.parameters))),
    );
    this.isExact = definition.noise === "none" || isNoiseFree(this.archive.sites);
    this.bestRun = bestRunOf(runs, this.sign, this.infeasible);
    this.answerRuns = result ? runsAt(this.successes, result.x) : [];
    const values = result?.x ?? this.bestRun?.parameters;
    this.answer = values && this.space.encode(values);
  }

  /** Where a position on an axis is drawn: at its value, or for a choice at its place in the list. */
  coordinate(i: number, position: number): number {
    return valueAt(this.space.axes[i], position);
  }

  scaleOf(i: number): ScaleOptions {
    const { kind, min, max, isLog, levels } = this.space.axes[i];
    const label = shorten(this.space.free[i]);
    const parameter = this.space.parameters[this.space.free[i]];
    if (!("choices" in parameter)) {
      // Less than a decade has too few ticks of its own.
      return isLog && max >= 10 * min
        ? { label, type: "log", tickFormat: "~g" }
        : { label, tickFormat: kind === "real" || levels ? tick : whole };
    }
    const ticks = [...parameter.choices.keys()].filter((k) => k % Math.ceil(max / 3) === 0);
    return {
      label,
      domain: [min - 0.5, max + 0.5],
      ticks,
      tickFormat: (k: number) => shorten(showValue(parameter.choices[k]), 10),
    };
  }
}

/** The successful runs at a design. Those that confirmed it stand for the rest, on which it was picked. */
export function runsAt<Run extends JournalledRun>(runs: readonly Run[], x: ParameterValues): Run[] {
  const there = runs.filter(
    ({ parameters, value }) => value !== undefined && Object.keys(x).every((name) => parameters[name] === x[name]),
  );
  const fresh = there.filter(({ phase }) => phase === "estimate");
  return fresh.length > 0 ? fresh : there;
}

/** At most `most` of the items, evenly spaced. */
export function thin<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, k) => k % stride === 0);
}

/** A scale that shows the good values in detail. Values far beyond the bulk are drawn at its edge, which lies past all that is `kept`. */
export function valueScale(
  values: readonly number[],
  label: string,
  kept: readonly number[] = [],
): { scale: ScaleOptions; limit: (value: number) => number } {
  const [least, low, high, most] = [0, 0.1, 0.9, 1].map((share) => clamp(quantile(values, share), -1e300, 1e300));
  const [floor, ceiling] = [kept.reduce((a, b) => Math.min(a, b), low), kept.reduce((a, b) => Math.max(a, b), high)];
  if (least > 0 && floor > 0 && high > 20 * low)
    return { scale: { type: "log", label, tickFormat: "~g" }, limit: (value) => Math.min(value, 1e4 * ceiling) };
  const reach = high - low || Infinity;
  return {
    scale: { label },
    limit: (value) => clamp(value, Math.max(least, floor - reach), Math.min(most, ceiling + reach)),
  };
}
