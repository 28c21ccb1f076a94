// What a calibration adds to a result: the fit to each observation, and how well the parameters are known.
import type { Archive, Site } from "../core/archive.js";
import type { Domain } from "../core/space/domain.js";
import type { Noise } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import { mean, quantile } from "../core/statistics/summaries.js";
import { norm } from "../core/numerics/vectors.js";
import type { EpochContext, Plan } from "../run/task.js";
import type { Calibration } from "./calibration.js";
import { covarianceOf } from "./covariance.js";
import { differences, directionsOf, holding, regression } from "./sensitivity.js";
import type { CalibrationResult } from "./types.js";
import { boundWarnings, uncertaintyOf } from "./uncertainty.js";

export interface Evidence {
  readonly space: Space;
  readonly domain: Domain;
  readonly noise: Noise;
  /** The search's runs. Each of their values stands for `groupSize` runs. */
  readonly archive: Archive;
  readonly groupSize: number;
  /** The fresh runs at the answer. */
  readonly answer: Site;
  readonly hasLimits: boolean;
}

/** A standard error, in levels. */
const PINNED = 0.25;

function fitOf({ points }: Calibration, runs: readonly Float64Array[]): CalibrationResult["fit"] {
  const fit: CalibrationResult["fit"] = Object.fromEntries(points.map(({ output }) => [output, []]));
  points.forEach(({ output, row, key, value, lower, upper }, j) => {
    const values = runs.map((run) => run[j]);
    const given = Object.entries({ observed: value, lower, upper }).filter(([, entry]) => entry !== undefined);
    fit[output].push({
      at: key ?? row + 1,
      ...Object.fromEntries(given),
      mean: mean(values),
      band: [quantile(values, 0.05), quantile(values, 0.95)],
    });
  });
  return fit;
}

export function* assess(
  calibration: Calibration,
  evidence: Evidence,
  epoch: EpochContext,
): Plan<CalibrationResult & { warnings: string[] }> {
  const { space, domain, noise, archive, answer, groupSize } = evidence;
  const x = domain.snap(answer.x);
  const runs = answer.outputs.map((outputs) => calibration.read(outputs));
  const halfSpaces = domain.halfSpacesAt(x);
  const isOnConstraint = halfSpaces.some(({ normal, room, isEquality }) => !isEquality && room < 1e-3 * norm(normal));
  const warnings = boundWarnings(space, x);
  if (isOnConstraint)
    warnings.push("The answer lies on a constraint. The best fit may lie beyond it, and the intervals ignore it.");
  const bare = { uncertainty: {}, correlations: {}, fit: fitOf(calibration, runs), warnings };
  if (directionsOf(domain, x).length === 0) return bare;
  const sensitivity =
    noise === "none"
      ? yield* differences(calibration, domain, answer, archive, epoch)
      : regression(calibration, domain, x, archive, noise, groupSize);
  if (!sensitivity || (noise !== "none" && runs.length < 2)) {
    warnings.push(
      "The parameters have no standard errors: the runs near the answer were too few, failed, never varied, or were boxed in by constraints.",
    );
    return bare;
  }
  const isHeldBack =
    evidence.hasLimits ||
    isOnConstraint ||
    x.some((part, i) => !domain.discrete.includes(i) && Math.abs(part - 0.5) > 0.499);
  const isStationary = calibration.isSmooth && (calibration.fitsMean || noise === "none") && !isHeldBack;
  // An integer that the data pins to one level is as good as fixed.
  const { fromData, undetermined } = covarianceOf(calibration, sensitivity, runs, false);
  const factors = [...fromData.flatMap(({ factors }) => factors), ...undetermined];
  const pinned = domain
    .gradedAxes()
    .filter((i) => norm(factors.map((factor) => factor[i])) < PINNED * domain.stepAt(x, i));
  const loose = holding(sensitivity, pinned);
  if (loose.directions.length === 0) return bare;
  const axes = [...x.keys()].filter(
    (i) => !domain.discrete.includes(i) || (domain.gradedAxes().includes(i) && !pinned.includes(i)),
  );
  const known = uncertaintyOf(
    space,
    x,
    axes,
    covarianceOf(calibration, loose, runs, isStationary),
    halfSpaces.some(({ isEquality }) => isEquality),
  );
  const values = space.decode(x);
  const unsettled = Object.entries(known.uncertainty).find(
    ([name, { fromData, fromSimulation }]) =>
      fromSimulation > Math.max(fromData, 1e-4 * Math.abs(Number(values[name]))),
  );
  if (unsettled && known.warnings.length === 0) {
    warnings.push(
      `The fit has not settled: the search leaves more doubt about ${unsettled[0]} than the data does. Raise the budget.`,
    );
  }
  return { ...bare, ...known, warnings: [...warnings, ...known.warnings] };
}
