// The step: the least of the modelled objective within the limits, the domain and the trust region.
// Each of those is a kink, and Newton's method follows the minimum as the kinks' rounding is taken away.
import { rowStart } from "../../src/core/numerics/cholesky.js";
import { descendByNewton, type TwiceDifferentiable } from "../../src/core/numerics/newton.js";
import { calculate, type Scalar } from "../../src/core/numerics/operations.js";
import { Tape } from "../../src/core/numerics/tape.js";
import {
  combine,
  indexOfLeast,
  moveInCube,
  norm,
  sortedBy,
  sum,
  type Vector,
} from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Domain } from "../../src/core/space/domain.js";
import type { Prospect } from "./prospect.js";

/** The trust region. */
export interface Surroundings {
  readonly centre: Point;
  /** Its half width along each axis. */
  readonly radii: readonly number[];
  /** The axes that may not move. */
  readonly held: readonly number[];
}

export interface StepRules extends Surroundings {
  readonly domain: Domain;
  /** How far inside each limit to aim. */
  readonly margins: readonly number[];
  /** The price of missing a limit, where it and the objective each change by 1 across the region. */
  readonly penalty: number;
}

/**
 * The kinks' rounding, in shares of a change across the region. It falls by `ratio` until it is below `share` of the gain.
 * A mean over samples has many small kinks that are not worth following, so theirs stays at `ofMeans`.
 */
const SOFTNESS = { first: 0.1, ratio: 0.2, share: 0.02, least: 1e-5, ofMeans: 0.02 };
/** At each softness: the most Newton steps, and the share of the softness that one must gain. */
const NEWTON = { iterations: 10, tolerance: 0.1 };
/** The outputs' own curvature is dear, and changes slowly beside that of the kinks, so it serves so many steps. */
const STEPS_PER_BEND = 12;
/** Leaving the region or the domain costs so many times the limits' penalty. */
const WALL = 5;
/** Rounding may take a step so many radii from the centre. */
const LONGEST_STEP = 1.5;

const times = (factor: number, term: Scalar) => calculate("multiply", factor, term);
const beyond = (term: Scalar, end: number) => calculate("max", 0, calculate("subtract", term, end));

export const stepTo = (x: Point, { centre, radii }: Surroundings): number[] =>
  radii.map((radius, i) => (x[i] - centre[i]) / radius);

/** How far a step lies beyond the region, and each bound and constraint that it can reach. */
function trespassesOf(step: readonly Scalar[], { domain, centre, radii }: StepRules): Scalar[] {
  const ofBounds = step.flatMap((part, i) => [
    ...(1 - centre[i] < radii[i] ? [beyond(part, (1 - centre[i]) / radii[i])] : []),
    ...(centre[i] < radii[i] ? [beyond(times(-1, part), centre[i] / radii[i])] : []),
  ]);
  const ofFaces = domain.halfSpacesAt(centre).flatMap(({ normal, room }) => {
    const slopes = normal.map((part, i) => part * radii[i]);
    const length = norm(slopes);
    if (!(Math.max(0, room) < length)) return [];
    const along = calculate("sum", ...step.map((part, i) => times(slopes[i] / length, part)));
    return beyond(along, Math.max(0, room) / length);
  });
  return [
    ...ofBounds,
    ...ofFaces,
    beyond(calculate("sum", ...step.map((part) => calculate("multiply", part, part))), 1),
  ];
}

export class StepProblem {
  /** At the last solution: the worth of a unit of each of the prospect's means, in the objective's units. */
  multipliers: readonly number[] = [];
  /** Equation (1), of those means and then the step. */
  private readonly merit: Tape;
  private readonly meanCount: number;
  private readonly still: readonly number[];
  private expansions = 0;
  private bend: Vector = [];
  private softness = SOFTNESS.first;

  constructor(
    readonly prospect: Prospect,
    private readonly rules: StepRules,
  ) {
    const { centre, margins, penalty } = rules;
    this.still = centre.map(() => 0);
    const means = prospect.at(this.still);
    this.meanCount = means.length;
    const inputs = [...means, ...this.still].map((value, index) => ({ index, value }));
    const [objective, ...excesses] = prospect.quantitiesOf(inputs.slice(0, means.length));
    const [unit, ...units] = prospect.units;
    const misses = excesses.map((excess, k) => beyond(times(1 / units[k], excess), -margins[k] / units[k]));
    const trespasses = trespassesOf(inputs.slice(means.length), rules);
    const ofDomain = times(WALL * Math.sqrt(centre.length), calculate("sum", ...trespasses));
    const ofLimits = times(penalty, calculate("sum", ofDomain, ...misses));
    this.merit = new Tape([calculate("sum", times(1 / unit, objective), ofLimits)]);
  }

  /** The objective and each limit's excess at x, by the model. */
  quantitiesAt(x: Point): number[] {
    return this.prospect.quantitiesOf(this.prospect.at(stepTo(x, this.rules))) as number[];
  }

  /** How far such quantities are from the limits' margins, or with `share` 0 from the limits, in the prospect's units. */
  violationOf([, ...excesses]: readonly number[], share = 1): number {
    const [{ margins }, { units }] = [this.rules, this.prospect];
    return sum(excesses.map((excess, k) => Math.max(0, excess + share * margins[k]) / units[k + 1]));
  }

  meritOf(quantities: readonly number[]): number {
    return quantities[0] / this.prospect.units[0] + this.rules.penalty * this.violationOf(quantities);
  }

  /**
   * Discrete axes are rounded a few at a time, the surest first, and the others make up for it. Then neighbours are tried.
   * A mean over samples is dear, so it gets less of both.
   */
  solve(): Point {
    const { domain, centre, radii } = this.rules;
    const { isAveraged } = this.prospect;
    const movable = domain.discrete.filter((i) => !this.rules.held.includes(i));
    let { held } = this.rules;
    let x = this.minimize(centre, held, SOFTNESS.first);
    for (let open = movable; open.length > 0; open = open.filter((i) => !held.includes(i))) {
      const whole = domain.snap(x);
      const surest = sortedBy(open, (i) => Math.abs(whole[i] - x[i]) / radii[i]).slice(0, Math.ceil(open.length / 3));
      held = [...held, ...surest];
      x = x.map((part, i) => (surest.includes(i) ? whole[i] : part));
      if (held.length < x.length)
        x = this.minimize(x, held, isAveraged ? this.softness : this.softness / SOFTNESS.ratio);
    }
    x = domain.snap(x);
    for (let moves = 0; moves < Math.min(movable.length, isAveraged ? 1 : Infinity); moves++) {
      const around = domain.neighbours(x, movable).filter((near) => norm(stepTo(near, this.rules)) < LONGEST_STEP);
      const points = [x, ...around, centre];
      const best = indexOfLeast(points.map((point) => this.meritOf(this.quantitiesAt(point))));
      if (best === 0) break;
      x = points[best];
    }
    return x;
  }

  private minimize(from: Point, held: readonly number[], softness: number): Point {
    const { centre, radii } = this.rules;
    const free = [...centre.keys()].filter((i) => !held.includes(i));
    const least = this.prospect.isAveraged ? SOFTNESS.ofMeans : SOFTNESS.least;
    const exact = this.surfaceAt(0);
    const first = exact.value(this.still);
    let step: readonly number[] = stepTo(from, this.rules);
    for (this.softness = softness; ; this.softness *= SOFTNESS.ratio) {
      const rules = {
        iterations: this.prospect.isAveraged ? NEWTON.iterations / 2 : NEWTON.iterations,
        tolerance: NEWTON.tolerance * this.softness,
      };
      step = descendByNewton(this.surfaceAt(this.softness), step, free, rules);
      if (this.softness < 1.5 * least || this.softness < SOFTNESS.share * (first - exact.value(step))) break;
    }
    // A rounded bound keeps the step a little inside it, so one that is so near is on it.
    const near = Math.min(0.01, 8 * this.softness);
    const offset = step.map((part, i) => part * radii[i]);
    return moveInCube(centre, offset).map((part, i) =>
      held.includes(i) ? from[i] : Math.abs(part - Math.round(part)) < near * radii[i] ? Math.round(part) : part,
    );
  }

  private surfaceAt(softness: number): TwiceDifferentiable {
    const { prospect, merit, meanCount } = this;
    const { dimension } = prospect;
    const blur = prospect.isAveraged ? Math.max(softness, SOFTNESS.ofMeans) : softness;
    return {
      value(step) {
        const all = [...prospect.at(step, blur), ...step];
        const inputs = merit.inputs.map((index) => all[index]);
        return merit.evaluate(inputs, softness)[0];
      },
      expand: (step) => {
        const hessian = new Float64Array(rowStart(dimension));
        const { byInput } = merit.expand([1], 0, () => {}, hessian);
        const factors = Array.from({ length: meanCount }, (_, q) => byInput[merit.inputs.indexOf(q)] ?? 0);
        this.multipliers = factors.map((factor) => factor * prospect.units[0]);
        const { gradients, weights } = prospect.expand(step, blur, factors, hessian);
        const slopeOf = (k: number, slope: Float64Array) => {
          if (merit.inputs[k] < meanCount) slope.set(gradients[merit.inputs[k]]);
          else slope[merit.inputs[k] - meanCount] = 1;
        };
        const [gradient] = merit.expand([1], dimension, slopeOf, hessian).gradients;
        if (this.expansions++ % STEPS_PER_BEND === 0) this.bend = prospect.bendOf(weights, step);
        return { gradient, hessian: combine([hessian, this.bend], [1, 1]) };
      },
    };
  }
}
