// A posterior's verdict on itself, and the warnings that say it.
import { finding, type Finding } from "../../../core/messages/findings.js";
import { showNumber, showPercent } from "../../../core/messages/format.js";
import { clamp, dot, meanOfVectors, sequence, sum } from "../../../core/numerics/vectors.js";
import type { Space } from "../../../core/space/space.js";
import type { Particle } from "../../../core/statistics/annealing.js";
import type { Random } from "../../../core/statistics/random.js";
import { mean, median, quantile, standardDeviation } from "../../../core/statistics/summaries.js";
import { Approximation } from "../approximation.js";
import { LARGEST_R_HAT, type Draws } from "../draws.js";
import { areRunsTooSteady, errorRemedy, isErrorSizeUnknown } from "./error-checks.js";
import { LEAST_FRESH_RUNS, type Learner } from "../learner.js";
import { checkPriors } from "./prior-checks.js";
import { coverageOf } from "./self-test.js";
import { SyntheticLikelihood } from "../likelihood/synthetic-likelihood.js";
import type { Verdict } from "../types.js";

/** In posterior standard deviations. A 95% interval that is moved by these covers 94% and 87%. */
const ERRORS = { needsBudget: 0.3, untrusted: 0.8 };
/** A learned likelihood fails its test if it covers less, or must be widened by a lower power. */
const LEAST_COVERAGE = 0.85;
const LEAST_TEMPERING = 0.3;
/** The draws on which an error or a misfit is averaged. */
const JUDGED_DRAWS = 300;
const SPLITS = 4;
/** One run's error in the log likelihood counts up to this, which already rules a draw in or out. */
const LARGEST_ERROR = 4;
/** Data that is worse than so many data sets simulated from the fit is not explained by it. */
const REPLICATES = 1000;

/** Of exact runs: the spread of the log likelihood's error at fresh draws. No mean can move by more standard deviations. */
function errorAtFreshRuns({ lastTest }: Learner): number {
  const { approximation, trials } = lastTest!;
  const errors = trials.flatMap(({ place, values }) =>
    values ? [approximation.exactly(values, place) - approximation.logLikelihood(place)] : [],
  );
  const middle = median(errors);
  return standardDeviation(errors.map((error) => clamp(error - middle, -LARGEST_ERROR, LARGEST_ERROR)));
}

/**
 * Of noisy runs: two halves of them give likelihoods that differ by twice the error of the whole. To first order, an error
 * moves a parameter's mean by its covariance with that parameter.
 */
function shiftsBetweenHalves(approximation: Approximation, particles: readonly Particle[], random: Random): number[] {
  const { model, trials, weights, tempering } = approximation;
  const order = random.shuffled([...trials.keys()]);
  const [one, other] = [0, 1].map((half) => {
    const kept = order.filter((_, k) => k % 2 === half);
    const [own, ownWeights] = [kept.map((i) => trials[i]), Float64Array.from(kept, (i) => weights[i])];
    return new Approximation(model, own, ownWeights, tempering, approximation);
  });
  const errors = particles.map(({ place }) =>
    clamp((one.logLikelihood(place) - other.logLikelihood(place)) / 2, -1e3, 1e3),
  );
  return model.coordinates.free.map((_, i) => {
    const values = particles.map(({ place }) => place[i]);
    const [centre, spread] = [mean(values), standardDeviation(values)];
    const scores = values.map((value) => (value - centre) / spread);
    return Math.abs(dot(scores, errors)) / values.length || 0;
  });
}

/** The largest among the parameters of the root mean square shift. One split alone gives too rough a figure. */
function errorBetweenHalves(approximation: Approximation, particles: readonly Particle[], random: Random): number {
  const splits = sequence(SPLITS, () => shiftsBetweenHalves(approximation, particles, random));
  return Math.max(...splits[0].map((_, i) => Math.sqrt(mean(splits.map((shifts) => shifts[i] ** 2)))));
}

/** Whether the data lies no further from the model than the model's own data would. `means` are the outputs at the mode. */
function isExplained(learner: Learner, particles: readonly Particle[], means: Float64Array, random: Random): boolean {
  const { model, contests } = learner;
  const approximation = learner.approximation!;
  const { likelihood } = approximation;
  if (likelihood instanceof SyntheticLikelihood) {
    const ofData = likelihood.given(model.observed);
    const misfits = particles.map(({ place }) => ofData(likelihood.expectationAt(approximation.inputOf(place))).misfit);
    const ofRuns = contests.map(({ misfit }) => misfit);
    // The margin stands for the runs that were not made: a true model's data must pass nearly always.
    const worst = Math.max(...ofRuns) + standardDeviation(ofRuns);
    return ofRuns.length < LEAST_FRESH_RUNS || quantile(misfits, 0.25) <= worst;
  }
  const fitted = model.isStochastic ? likelihood.meansAt(approximation.inputOf(particles[0].place)) : means;
  const sizes = sequence(model.sizes, (k) => median(particles.map(({ place }) => model.sizesOf(place)[k])));
  return model.sources.every((source) => {
    const [{ points, start }, errors] = [source.term, source.modelAt(sizes)];
    const devianceOf = (valueAt: (i: number) => number, meanAt: (i: number) => number) =>
      sum(points.map((point, i) => errors.deviance({ ...point, value: valueAt(i) }, meanAt(i))));
    const [observed, own] = [(i: number) => points[i].value!, (i: number) => fitted[start + i]];
    const deviance = devianceOf(observed, own);
    const level = mean(points.map(({ value }) => value!));
    // Fitted errors grow to cover any misfit, so there the model need only do about as well as a constant.
    if (source.coordinate !== undefined)
      return points.length < 3 || deviance <= 2 * devianceOf(observed, () => level) + points.length / 2;
    const replicate = () => devianceOf((i) => errors.draw(points[i], own(i), random), own);
    return sequence(REPLICATES, replicate).some((replicated) => replicated >= deviance);
  });
}

/** `runs` are fresh ones at the mode. */
export function verdictOf(
  learner: Learner,
  { particles, rHat }: Draws,
  space: Space,
  runs: readonly Float64Array[],
  random: Random,
): { verdict: Verdict; findings: Finding[] } {
  const { model, coordinates, lastTest, contests, priorPlaces } = learner;
  const approximation = learner.approximation!;
  const judged = particles.slice(0, JUDGED_DRAWS);
  const freshRuns = lastTest?.trials.filter(({ values }) => values).length ?? 0;
  const isTested = freshRuns >= (coordinates.isDiscrete && !model.isStochastic ? 1 : LEAST_FRESH_RUNS);
  const surrogateError = !isTested
    ? Infinity
    : model.isStochastic
      ? errorBetweenHalves(approximation, judged, random)
      : errorAtFreshRuns(learner);
  const { tempering } = approximation;
  const coverage = contests.length > 0 ? coverageOf(contests, tempering, coordinates.free.length) : undefined;
  // A rough surrogate may have missed the parameters that would.
  const isRough = !model.isStochastic && surrogateError > ERRORS.untrusted;
  // No budget can teach a likelihood at data that the runs never come near.
  const isOutOfReach = isTested && surrogateError > ERRORS.untrusted && areRunsTooSteady(model, runs);
  const explainsData = isRough || (!isOutOfReach && isExplained(learner, judged, meanOfVectors(runs), random));
  const [before, after] = [priorPlaces, particles.slice(0, priorPlaces.length).map(({ place }) => place)].map(
    (places) => places.map((place) => coordinates.pointOf(place)),
  );
  const { findings: ofPriors, ...named } = checkPriors(space, before, after);

  const moved = `The surrogate's error may move a parameter by ${showNumber(surrogateError, 2)} of its standard deviation.`;
  const faults = [
    !explainsData &&
      `no parameters explain the data. Even the best are further from it than the model's own noise could take them. ${errorRemedy(model)}`,
    isErrorSizeUnknown(model) &&
      "there are no more observations than parameters, so the size of the data's errors is unknown. Give a standardError, or for counts a dispersion.",
    !isTested && "too few fresh runs were left to test the surrogate. Raise the budget.",
    isTested &&
      !isOutOfReach &&
      surrogateError > ERRORS.untrusted &&
      `the surrogate is too rough. ${moved} ${learner.mayVary ? "Raise the budget." : 'If the simulator draws random numbers, take out noise: "none", which says that it does not. Otherwise raise the budget.'}`,
    coverage !== undefined &&
      (coverage < LEAST_COVERAGE || tempering < LEAST_TEMPERING) &&
      `the learned likelihood failed its test on fresh runs. Even to the power ${showNumber(tempering, 2)}, its 95% intervals held their parameters in ${showPercent(coverage)} of them. Raise the budget, or compare fewer and steadier outputs.`,
    rHat > LARGEST_R_HAT &&
      `the sampler did not converge (R-hat is ${showNumber(rHat, 3)}). The posterior may have several modes, whose shares are then unsure.`,
  ].filter((fault) => fault !== false);
  const needsBudget = explainsData && surrogateError > ERRORS.needsBudget;
  const findings = faults.map((fault) =>
    finding("untrusted", "posterior", `The draws should not be trusted: ${fault}`),
  );
  if (needsBudget && surrogateError <= ERRORS.untrusted)
    findings.push(finding("needs-budget", "posterior", `More budget would sharpen the posterior. ${moved}`));
  const checks = { isTrusted: faults.length === 0, needsBudget, explainsData, ...named };
  return { verdict: { ...checks, freshRuns, surrogateError, coverage, rHat }, findings: [...findings, ...ofPriors] };
}
