// The gradient variant: a projected search on the simulator's own derivatives.
// Steps follow their signs, and halve when a sign turns (Kesten's rule), so no step size need be given.
import type { Site } from "../../core/archive.js";
import type { Step } from "../../core/protocol.js";
import { mean, standardDeviation } from "../../core/statistics/summaries.js";
import { clamp, moveInCube, sum } from "../../core/numerics/vectors.js";
import { GOLDEN, type ControlSearch } from "./golden-section.js";

/** `widths` are the controls' ranges, which turn derivatives into slopes over the unit cube. */
export function* gradientSearch(
  { tests, iterations, exitsEarly }: ControlSearch,
  start: Site,
  widths: readonly number[],
): Step<Site> {
  const { sampling, requirement } = tests;
  const slopesAt = ({ outputs, count }: Site) =>
    widths.map((width, i) => {
      const values = outputs.map(({ derivative }) => width * [derivative].flat()[i]);
      const error = standardDeviation(values) / Math.sqrt(count);
      return {
        slope: mean(values),
        halfWidth: sampling.noise === "none" ? 0 : count < 2 ? Infinity : tests.multiplier(count) * error,
      };
    });
  const steps = widths.map(() => 0.25);
  let signs = widths.map(() => 0);
  let site = start;
  for (let iteration = 0; iteration < 3 * iterations * widths.length && site.count > 0; iteration++) {
    const end = 0.7 * sampling.remaining();
    const { x } = site;
    let slopes;
    do {
      slopes = slopesAt(site);
      // A convex function lies above its tangent, so this much is all that any control could gain.
      const gain = sum(
        slopes.map(({ slope, halfWidth }, i) => Math.max((slope + halfWidth) * x[i], (halfWidth - slope) * (1 - x[i]))),
      );
      const isDecided =
        exitsEarly && (tests.isFeasible(site) || site.mean - tests.halfWidth(site) - gain > requirement.limit);
      if (isDecided || gain < requirement.tolerance) return site;
    } while (
      slopes.every(({ slope, halfWidth }) => Math.abs(slope) < halfWidth) &&
      slopes.some(({ halfWidth }, i) => halfWidth * steps[i] > requirement.tolerance / 2) &&
      (yield* tests.sampleMore([site], sampling.remaining() - end))
    );
    const turned = slopes.map(({ slope }, i) => (slope > 0 ? -Number(x[i] > 0) : Number(x[i] < 1)));
    turned.forEach(
      (sign, i) => (steps[i] = clamp(steps[i] * (sign * signs[i] > 0 ? 1.2 : iteration > 0 ? 0.5 : 1), 0, 0.25)),
    );
    if (Math.max(...steps) < GOLDEN ** iterations / 2) break;
    signs = turned;
    const next = yield* tests.open(
      moveInCube(
        x,
        signs.map((sign, i) => sign * steps[i]),
      ),
    );
    if (!next) break;
    if (next.count > 0) site = next;
    else signs = signs.map((sign) => -sign);
  }
  return site;
}
