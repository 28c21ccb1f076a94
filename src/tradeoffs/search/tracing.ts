// Traces a front through the outputs: the descents of phase2/formulas aim at one part of it after another.
import { AveragingDescent } from "../../../phase2/formulas/averaging-descent.js";
import type { Descent } from "../../../phase2/formulas/descent.js";
import { Evidence } from "../../../phase2/formulas/evidence.js";
import { ExactDescent } from "../../../phase2/formulas/exact-descent.js";
import type { Site } from "../../core/archive.js";
import { feasibleFirst, isFeasible, RunFormula } from "../../core/feasibility.js";
import type { Formulation } from "../../core/formulation.js";
import { calculate, type Scalar } from "../../core/numerics/operations.js";
import { clamp, combine, distance, indexOfLeast, sequence, sortedBy } from "../../core/numerics/vectors.js";
import type { Step } from "../../core/protocol.js";
import type { Search } from "../../core/search.js";
import { mean } from "../../core/statistics/summaries.js";
import type { FrontModel } from "../model.js";
import { frontOf, LEAST_TRADE } from "./front.js";
import { scaledTo, type Extent } from "./hypervolume.js";

/** Progress is judged over so many runs, and so many more for each parameter. */
const WINDOW = { least: 4, perParameter: 0.6 };
/** A descent has settled once a window gains less than this share of the front's extent, or of its violation. */
const SETTLED = { roughly: 0.3, well: 0.05, ofViolation: 0.1 };
/** While the front is short, its extent counts as this share of the spread of the first runs. */
const LEAST_EXTENT = 0.3;
/** In extents: how far one leg aims beyond an end of the front. */
const LEG = 2;
/** In shares of the ranges: the least region in which a descent goes on at an end, and the limits of that in a gap. */
const REACH = { end: 0.05, least: 0.03, most: 0.2 };
/** A gap is the widest of so many drawn, and gets at most so many steps. */
const GAP = { draws: 100, steps: 4 };
/** In runs for each parameter: the least that a pass spends on gaps, and what must be left to try another basin. */
const RUNS = { gaps: 2, basin: 12 };
/** With noise, a descent keeps as far inside a limit as so many runs would need to show that it is met. */
const SHOWING_RUNS = 30;

export class Tracer {
  private readonly evidence: Evidence;
  private readonly objectives: readonly RunFormula[];
  /** The runs from which a descent may yet look for another basin. */
  private readonly starts: Set<Site>;
  /** Equation (6) measures each objective from its `best`, in its width. */
  private aim: Extent;

  constructor(
    private readonly model: FrontModel,
    formulation: Formulation,
    private readonly search: Search,
  ) {
    const { objectives, limits, space } = model.problem;
    this.objectives = objectives.map(({ sign, at }) => new RunFormula((run, x) => sign * at(run, space.decode(x))));
    this.starts = new Set(search.archive.successful());
    const runs = [...this.starts].map((site) => this.valuesOf(site));
    this.aim = {
      best: objectives.map((_, i) => runs.reduce((least, values) => Math.min(least, values[i]), Infinity)),
      widths: objectives.map((_, i) => model.spreads[i] || 1),
    };
    const of: Formulation["of"] = (values) => {
      const all = formulation.of(values);
      return { ...all, objectives: [this.scalarized(all.objectives)] };
    };
    const rules = { limits, confirmationRuns: SHOWING_RUNS };
    this.evidence = new Evidence(search, { ...formulation, of }, rules, (site) => this.levelOf(site));
  }

  /** It ends if the lists' lengths change, if no descent finds a feasible run, or if none has anything left to run. */
  *trace(): Step {
    const { search, evidence } = this;
    if (!evidence.areAligned) return;
    const descent = this.open();
    yield* this.settle(descent, SETTLED.roughly);
    for (let pass = 0, left = Infinity; search.remaining() < left && evidence.areAligned; pass++) {
      left = search.remaining();
      if (pass > 0 || !this.front()) yield* this.explore();
      if (!this.front()) continue;
      for (const i of this.objectives.keys()) yield* this.extend(descent, i);
      yield* this.fill(descent, Math.max(RUNS.gaps * search.dimension, (search.budget - search.remaining()) / 3));
    }
  }

  /** Descends from a start that has not been tried, towards some design of the front. No model sees across a choice. */
  private *explore(): Step {
    const [{ search, starts }, front] = [this, this.front()];
    const { domain, archive, random } = search;
    const { choices } = domain;
    if (front) {
      if (choices.length === 0 && search.remaining() < RUNS.basin * search.dimension) return;
      const { site, values } = front.members[random.integer(front.members.length)];
      this.aim = { best: values, widths: front.extent.widths };
      const others = domain.neighbours(site.x, choices).filter((x) => !archive.find(x));
      yield* this.evidence.sample(others);
      for (const x of others) if (archive.at(x).count > 0) starts.add(archive.at(x));
    }
    if (starts.size > 0) yield* this.settle(this.open(), SETTLED.well);
  }

  /**
   * Moves out the end where objective i is best, with at most half the runs that are left. It goes by legs, since a
   * descent that forgot the other objectives would leave the front, and might end in a corner far from it.
   */
  private *extend(descent: Descent, i: number): Step {
    const until = this.search.remaining() / 2;
    for (let gain = Infinity; gain > SETTLED.well && this.search.remaining() > until;) {
      const { members, extent } = this.front() ?? {};
      if (!members || !extent) return;
      const [{ values }] = sortedBy(members, (member) => member.values[i]);
      this.aim = { best: values.with(i, values[i] - LEG * extent.widths[i]), widths: extent.widths };
      descent.resumeAt(this.bestOf(this.search.archive.successful()).x, REACH.end);
      yield* this.settle(descent, SETTLED.roughly, until);
      gain = (values[i] - (this.front()?.extent.best[i] ?? Infinity)) / extent.widths[i];
    }
  }

  /** Steps into the widest gap between the designs and the aims so far, again and again, as seen along the diagonal. */
  private *fill(descent: Descent, runs: number): Step {
    const { archive, random, noise } = this.search;
    const [until, aims] = [this.search.remaining() - runs, [] as number[][]];
    while (this.search.remaining() > until && aims.length < runs && this.evidence.areAligned) {
      const { members, extent } = this.front() ?? {};
      if (!members || !extent) return;
      const seen = (values: readonly number[]) => scaledTo(extent, values).map((part, _, all) => part - mean(all));
      const taken = [...members.map(({ values }) => values), ...aims].map(seen);
      const drawn = sequence(GAP.draws, () => {
        const [ends, share] = [sequence(2, () => members[random.integer(members.length)].values), random.uniform()];
        return [...combine(ends, [share, 1 - share])];
      });
      const rooms = drawn.map(seen).map((place) => Math.min(...taken.map((other) => distance(place, other))));
      const widest = indexOfLeast(rooms.map((room) => -room));
      aims.push(drawn[widest]);
      this.aim = { best: drawn[widest], widths: extent.widths };
      const [one, other = one] = sortedBy(members, ({ site }) => this.levelOf(site));
      const reach = clamp(distance(one.site.x, other.site.x) / 2, REACH.least, REACH.most);
      descent.resumeAt(this.bestOf(archive.successful()).x, reach);
      // A gain well beyond the gap shows that the true front is still far off.
      for (let steps = 0, gain = 0; steps < GAP.steps && (gain <= 0 || gain > 2 * rooms[widest]); steps++) {
        const { level } = descent.standing;
        yield* descent.advance();
        if (noise !== "none") break;
        gain = level - descent.standing.level;
      }
    }
  }

  private *settle(descent: Descent, tolerance: number, until = 0): Step {
    const { search } = this;
    const window = Math.max(WINDOW.least + WINDOW.perParameter * search.dimension, 3 * search.batch);
    const past = [];
    while (!descent.isConverged && search.remaining() >= until && this.evidence.areAligned) {
      past.push({ ...descent.standing, left: search.remaining() });
      yield* descent.advance();
      const [now, before] = [descent.standing, past.findLast(({ left }) => left >= search.remaining() + window)];
      if (!before) continue;
      const isSettled =
        before.violation > 0 && now.violation > 0
          ? now.violation >= (1 - SETTLED.ofViolation) * before.violation
          : before.violation === 0 && before.level - now.level <= tolerance;
      if (isSettled) return;
    }
  }

  private open(): Descent {
    const start = this.bestOf([...this.starts]);
    this.starts.delete(start);
    return new (this.search.noise === "none" ? ExactDescent : AveragingDescent)(this.evidence, start.x);
  }

  /** Of the runs as they came out. With noise that is enough to steer by, though not to report. */
  private front() {
    const { archive, problem, spreads } = this.model;
    const feasible = archive.successful().filter((site) => isFeasible(site, problem.limits));
    const runs = feasible.map((site) => ({ site, values: this.valuesOf(site) }));
    const leastWidths = spreads.map((spread) => LEAST_EXTENT * spread);
    return runs.length > 0 ? frontOf(runs, leastWidths) : undefined;
  }

  private bestOf(sites: readonly Site[]): Site {
    const ranked = sortedBy(sites, (site) => this.levelOf(site));
    return feasibleFirst(ranked, this.evidence.limits)[0];
  }

  private valuesOf(site: Site): number[] {
    return this.objectives.map((objective) => objective.at(site).mean);
  }

  private levelOf(site: Site): number {
    return this.scalarized(this.valuesOf(site)) as number;
  }

  /** Equation (6). */
  private scalarized(values: readonly Scalar[]): Scalar {
    const { best, widths } = this.aim;
    const scaled = values.map((value, i) => calculate("divide", calculate("subtract", value, best[i]), widths[i]));
    const trade = calculate("multiply", LEAST_TRADE, calculate("sum", ...scaled));
    return calculate("sum", calculate("max", ...scaled), trade);
  }
}
