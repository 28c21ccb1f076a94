// What a calibration adds to a result: the fit to each observation, and how well the parameters are known.
import type { Archive, Site } from "../core/archive.js";
import { finding, findingsOn, type Finding } from "../core/messages/findings.js";
import type { Domain } from "../core/space/domain.js";
import type { Noise } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import { norm } from "../core/numerics/vectors.js";
import type { EpochContext, Plan } from "../run/task.js";
import { adviceOf } from "./losses/advice.js";
import { fitOf } from "./bands.js";
import { bindingBounds, fitBoundFindings, pullsOf } from "./uncertainty/bounds.js";
import type { Calibration } from "./calibration.js";
import { covarianceOf } from "./uncertainty/covariance.js";
import { differences } from "./uncertainty/differences.js";
import { errorsOf } from "./losses/errors.js";
import { leveragesOf, regressionOf, scatterOf } from "./uncertainty/scatter.js";
import { directionsOf, holding, plateausOf, regression } from "./uncertainty/sensitivity.js";
import type { PenalizedLoss } from "./priors/penalized-loss.js";
import { withinPriors } from "./priors/plateaus.js";
import { priorFindings } from "./priors/warnings.js";
import { columnsOf } from "./data/records.js";
import type { CalibrationResult } from "./types.js";
import { uncertaintyOf } from "./uncertainty/uncertainty.js";
import { plateauFindings, scatterFindings, unmeasuredFindings } from "./uncertainty/warnings.js";

export interface FinishedSearch {
  readonly space: Space;
  readonly domain: Domain;
  readonly noise: Noise;
  /** The search's runs. Each of their values stands for `groupSize` runs. */
  readonly archive: Archive;
  readonly groupSize: number;
  /** The fresh runs at the answer. */
  readonly answer: Site;
  readonly hasLimits: boolean;
  /** What the search minimized, if priors shaped it. */
  readonly penalized?: PenalizedLoss;
}

/** A standard error, in levels. */
const PINNED = 0.25;
/** In the unit cube. An answer so near a constraint is on it. */
const NEAR = 1e-3;

export function* assess(
  calibration: Calibration,
  evidence: FinishedSearch,
  epoch: EpochContext,
): Plan<CalibrationResult & { findings: Finding[] }> {
  const { space, domain, noise, archive, answer, groupSize, penalized } = evidence;
  const priors = penalized?.priors ?? [];
  const hasPrior = (axis: number) => priors.some(({ index }) => index === axis);
  const x = domain.snap(answer.x);
  const runs = answer.outputs.map((outputs) => calibration.read(outputs));
  const halfSpaces = domain.halfSpacesAt(x);
  const faces = halfSpaces.filter(({ normal, room, isEquality }) => !isEquality && room < NEAR * norm(normal));
  const isOnConstraint = faces.length > 0;
  // The search is kept to a prior's support by constraints too, each along that prior's axis.
  const isOnOwnConstraint = faces.some(
    ({ normal }) =>
      !priors.some(
        (prior) => normal.every((part, i) => part === 0 || i === prior.index) && prior.endsNear(x[prior.index], NEAR),
      ),
  );
  const hasDirections = directionsOf(domain, x).length > 0;
  const measured = !hasDirections
    ? undefined
    : noise === "none"
      ? yield* differences(calibration, domain, answer, archive, epoch)
      : regression(calibration, domain, x, runs, archive, noise, groupSize);
  const sensitivity = measured && withinPriors(measured, priors, x);
  const fitsMeans = calibration.isSmooth && (calibration.fitsMean || noise === "none");
  const whole = sensitivity && covarianceOf(calibration, sensitivity, runs, false);
  // Where the data does not press a parameter against its bound, its prior may.
  const pulls = (whole && fitsMeans ? pullsOf(sensitivity, whole, x) : []).map((pull, i) =>
    hasPrior(i) && (pull ?? 0) <= 0 ? undefined : pull,
  );
  const { binding, pressed } = bindingBounds(space, x, pulls);
  // Without slopes, the residuals are judged as they are.
  const linear = whole?.regression ?? regressionOf(calibration, runs);
  const scatters = whole?.scatters ?? calibration.terms.map((term) => scatterOf(term, linear, 0));
  const advice = adviceOf(calibration, linear, scatters);
  const findings = [
    ...advice.map(({ code, subject, sentence }) => finding(code, subject, sentence)),
    ...fitBoundFindings(space, x, binding),
    ...findingsOn("study", {
      "on-bound":
        isOnOwnConstraint &&
        "The answer lies on a constraint. The best fit may lie beyond it, and the intervals ignore it.",
    }),
  ];
  const errors = errorsOf(calibration, linear.means, leveragesOf(linear));
  const dispersions = errors.flatMap(({ term, dispersion }) =>
    dispersion ? [[term.series[0].output, dispersion] as const] : [],
  );
  const bare = {
    ...{ uncertainty: {}, correlations: {}, fit: fitOf(calibration, runs, errors), findings },
    ...(dispersions.length > 0 && { dispersion: Object.fromEntries(dispersions) }),
    ...columnsOf(calibration.observations, calibration.options),
  };
  const values = space.decode(x);
  const unsized = () => ({ ...bare, findings: [...findings, ...priorFindings(priors, values)] });
  if (!hasDirections) return unsized();
  if (!whole || (noise !== "none" && runs.length < 2)) {
    const sentence =
      "The parameters have no standard errors: the runs near the answer were too few, failed, never varied, or were boxed in by constraints.";
    findings.push(finding("no-standard-errors", "study", sentence));
    return unsized();
  }
  const isHeldBack = evidence.hasLimits || isOnConstraint || binding.some((i) => !domain.discrete.includes(i));
  const isStationary = fitsMeans && !isHeldBack;
  const plateaus = plateausOf(sensitivity, x.length);
  findings.push(...scatters.flatMap(scatterFindings), ...unmeasuredFindings(space, sensitivity));
  // An integer that the data pins to one level is as good as fixed.
  const factors = [...whole.fromData.flatMap(({ factors }) => factors), ...whole.undetermined];
  const pinned = domain
    .gradedAxes()
    .filter((i) => norm([...plateaus[i], ...factors.map((factor) => factor[i])]) < PINNED * domain.stepAt(x, i));
  const loose = holding(sensitivity, pinned);
  if (loose.directions.length === 0) return unsized();
  const axes = [...x.keys()].filter(
    (i) => !domain.discrete.includes(i) || (domain.gradedAxes().includes(i) && !pinned.includes(i)),
  );
  // A prior knows its own bounds and support.
  const isFree =
    !evidence.hasLimits &&
    binding.every((i) => priors.some(({ index, normal }) => index === i && !normal)) &&
    !isOnOwnConstraint;
  const covariance = covarianceOf(calibration, loose, runs, isStationary, penalized && { loss: penalized, x, isFree });
  const ofData = whole.fromData.flatMap(({ factors }) => factors);
  findings.push(...priorFindings(priors, values, covariance.update?.checks(ofData)));
  const known = uncertaintyOf(
    space,
    x,
    axes,
    covariance,
    { plateaus, pressed },
    { hasEquality: halfSpaces.some(({ isEquality }) => isEquality), takesPriors: calibration.takesPriors(noise) },
  );
  // Rounded outputs make the loss rough, by 2 × rounding × scatter. Its lowest dip, some three times that deep, is
  // away from the smooth minimum whatever the budget.
  const slack = Math.sqrt(1 + ((6 * (sensitivity.grain?.rounding ?? 0)) / whole.scatter || 0));
  const unsettled = Object.entries(known.uncertainty).find(
    ([name, { fromData, fromSimulation }]) =>
      fromSimulation > Math.max(slack * fromData, 1e-4 * Math.abs(Number(values[name]))),
  );
  const steps = plateauFindings(space, x, plateaus, covariance);
  // On a plateau no search can come closer, unless the next one is lower. A standard error adds the scatter² to the loss.
  const isBeaten =
    isStationary &&
    !penalized &&
    calibration.of(linear.means) - (sensitivity.grain?.lowestLoss ?? Infinity) > whole.scatter ** 2;
  const doubted = known.findings.length + steps.length === 0 ? unsettled?.[0] : undefined;
  const sentence = doubted
    ? `The fit has not settled: the search leaves more doubt about ${doubted} than the data does. Raise the budget.`
    : steps.length > 0 &&
      isBeaten &&
      "The fit has not settled: a run beside the answer fits better than it does. Raise the budget.";
  findings.push(...steps, ...findingsOn(doubted ?? "study", { unsettled: sentence }));
  // Where a few rows decide the fit, it is they that hide the parameters, and more data is not the remedy.
  const isDominated = advice.some((one) => one.isDominated);
  return { ...bare, ...known, findings: [...findings, ...(isDominated ? [] : known.findings)] };
}
