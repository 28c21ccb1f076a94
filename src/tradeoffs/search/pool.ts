// Finds the model's front by evolution: the best designs so far are varied, and the best of those are kept.
import { clamp, distinct, sequence, sortedBy } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Domain } from "../../core/space/domain.js";
import type { Random } from "../../core/statistics/random.js";
import { frontOf, leadersOf, type Front } from "./front.js";
import type { Rays } from "./hypervolume.js";
import type { ModelledDesign, FrontModel } from "../model.js";
import { TUNING } from "../tuning.js";

/** Steps are spread evenly over the orders of magnitude between these shares of a parameter's range. */
const STEP = { least: 0.005, most: 0.5 };
/** This share of the variations are blends, which reach so far beyond either parent, in shares of their distance. */
const BLEND = { share: 1 / 3, reach: 0.25 };
/** The front's extent is at least this share of the spread of an objective's runs. */
const LEAST_WIDTH = 0.01;
/** While no design is feasible, so many of the nearest are varied. */
const NEAREST_FEASIBLE = 10;

/** A blend of two parents, or one of them with some of its parameters moved. */
export function vary(parents: readonly Point[], domain: Domain, random: Random): Point {
  const pick = () => parents[random.integer(parents.length)];
  const [one, other] = [pick(), pick()];
  const isBlend = parents.length > 1 && random.uniform() < BLEND.share;
  const share = (1 + 2 * BLEND.reach) * random.uniform() - BLEND.reach;
  const step = STEP.least * (STEP.most / STEP.least) ** random.uniform();
  const [first, movedShare] = [random.integer(one.length), random.uniform() ** 2];
  const x = one.map((part, i) => {
    const { kind, max } = domain.axes[i];
    if (isBlend) return kind === "choice" ? (share < 0.5 ? part : other[i]) : part + share * (other[i] - part);
    if (i !== first && random.uniform() > movedShare) return part;
    if (kind === "choice") return random.integer(max + 1) / max;
    return part + random.normal() * Math.max(step, kind === "integer" ? domain.stepAt(one, i) : 0);
  });
  return domain.snap(x.map((part) => clamp(part, 0, 1)));
}

export class Pool {
  /** Undefined while no design is likely to be feasible. */
  front: Front<ModelledDesign> | undefined;
  /** The best designs along the front, or else the nearest to being feasible. */
  leaders: readonly ModelledDesign[] = [];

  constructor(
    private readonly model: FrontModel,
    private readonly random: Random,
  ) {}

  get points(): Point[] {
    return this.leaders.map(({ x }) => x);
  }

  assess(points: readonly Point[]): ModelledDesign[] {
    return distinct(points, String).flatMap((x) => this.model.assess(x) ?? []);
  }

  /** Judges the leaders and these points by the model as it now is. Without noise, only runs can be on the front. */
  renew(points: readonly Point[], rays: Rays, leastChance: number = TUNING.leastChance): void {
    const { model } = this;
    const all = model.isExact ? model.archive.successful().map(({ x }) => x) : [...this.points, ...points];
    this.keepBest(this.assess(all), rays, leastChance);
  }

  evolve(generations: number, size: number, rays: Rays, leastChance: number = TUNING.leastChance): void {
    if (this.model.isExact) return;
    for (let generation = 0; generation < generations && this.leaders.length > 0; generation++) {
      const parents = this.points;
      const children = this.assess(sequence(size, () => vary(parents, this.model.problem.domain, this.random)));
      this.keepBest([...this.leaders, ...children], rays, leastChance);
    }
  }

  private keepBest(candidates: readonly ModelledDesign[], rays: Rays, leastChance: number): void {
    const feasible = candidates.filter(({ chance }) => chance >= leastChance);
    this.front = feasible.length > 0 ? frontOf(feasible, this.leastWidths()) : undefined;
    this.leaders = this.front
      ? leadersOf(this.front, rays)
      : sortedBy(candidates, (one) => this.violationOf(one)).slice(0, NEAREST_FEASIBLE);
  }

  /** The excesses over the constraints, each as a share of its spread, less the chance, which decides where there are none. */
  private violationOf({ estimates, chance }: ModelledDesign): number {
    const { length } = this.model.problem.objectives;
    const spreads = this.model.spreads;
    return estimates.reduce(
      (total, { mean }, k) => total + (k < length ? 0 : Math.max(0, mean) / (spreads[k] || 1)),
      -chance,
    );
  }

  private leastWidths(): number[] {
    return this.model.spreads.map((spread) => LEAST_WIDTH * spread);
  }
}
