// The coordinates in which the posterior is sampled. A *place* has a number in [0, 1] for each parameter that is free,
// and then one for each series whose errors are of unknown size. Every level of an integer or a choice has a cell of its
// own, and each linear equality takes one parameter away, so the posterior has a density in these coordinates.
import { OptionError } from "../../core/messages/validation.js";
import { clamp, indexOfLeast, sequence } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { levelAt, positionOf, rateAt, valueAt, type Axis } from "../../core/space/axis.js";
import { latinHypercube } from "../../core/space/designs.js";
import type { Domain } from "../../core/space/domain.js";
import type { Space } from "../../core/space/space.js";
import { mix, particleAt } from "../../core/statistics/annealing.js";
import { priorsOf, type Prior } from "../../core/statistics/priors.js";
import type { Random } from "../../core/statistics/random.js";

/** The value of the parameter `axis` is the constant, less the others' values times their coefficients. */
interface Elimination {
  readonly axis: number;
  readonly coefficients: readonly number[];
  readonly constant: number;
}

/** Gauss–Jordan, which solves for a continuous parameter where it can, since a whole one would rarely come out whole. */
function eliminate(domain: Domain): Elimination[] {
  const { axes } = domain;
  let solved: Elimination[] = [];
  const substitute = ({ coefficients, constant }: Omit<Elimination, "axis">, known: Elimination) => ({
    coefficients: coefficients.map((part, i) => part - coefficients[known.axis] * known.coefficients[i]),
    constant: constant - coefficients[known.axis] * known.constant,
  });
  for (const { coefficients: given, bound } of domain.equalities) {
    const { coefficients, constant } = solved.reduce(substitute, { coefficients: given, constant: bound });
    const reach = (i: number) => Math.abs(coefficients[i]) * (axes[i].max - axes[i].min);
    const used = [...axes.keys()].filter((i) => Math.abs(coefficients[i]) > 1e-9 * Math.max(...given.map(Math.abs)));
    const real = used.filter((i) => axes[i].kind === "real");
    const candidates = real.length > 0 ? real : used;
    if (candidates.length === 0) continue;
    const axis =
      candidates[indexOfLeast(candidates.map((i) => (real.length > 0 ? -reach(i) : Math.abs(coefficients[i]))))];
    const pivot = coefficients[axis];
    const next = { axis, coefficients: coefficients.map((part) => part / pivot), constant: constant / pivot };
    solved = [...solved.map((one) => ({ ...one, ...substitute(one, next) })), next];
  }
  return solved;
}

/** In steps between levels: the least spread that a region has along a discrete input, so that neighbours are tried. */
const LEAST_DISCRETE_SPREAD = 0.35;
/** Draws from the prior for each one wanted. Constraints that leave less than this share need a Markov chain. */
const MOST_TRIES = 50;

export class Coordinates {
  /** The parameters that have a coordinate. */
  readonly free: readonly number[];
  /** For each input of the emulator. */
  readonly leastSpreads: readonly number[];
  /** Whether all of them are integers or choices, and whether any is. */
  readonly isDiscrete: boolean;
  readonly hasLevels: boolean;
  private readonly priors: readonly Prior[];
  /** Each parameter's range, with the half cells at its ends. */
  private readonly spans: readonly Axis[];
  private readonly eliminations: readonly Elimination[];

  constructor(
    space: Space,
    private readonly domain: Domain,
  ) {
    const { axes } = space;
    this.priors = priorsOf(space);
    this.spans = axes.map((axis, i) => ({ ...axis, min: this.priors[i].low, max: this.priors[i].high }));
    this.eliminations = eliminate(domain);
    this.free = [...axes.keys()].filter((i) => this.eliminations.every(({ axis }) => axis !== i));
    if (this.free.length === 0) throw new OptionError(["posterior"], "needs a parameter that is free to vary.");
    this.isDiscrete = this.free.every((i) => axes[i].kind !== "real");
    this.hasLevels = this.free.some((i) => axes[i].kind !== "real");
    this.leastSpreads = this.free.flatMap((i) => {
      const { kind, max } = axes[i];
      if (kind === "choice") return sequence(max + 1, () => LEAST_DISCRETE_SPREAD);
      return kind === "real" ? 1e-12 : LEAST_DISCRETE_SPREAD / rateAt(this.spans[i], max);
    });
  }

  /** The point that is run for a place whose prior density is above 0. */
  pointOf(place: Float64Array): Point {
    return this.domain.snap(this.pointWith(this.levelsAt(place)));
  }

  /** Without the errors' coordinates. */
  placeOf(point: Point): Float64Array {
    return Float64Array.from(this.free, (i) => positionOf(this.spans[i], levelAt(this.domain.axes[i], point[i])));
  }

  /** What the emulator sees: an integer at its level, and a choice as a 1 among 0s. `extra` more are passed on. */
  inputOf(place: Float64Array, extra: number): Float64Array {
    const { free, domain } = this;
    if (domain.discrete.length === 0) return place.slice(0, free.length + extra);
    const input = new Float64Array(this.leastSpreads.length + extra);
    let next = 0;
    free.forEach((i, k) => {
      const { kind, max } = domain.axes[i];
      if (kind === "real") input[next++] = place[k];
      else if (kind === "integer") input[next++] = positionOf(this.spans[i], this.levelOf(i, place[k]));
      else [input[next + this.levelOf(i, place[k])], next] = [1, next + max + 1];
    });
    input.set(place.subarray(free.length, free.length + extra), next);
    return input;
  }

  /** The errors' coordinates have a flat prior. */
  logPrior(place: Float64Array): number {
    const { free, spans, priors, domain, eliminations } = this;
    for (const part of place) if (!(part >= 0 && part <= 1)) return -Infinity;
    let total = 0;
    for (let k = 0; k < free.length; k++) {
      const i = free[k];
      if (!priors[i].isStated) continue;
      const value = valueAt(spans[i], place[k]);
      total += priors[i].logDensity(value) + (spans[i].isLog ? Math.log(value) : 0);
    }
    if (!domain.isConstrained) return total;
    const levels = this.levelsAt(place);
    for (const { axis } of eliminations) {
      const [{ kind, min, max }, value] = [domain.axes[axis], levels[axis]];
      const miss = Math.abs(value - clamp(kind === "real" ? value : Math.round(value), min, max));
      if (miss > 1e-12 * (max - min)) return -Infinity;
      total += priors[axis].logDensity(value);
    }
    const point = this.pointWith(levels);
    return (eliminations.length > 0 ? domain.nearlyAdmits(point) : domain.admits(point)) ? total : -Infinity;
  }

  /** Places without the errors' coordinates. They are a Latin hypercube, as far as the constraints allow. */
  drawPrior(count: number, random: Random): Float64Array[] {
    const { free, spans, priors, domain } = this;
    const places: Float64Array[] = [];
    for (let tries = 0; tries < MOST_TRIES && places.length < count; tries++) {
      for (const shares of latinHypercube(free.length, count, random.uniform)) {
        const place = Float64Array.from(free, (i, k) => positionOf(spans[i], priors[i].quantile(shares[k])));
        if (Number.isFinite(this.logPrior(place))) places.push(place);
      }
    }
    if (places.length >= count && this.eliminations.length === 0) return places.slice(0, count);
    const target = { logPrior: (place: Float64Array) => this.logPrior(place), logLikelihood: () => 0 };
    const scattered = domain.scatter(count, random.uniform).map((point) => this.placeOf(point));
    const start = [...places, ...scattered].map((place) => particleAt(target, place));
    const possible = start.filter(({ logPrior }) => Number.isFinite(logPrior));
    if (possible.length === 0) throw new OptionError(["constraints"], "leave no parameters that the priors allow.");
    let particles = sequence(Math.max(count, 200), (k) => possible[k % possible.length]);
    for (let round = 0; round < 5; round++) particles = mix(target, particles, 0, 4, random);
    return particles.slice(0, count).map(({ place }) => place);
  }

  private levelOf(i: number, position: number): number {
    const [{ kind, min, max }, value] = [this.domain.axes[i], valueAt(this.spans[i], position)];
    return kind === "real" ? value : clamp(Math.round(value), min, max);
  }

  private levelsAt(place: Float64Array): number[] {
    const levels = this.spans.map(() => 0);
    this.free.forEach((i, k) => (levels[i] = this.levelOf(i, place[k])));
    for (const { axis, coefficients, constant } of this.eliminations)
      levels[axis] = this.free.reduce((rest, i) => rest - coefficients[i] * levels[i], constant);
    return levels;
  }

  private pointWith(levels: readonly number[]): Point {
    return this.domain.axes.map((axis, i) => positionOf(axis, levels[i]));
  }
}
