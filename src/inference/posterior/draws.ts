// The final draws, from independent populations whose agreement shows that the sampler has converged.
import { nelderMead } from "../../core/numerics/nelder-mead.js";
import { indexOfLeast, sequence } from "../../core/numerics/vectors.js";
import { mix, particleAt, rHatOf, type Particle } from "../../core/statistics/annealing.js";
import type { Random } from "../../core/statistics/random.js";
import { median, standardDeviation } from "../../core/statistics/summaries.js";
import type { Approximation } from "./approximation.js";
import type { Learner } from "./learner.js";
import { TUNING } from "./tuning.js";

export interface Draws {
  /** In random order. There may be more than were asked for. */
  readonly particles: readonly Particle[];
  readonly rHat: number;
}

/** Populations that agree less than this are drawn again, with so many times the effort. */
export const LARGEST_R_HAT = 1.05;
const SECOND_EFFORT = 2.5;

function populationsOf(learner: Learner, effort: number): Draws {
  const { populations: count, particles, moves } = TUNING.final;
  const populations = sequence(count, () => learner.sample(Math.round(effort * particles), 1, effort * moves));
  const rHats = Array.from(populations[0][0].place).flatMap((_, i) => {
    const values = populations.map((population) => population.map(({ place }) => place[i]));
    const middle = median(values.flat());
    // Folding about the median compares the populations' spreads (Vehtari and others, 2021).
    return [rHatOf(values), rHatOf(values.map((own) => own.map((value) => Math.abs(value - middle))))];
  });
  return { particles: populations.flat(), rHat: Math.max(...rHats) };
}

export function drawPosterior(learner: Learner, count: number, random: Random): Draws {
  let { particles, rHat } = populationsOf(learner, 1);
  if (rHat > LARGEST_R_HAT) ({ particles, rHat } = populationsOf(learner, SECOND_EFFORT));
  const copies = sequence(Math.max(count, particles.length), (k) => particles[k % particles.length]);
  return { particles: random.shuffled(mix(learner.approximation!, copies, 1, TUNING.final.lastMoves, random)), rHat };
}

/** The place of the highest density, climbed to from the best particle. */
export function modeOf(approximation: Approximation, particles: readonly Particle[]): Float64Array {
  const lossOf = ({ logPrior, logLikelihood }: Particle) => -logPrior - logLikelihood;
  const { place: best } = particles[indexOfLeast(particles.map(lossOf))];
  const spreads = best.map((_, i) => standardDeviation(particles.map(({ place }) => place[i])));
  const placeAt = (offsets: readonly number[]) => best.map((part, i) => part + spreads[i] * offsets[i]);
  const loss = (offsets: readonly number[]) => lossOf(particleAt(approximation, placeAt(offsets)));
  // A simplex may collapse before it arrives, so it starts afresh, smaller each time.
  const climbed = [0.5, 0.2, 0.05].reduce<readonly number[]>(
    (from, size) => nelderMead(loss, from, [...best.keys()], size).x,
    Array.from(best, () => 0),
  );
  return placeAt(climbed);
}
