// What a calibration adds to a result: the fit to each observation, and how well the parameters are known.
import type { Archive, Site } from "../core/archive.js";
import type { Domain } from "../core/domain.js";
import type { Noise } from "../core/protocol.js";
import type { Space } from "../core/space.js";
import { mean, quantile } from "../core/statistics.js";
import { norm } from "../core/vectors.js";
import type { Ledger, Plan } from "../run/task.js";
import type { Calibration } from "./calibration.js";
import { covarianceOf } from "./covariance.js";
import { differences, regression } from "./sensitivity.js";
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
  ledger: Ledger,
): Plan<CalibrationResult & { warnings: string[] }> {
  const { space, domain, noise, archive, answer, groupSize } = evidence;
  const x = domain.snap(answer.x);
  const runs = answer.outputs.map((outputs) => calibration.read(outputs));
  const bare = { uncertainty: {}, correlations: {}, fit: fitOf(calibration, runs), warnings: boundWarnings(space, x) };
  if (domain.directionsAt(x).length === 0) return bare;
  const sensitivity =
    noise === "none"
      ? yield* differences(calibration, domain, answer, ledger)
      : regression(calibration, domain, x, archive, noise);
  if (!sensitivity || (noise !== "none" && runs.length < 2)) {
    return {
      ...bare,
      warnings: [
        ...bare.warnings,
        "Too few runs succeeded near the answer, or they never varied, so the parameters have no standard errors.",
      ],
    };
  }
  const isHeldBack =
    evidence.hasLimits ||
    x.some((part, i) => !domain.discrete.includes(i) && Math.abs(part - 0.5) > 0.499) ||
    domain.wallsAt(x).some(({ normal, room, isEquality }) => !isEquality && room < 1e-3 * norm(normal));
  const effectiveRuns = groupSize * sensitivity.effectiveRuns;
  const covariance = covarianceOf(
    calibration,
    { ...sensitivity, effectiveRuns },
    runs,
    calibration.fitsMean && !isHeldBack,
  );
  const { warnings, ...known } = uncertaintyOf(space, x, covariance);
  return { ...bare, ...known, warnings: [...bare.warnings, ...warnings] };
}
