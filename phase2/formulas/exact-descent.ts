// A descent without noise. One run judges each step.
import type { Site } from "../../src/core/archive.js";
import { sortedBy, sum } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { roundUp } from "../../src/core/search.js";
import { Ellipsoid, OutputSetFitter } from "../../src/surrogate/index.js";
import { Descent, factorAfter, FINAL_RADIUS, type Proposal } from "./descent.js";
import { tellingPoints } from "./design.js";
import { Prospect } from "./prospect.js";
import { exactlyAt } from "./samples.js";
import type { Surroundings } from "./step.js";
import { TUNING } from "./tuning.js";

/** A step is not run if it is shorter than this, in radii, or gains less than this share of the change across the region. */
const LEAST = { length: 0.02, gain: 1e-7 };
/** A run that misses a limit is charged twice the limit's multiplier, and this share of the step's penalty. */
const LEAST_PRICE = 0.1;

/** The axes' effects take two predictions each, so they are measured only as often as makes so many axes a round. */
const AXES_PER_ROUND = 8;

export class ExactDescent extends Descent {
  /** The model's recent error in each limit, by which the next step keeps inside it. */
  private errors = this.evidence.limits.map(() => 0);

  /** A discrete axis is held once the region is too small to reach its next level. */
  protected get surroundings(): Surroundings {
    const [{ centre, radii }, { domain }] = [this, this.search];
    const isHeld = (i: number) =>
      this.held.includes(i) || domain.axes[i].kind === "choice" || domain.stepAt(centre, i) > 2 * radii[i];
    return { centre, radii, held: domain.discrete.filter(isHeld) };
  }

  override resumeAt(centre: Point, reach: number): void {
    super.resumeAt(centre, reach);
    this.note([this.search.archive.at(centre)]);
  }

  protected override *span(): Step {
    yield* super.span();
    this.note([this.search.archive.at(this.centre)]);
  }

  protected look() {
    const { evidence, search, centre } = this;
    const { radii } = this.surroundings;
    const ellipsoid = Ellipsoid.aligned(centre, radii);
    this.fitter ??= new OutputSetFitter("none", evidence.formulation, TUNING.triesScales);
    const outputs = this.fitter.fit(ellipsoid, evidence.near(ellipsoid, 10 + TUNING.nearRuns * centre.length));
    if (!outputs) return undefined;
    const source = exactlyAt(outputs, search.archive.at(centre), radii);
    return { prospect: new Prospect(outputs, evidence.formulation, source, search.random), margins: this.errors };
  }

  protected *take(proposal: Proposal): Step {
    const { problem, trial, length, here, there } = proposal;
    const [{ archive }, { limits }] = [this.search, this.evidence];
    const [unit, ...units] = problem.prospect.units;
    // The step's own penalty would refuse nearly every run that bends out of a curved limit.
    const prices = units.map((own, k) => {
      const full = (this.penalty * unit) / own;
      return Math.min(full, 2 * problem.multipliers[k + 1] + LEAST_PRICE * full);
    });
    const meritOf = ([objective, ...excesses]: readonly number[]) =>
      objective + sum(prices.map((price, k) => price * Math.max(0, excesses[k])));
    const valuesOf = (site: Site) => [this.evidence.levelOf(site), ...limits.map((limit) => limit.at(site).mean)];
    const moveToBest = (sites: readonly Site[]) => {
      const working = [archive.at(this.centre), ...sites].filter(({ count }) => count > 0);
      this.centre = sortedBy(working, (site) => meritOf(valuesOf(site)))[0].x;
      this.note(working);
    };

    const expected = meritOf(here) - meritOf(there);
    const isNew = expected > LEAST.gain * unit && length > LEAST.length && !archive.find(trial)?.next;
    const before = meritOf(valuesOf(archive.at(this.centre)));
    const made = yield* this.run(isNew ? [trial] : [], proposal);
    const tried = archive.find(trial);
    moveToBest(tried ? [tried, ...made] : made);
    const found = isNew && tried?.count ? valuesOf(tried) : undefined;
    if (found) this.errors = this.errors.map((error, k) => (error + Math.abs(found[k + 1] - there[k + 1])) / 2);

    const ratio = found ? (before - meritOf(found)) / expected : -1;
    const lacking = ratio > TUNING.poorRatio ? [] : this.lacking().slice(0, this.search.batch);
    if (lacking.length > 0) return moveToBest(yield* this.run(lacking, proposal));
    const factor = factorAfter(ratio, length);
    const rounds = Math.ceil(trial.length / AXES_PER_ROUND);
    this.resize(factor, this.history.length % rounds === 0 ? problem.prospect.signals() : [], rounds);
    this.errors = this.errors.map((error) => error * Math.min(1, factor) ** 2);
    const { held, radii } = this.surroundings;
    this.isConverged = radii.every((radius, i) => held.includes(i) || radius < FINAL_RADIUS);
  }

  /** Spare places in a batch go to the points that teach the model most. */
  private *run(pending: readonly Point[], { problem, chance }: Proposal): Step<Site[]> {
    const { search, evidence, surroundings } = this;
    const order = { count: roundUp(pending.length, search.batch) - pending.length, replications: 1, pending, chance };
    const more = order.count > 0 ? tellingPoints(search, surroundings, problem.prospect.outputs.process, order) : [];
    const points = [...pending, ...more];
    yield* evidence.sample(points);
    return points.map((x) => search.archive.at(x));
  }

  /** The centre may lie a little outside a limit. The answer is the best run that does not, once there is one. */
  private note(sites: readonly Site[]): void {
    for (const site of sites.filter(({ count }) => count > 0)) {
      const violation = sum(this.evidence.limits.map((limit) => Math.max(0, limit.at(site).mean)));
      const [{ standing }, level] = [this, this.evidence.levelOf(site)];
      if (violation < standing.violation || (violation === standing.violation && level < standing.level))
        this.standing = { x: site.x, level, error: 0, violation };
    }
  }
}
