// Sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006). A population of particles goes from the prior to the
// posterior as the likelihood is raised to a growing power, so every mode keeps its share.
import { bisect } from "../numerics/bisection.js";
import { symmetricEigen } from "../numerics/matrices.js";
import { dot, sequence, sum } from "../numerics/vectors.js";
import type { Random } from "./random.js";
import { momentsOf } from "./summaries.js";

export interface TargetDensity {
  /** −∞ where no particle may go. */
  logPrior(place: Float64Array): number;
  logLikelihood(place: Float64Array): number;
}

export interface Particle {
  readonly place: Float64Array;
  readonly logPrior: number;
  readonly logLikelihood: number;
}

/** Each step raises the power as far as leaves this share of the particles effective. */
const EFFECTIVE_SHARE = 0.5;
/** The shares of the three moves that are not plain differential evolution. */
const MOVES = { independent: 0.35, short: 0.25, leap: 0.05 };
/** A sweep tries to move every particle once. A step gives up after so many for each move that it wants. */
const MOST_SWEEPS_PER_MOVE = 8;
/** A Student proposal with these degrees of freedom has heavier tails than the population. */
const PROPOSAL_DEGREES = 12;

export function particleAt(target: TargetDensity, place: Float64Array): Particle {
  const logPrior = target.logPrior(place);
  const logLikelihood = logPrior > -Infinity ? target.logLikelihood(place) : -Infinity;
  return { place, logPrior, logLikelihood: Number.isNaN(logLikelihood) ? -Infinity : logLikelihood };
}

function weightsOf(particles: readonly Particle[], rise: number): number[] {
  const highest = particles.reduce((most, { logLikelihood }) => Math.max(most, logLikelihood), -Infinity);
  return particles.map(({ logLikelihood }) =>
    logLikelihood === highest ? 1 : Math.exp(rise * (logLikelihood - highest)),
  );
}

/** The largest rise in the power, up to `most`, that leaves enough particles effective. */
function affordableRise(particles: readonly Particle[], most: number): number {
  const possible = particles.filter(({ logLikelihood }) => logLikelihood > -Infinity).length;
  const isAffordable = (rise: number) => {
    const weights = weightsOf(particles, rise);
    return sum(weights) ** 2 / dot(weights, weights) >= EFFECTIVE_SHARE * possible;
  };
  if (isAffordable(most)) return most;
  // Log likelihoods may differ by any order of magnitude, so the bisection is of the logarithm.
  const range = [Math.log(most) - 100, Math.log(most)] as const;
  return Math.exp(bisect((logRise) => isAffordable(Math.exp(logRise)), range, { tolerance: 0.05 }));
}

/** Systematic resampling. */
function resampled(particles: readonly Particle[], weights: readonly number[], random: Random): Particle[] {
  const [step, offset] = [sum(weights) / particles.length, random.uniform()];
  let [chosen, reached] = [0, weights[0]];
  return particles.map((_, k) => {
    while (reached < (k + offset) * step && chosen < particles.length - 1) reached += weights[++chosen];
    return particles[chosen];
  });
}

/** A Student distribution with the population's mean and covariance. */
function proposalOf(particles: readonly Particle[]) {
  const { centre, covariance } = momentsOf(particles.map(({ place }) => place));
  const { values, vectors } = symmetricEigen(covariance);
  const widths = values.map((value) => Math.sqrt(Math.max(value, 1e-14 * values.at(-1)!, 1e-30)));
  const offsets = vectors.map((vector) => dot(vector, centre));
  return {
    draw(random: Random): Float64Array {
      const [place, scale] = [centre.slice(), random.studentScale(PROPOSAL_DEGREES)];
      vectors.forEach((vector, k) => {
        const length = scale * widths[k] * random.normal();
        for (let i = 0; i < place.length; i++) place[i] += length * vector[i];
      });
      return place;
    },
    logDensity(place: Float64Array): number {
      let squares = 0;
      for (let k = 0; k < vectors.length; k++) squares += ((dot(vectors[k], place) - offsets[k]) / widths[k]) ** 2;
      return (-(PROPOSAL_DEGREES + place.length) / 2) * Math.log1p(squares / PROPOSAL_DEGREES);
    },
  };
}

/**
 * Metropolis moves at a fixed power, until the particles have made `moves` each on average. A step along the difference
 * of two other particles (ter Braak, 2006) takes the population's shape: a short one follows a curved ridge, and a whole
 * one leaps between modes.
 */
export function mix(
  target: TargetDensity,
  start: readonly Particle[],
  power: number,
  moves: number,
  random: Random,
): Particle[] {
  const particles = [...start];
  const [count, dimension] = [particles.length, particles[0].place.length];
  const usual = 2.38 / Math.sqrt(2 * dimension);
  const proposal = proposalOf(particles);
  const logDensity = ({ logPrior, logLikelihood }: Particle) => logPrior + (power > 0 ? power * logLikelihood : 0);
  let made = 0;
  for (let sweep = 0; sweep < MOST_SWEEPS_PER_MOVE * moves && made < moves * count; sweep++) {
    for (let k = 0; k < count; k++) {
      const { place } = particles[k];
      let kind = random.uniform();
      let [next, correction, worth] = [place, 0, 1];
      if (kind < MOVES.independent) {
        next = proposal.draw(random);
        correction = proposal.logDensity(place) - proposal.logDensity(next);
      } else {
        kind -= MOVES.independent;
        const share = kind < MOVES.short ? 0.03 ** random.uniform() : 0.9 + 0.2 * random.uniform();
        const scale = kind >= MOVES.short && kind < MOVES.short + MOVES.leap ? 1 : usual * share;
        const other = () => particles[(k + 1 + random.integer(count - 1)) % count].place;
        const [from, to] = [other(), other()];
        next = place.slice();
        for (let i = 0; i < dimension; i++) next[i] += scale * (to[i] - from[i]);
        // A short step does less to make a particle forget where it was.
        worth = Math.min(1, scale);
      }
      const tried = particleAt(target, next);
      if (logDensity(tried) - logDensity(particles[k]) + correction > -random.exponential()) {
        particles[k] = tried;
        made += worth;
      }
    }
  }
  return particles;
}

/** No likelihood that a study can resolve needs more steps. The last then makes the rest of the rise at once. */
const MOST_STEPS = 200;

/** Takes particles of the power `from` to the power `to`. */
export function anneal(
  target: TargetDensity,
  start: readonly Particle[],
  [from, to]: readonly [number, number],
  moves: number,
  random: Random,
): Particle[] {
  let particles = [...start];
  for (let [power, step] = [from, 1]; power < to; step++) {
    const rise = step < MOST_STEPS ? affordableRise(particles, to - power) : to - power;
    power = rise === to - power ? to : power + rise;
    particles = mix(target, resampled(particles, weightsOf(particles, rise), random), power, moves, random);
  }
  return particles;
}

/** Gelman and Rubin's R̂, of one quantity in several independent populations. */
export function rHatOf(populations: readonly (readonly number[])[]): number {
  const moments = populations.map((values) => momentsOf(values.map((value) => [value])));
  const within = sum(moments.map(({ covariance }) => covariance[0][0])) / moments.length;
  const between = momentsOf(sequence(moments.length, (k) => moments[k].centre)).covariance[0][0];
  return between > 0 ? Math.sqrt(1 + (between * moments.length) / (moments.length - 1) / within) : 1;
}
