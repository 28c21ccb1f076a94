// A posterior as a task for the driver: waves of runs, the draws, and fresh runs at their mode.
import { fitOf } from "../../calibration/bands.js";
import type { Calibration } from "../../calibration/calibration.js";
import { columnsOf } from "../../calibration/data/records.js";
import { adviceOf } from "../../calibration/losses/advice.js";
import { errorsOf } from "../../calibration/losses/errors.js";
import type { CalibrationResult } from "../../calibration/types.js";
import { finding, findingsOn } from "../../core/messages/findings.js";
import { haltedUnconfirmed, type PointResult } from "../../problem/result.js";
import { taskBasics, type CommonSettings, type Footing } from "../../problem/task.js";
import { archiveOf } from "../../run/archive.js";
import { Coordinates } from "./coordinates.js";
import { drawPosterior, modeOf } from "./draws.js";
import { Learner } from "./learner.js";
import { describeDraws, uncertaintyFrom } from "./summary.js";
import { verdictOf } from "./verdict/verdict.js";
import { leastRuns, runWaves } from "./waves.js";
import { leveragesOf, regressionOf, scatterOf } from "../../calibration/uncertainty/scatter.js";
import type { Estimate, Interval } from "../../core/statistics/summaries.js";
import { Site } from "../../core/archive.js";
import { StudyError } from "../../core/messages/errors.js";
import { OptionError } from "../../core/messages/validation.js";
import { clamp, sequence, sortedBy } from "../../core/numerics/vectors.js";
import type { Noise, Point } from "../../core/protocol.js";
import type { ParameterValues } from "../../core/space/space.js";
import { repeatPriorRuns, siftPriorRuns, type Known, type Reading } from "../../problem/prior-recheck.js";
import type { Posterior } from "./types.js";
import {
  checkLeastBudget,
  type EpochContext,
  type Halt,
  type Plan,
  type Task,
  type Untallied,
} from "../../run/task.js";
import type { OptimizationProblem } from "../../calibration/problem.js";

export interface PosteriorSettings extends CommonSettings {
  readonly draws: number;
  readonly confirmation?: number;
}

type PosteriorResult = PointResult<ParameterValues> & Partial<CalibrationResult> & { readonly posterior?: Posterior };

/** Beyond so many inputs, each choice being one, no budget that we can model would do. */
const MOST_INPUTS = 60;
/** The runs at the mode only draw the fit's bands and estimate its loss, so they get a small share of the budget. */
const AT_MODE = { share: 0.025, least: 4, most: 60 };

function runsAtMode({ confirmation, budget }: PosteriorSettings, isStochastic: boolean): number {
  return isStochastic ? (confirmation ?? clamp(Math.round(AT_MODE.share * budget), AT_MODE.least, AT_MODE.most)) : 1;
}

/** Refuses what a posterior cannot go with. */
function checkPosterior(
  { calibration, limits, space, domain }: OptimizationProblem,
  settings: PosteriorSettings,
): void {
  const refuse = (problem: string) => new OptionError(["posterior"], problem);
  if (!calibration) throw refuse("needs data, under observed.");
  if (!calibration.isSmooth) throw refuse("needs a likelihood, and the envelope loss has none. Choose another loss.");
  if (limits.length > 0)
    throw refuse("cannot go with constraints on outputs. Constraints on parameters hold in every draw.");
  const inputs = new Coordinates(space, domain).leastSpreads.length;
  if (inputs > MOST_INPUTS)
    throw refuse(`can take ${MOST_INPUTS} parameters, each choice counting as one, but there are ${inputs}.`);
  checkLeastBudget(
    settings.budget,
    leastRuns(inputs) + runsAtMode(settings, settings.noise !== "none"),
    " with a posterior",
  );
}

const readingOf =
  (calibration: Calibration): Reading =>
  ({ outputs: [outputs] }) =>
    Array.from(calibration.read(outputs), (value, j) => [calibration.points[j].output, value]);

function* runsAt(x: Point, count: number): Plan<Site> {
  const requests = [{ x, replications: sequence(count, (k) => k) }];
  const [outcomes] = yield { phase: "estimate", stream: "estimate", requests, reserve: 0 };
  return new Site(x, outcomes);
}

/** The fit to each observation, and what the residuals say against the losses. */
function describeFit(calibration: Calibration, runs: readonly Float64Array[]) {
  const linear = regressionOf(calibration, runs);
  const scatters = calibration.terms.map((term) => scatterOf(term, linear, 0));
  return {
    fit: fitOf(calibration, runs, errorsOf(calibration, linear.means, leveragesOf(linear))),
    advice: adviceOf(calibration, linear, scatters).map(({ code, subject, sentence }) =>
      finding(code, subject, sentence),
    ),
  };
}

function* posteriorPlan(
  problem: OptimizationProblem,
  settings: PosteriorSettings,
  { start, prior: { runs: priorRuns, findings: priorFindings } }: Footing,
  epoch: EpochContext,
): Plan<Untallied<PosteriorResult>> {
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

  const count = settings.draws;
  const sampling = drawPosterior(learner, count, epoch.random.fork());
  const mode = coordinates.pointOf(modeOf(approximation, sampling.particles));
  const answer = yield* runsAt(mode, reserve(model.isStochastic));
  const best = answer.count === 0 && sortedBy(successes, ({ values }) => calibration.of(values!))[0];
  const runs = best ? [best.values!] : answer.outputs.map((outputs) => calibration.read(outputs));
  const differing = model.isStochastic ? runs : runs.slice(0, 1);
  const { fit, advice } = describeFit(calibration, differing);
  const judged = verdictOf(learner, sampling, space, differing, epoch.random.fork());
  const posterior = {
    ...describeDraws(problem, model, sampling.particles, count),
    // Residuals that contradict their loss contradict the likelihood too.
    verdict: { ...judged.verdict, isTrusted: judged.verdict.isTrusted && advice.length === 0 },
  };
  const loss = calibration.of(runs[0]);
  const estimate = model.isStochastic
    ? calibration.lossOfRuns(runs)
    : { value: loss, interval: [loss, loss] as Interval };
  const x = space.decode(domain.snap(best ? best.point : mode));
  return {
    x,
    ...estimate,
    stopReason: epoch.remaining() > 0 && coordinates.isDiscrete ? "converged" : "budget",
    findings: [
      ...judged.findings,
      ...findingsOn("study", {
        unconfirmed:
          best &&
          "No run at the posterior's mode succeeded, so the answer is the run that fitted best, and may flatter.",
      }),
      ...findingsOn("posterior", {
        untrusted:
          advice.length > 0 &&
          "The draws should not be trusted: the residuals do not suit the loss, as the next warning says.",
      }),
      ...advice,
      ...(prior?.findings ?? []),
      ...calibration.observations.findings,
      ...priorFindings,
    ],
    candidates: [{ x, ...estimate, runs: runs.length }],
    regions: [],
    fit,
    ...columnsOf(calibration.observations, calibration.options),
    ...uncertaintyFrom(problem, posterior),
    posterior,
  };
}

/** Without draws, all that can be said is which point has fitted best. */
function bestSoFar(
  { space, domain, calibration }: OptimizationProblem,
  noise: Noise,
  halt: Halt,
  runs: readonly Known[],
) {
  const site = sortedBy(archiveOf(runs).successful(), ({ mean }) => mean).at(0);
  if (!site) throw new StudyError("The study was stopped before it had an answer.");
  const estimate: Estimate =
    noise === "none"
      ? { value: site.mean, interval: [site.mean, site.mean] }
      : calibration!.lossOfRuns(site.outputs.map((outputs) => calibration!.read(outputs)));
  const answer = { x: space.decode(domain.snap(site.x)), ...estimate };
  const candidates = [{ ...answer, runs: site.count }];
  return { ...answer, stopReason: halt, findings: [haltedUnconfirmed(halt)], candidates, regions: [] };
}

export function posteriorTask(
  problem: OptimizationProblem,
  settings: PosteriorSettings,
  footing: Footing,
): Task<PosteriorResult> {
  checkPosterior(problem, settings);
  return {
    ...taskBasics(problem, settings, footing.prior),
    begin: (epoch) => ({
      plan: posteriorPlan(problem, settings, footing, epoch),
      // A posterior is not a search for the best run.
      best: () => undefined,
      unfinished: (halt, runs) => bestSoFar(problem, settings.noise, halt, runs),
    }),
  };
}
