// One epoch of a calibration with a posterior: waves of runs, the draws, and fresh runs at their mode.
import { fitOf } from "../calibration/bands.js";
import type { Calibration } from "../calibration/calibration.js";
import { columnsOf } from "../calibration/data/records.js";
import { adviceOf } from "../calibration/losses/advice.js";
import { errorsOf } from "../calibration/losses/errors.js";
import { Coordinates } from "../calibration/posterior/coordinates.js";
import { drawPosterior, modeOf } from "../calibration/posterior/draws.js";
import { Learner } from "../calibration/posterior/learner.js";
import { describeDraws, uncertaintyFrom } from "../calibration/posterior/summary.js";
import { verdictOf } from "../calibration/posterior/verdict.js";
import { leastRuns, runWaves } from "../calibration/posterior/waves.js";
import { leveragesOf, regressionOf, scatterOf } from "../calibration/uncertainty/scatter.js";
import { Site } from "../core/archive.js";
import { StudyError } from "../core/messages/errors.js";
import { OptionError } from "../core/messages/validation.js";
import { clamp, sequence } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import type { ParameterValues } from "../core/space/space.js";
import type { Interval } from "../core/statistics/summaries.js";
import { repeatPriorRuns, siftPriorRuns, type Reading } from "../problem/prior-recheck.js";
import type { EpochContext, Plan, Untallied } from "../run/task.js";
import type { OptimizationProblem } from "./problem.js";
import type { StudySettings } from "./schema.js";
import type { Setup } from "./steps/state.js";
import type { OptimizeResult } from "./types.js";

/** Beyond so many inputs, each choice being one, no budget that we can model would do. */
const MOST_INPUTS = 60;
/** The runs at the mode only draw the fit's bands and estimate its loss, so they get a small share of the budget. */
const AT_MODE = { share: 0.025, least: 4, most: 60 };

function runsAtMode({ confirmation, budget }: StudySettings, isStochastic: boolean): number {
  return isStochastic ? (confirmation ?? clamp(Math.round(AT_MODE.share * budget), AT_MODE.least, AT_MODE.most)) : 1;
}

/** Refuses what a posterior cannot go with. */
export function checkPosterior(
  { calibration, limits, space, domain }: OptimizationProblem,
  settings: StudySettings,
): void {
  const refuse = (problem: string) => new OptionError(["posterior"], problem);
  if (!calibration) throw refuse("needs data, under observed.");
  if (!calibration.isSmooth) throw refuse("needs a likelihood, and the envelope loss has none. Choose another loss.");
  if (limits.length > 0)
    throw refuse("cannot go with constraints on outputs. Constraints on parameters hold in every draw.");
  if (settings.statistic) throw refuse("cannot go with a statistic, since it uses each run's outputs.");
  for (const key of ["phase1", "transition", "phase2"] as const)
    if (settings[key].method !== "auto") throw refuse(`places its own runs, so it cannot go with ${key}.`);
  const inputs = new Coordinates(space, domain).leastSpreads.length;
  if (inputs > MOST_INPUTS)
    throw refuse(`can take ${MOST_INPUTS} parameters, each choice counting as one, but there are ${inputs}.`);
  const least = leastRuns(inputs) + runsAtMode(settings, settings.noise !== "none");
  if (settings.budget < least)
    throw new OptionError(
      ["budget"],
      `${settings.budget} is too small: the least budget with a posterior is ${least}.`,
    );
}

const readingOf =
  (calibration: Calibration): Reading =>
  ({ outputs: [outputs] }) =>
    Array.from(calibration.read(outputs), (value, j) => [calibration.points[j].output, value]);

function* runsAt(x: Point, count: number): Plan<Site> {
  const site = new Site(x);
  const requests = [{ x, replications: sequence(count, (k) => k) }];
  const [outcomes] = yield { phase: "estimate", stream: "estimate", requests, reserve: 0 };
  for (const outcome of outcomes) site.add(outcome);
  return site;
}

/** The fit to each observation, and what the residuals say against the losses. */
function describeFit(calibration: Calibration, runs: readonly Float64Array[]) {
  const linear = regressionOf(calibration, runs);
  const scatters = calibration.terms.map((term) => scatterOf(term, linear, 0));
  return {
    fit: fitOf(calibration, runs, errorsOf(calibration, linear.means, leveragesOf(linear))),
    advice: adviceOf(calibration, linear, scatters).map(({ warning }) => warning),
  };
}

export function* posteriorPlan(
  { problem, settings, start, priorRuns }: Setup,
  epoch: EpochContext,
  inputWarnings: readonly string[],
): Plan<Untallied<OptimizeResult<ParameterValues>>> {
  const { space, domain } = problem;
  const { noise, batch } = settings;
  const calibration = problem.calibration!;
  const coordinates = new Coordinates(space, domain);
  const learner = new Learner(calibration, coordinates, noise !== "none", epoch.random.fork());
  const reserve = (isStochastic: boolean) => Math.min(epoch.remaining(), runsAtMode(settings, isStochastic));
  const repeated = noise === "none" ? yield* repeatPriorRuns(priorRuns, epoch) : [];
  const own = [...epoch.earlier, ...repeated];
  const prior = noise === "none" ? siftPriorRuns(priorRuns, own, readingOf(calibration)) : undefined;
  const known = [...(prior?.runs ?? priorRuns), ...own];
  const firstFailure = yield* runWaves(learner, { calibration, noise, batch, start, known, reserve }, epoch);
  const { approximation, model, trials } = learner;
  const successes = trials.filter(({ values }) => values);
  if (!approximation)
    throw new StudyError(
      `Only ${successes.length} runs succeeded, which is too few for a posterior. ${firstFailure ? `The first failure: ${firstFailure}. ` : ""}` +
        "Narrow the bounds to where the simulator works, or raise the budget.",
    );

  const count = settings.posterior!.draws;
  const sampling = drawPosterior(learner, count, epoch.random.fork());
  const mode = coordinates.pointOf(modeOf(approximation, sampling.particles));
  const answer = yield* runsAt(mode, reserve(model.isStochastic));
  const warnings: string[] = [];
  let [point, runs] = [mode, answer.outputs.map((outputs) => calibration.read(outputs))];
  if (runs.length === 0) {
    const best = successes.reduce((one, other) =>
      calibration.of(other.values!) < calibration.of(one.values!) ? other : one,
    );
    [point, runs] = [best.point, [best.values!]];
    warnings.push(
      "No run at the posterior's mode succeeded, so the answer is the run that fitted best, and may flatter.",
    );
  }
  const differing = model.isStochastic ? runs : runs.slice(0, 1);
  const { fit, advice } = describeFit(calibration, differing);
  const judged = verdictOf(learner, sampling, space, differing, epoch.random.fork());
  const posterior = {
    ...describeDraws(problem, model, sampling.particles, count),
    // Residuals that contradict their loss contradict the likelihood too.
    verdict: { ...judged.verdict, isTrusted: judged.verdict.isTrusted && advice.length === 0 },
  };
  if (advice.length > 0)
    warnings.push("The draws should not be trusted: the residuals do not suit the loss, as the next warning says.");
  const loss = calibration.of(runs[0]);
  const estimate = model.isStochastic
    ? calibration.lossOfRuns(runs)
    : { value: loss, interval: [loss, loss] as Interval };
  const x = space.decode(domain.snap(point));
  return {
    x,
    ...estimate,
    stopReason: epoch.remaining() > 0 && coordinates.isDiscrete ? "converged" : "budget",
    warnings: [...judged.warnings, ...warnings, ...advice, ...(prior?.warnings ?? []), ...inputWarnings],
    candidates: [{ x, ...estimate, runs: runs.length }],
    regions: [],
    fit,
    ...columnsOf(calibration.observations, calibration.options),
    ...uncertaintyFrom(problem, posterior),
    posterior,
  };
}
