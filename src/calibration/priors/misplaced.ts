// Says when a prior lies nearly all beyond its parameter's bounds, as one in the wrong units does.
import { finding, type Finding } from "../../core/messages/findings.js";
import { showNumber } from "../../core/messages/format.js";
import { clamp } from "../../core/numerics/vectors.js";
import type { Space } from "../../core/space/space.js";
import { familyOf, type Distribution } from "../../core/statistics/families.js";
import { logConcaveQuantile } from "../../core/statistics/log-concave.js";
import { priorsOf, statedPriors } from "../../core/statistics/priors.js";

/**
 * How far the log density must fall from its peak to the nearer bound. It is concave, so under e⁻³, or 5%, of the mass
 * lies further out. The mass between the bounds would be no test, since a vague prior has little there too.
 */
const FAR_FALL = 3;

const show = (value: number) => showNumber(value, 3);

function likelySlip({ lognormal, gamma, beta }: Distribution, median: number, min: number, max: number): string {
  const fits = (value: number) => value >= min && value <= max;
  if (lognormal && lognormal[0] > 0 && fits(lognormal[0]))
    return `The numbers of a lognormal are those of the logarithm: for about ${show(lognormal[0])}, the first is ${show(Math.log(lognormal[0]))}, and a second of 0.35 means within a factor of 2.`;
  if (gamma && fits(gamma[0] / gamma[1]))
    return `The second number of a gamma is its scale: for a rate of ${show(gamma[1])}, write ${show(1 / gamma[1])}.`;
  if (beta && max > 1) return "A beta always runs from 0 to 1, whatever the bounds are.";
  if (max <= 1 && median > 1 && fits(median / 100)) return "Is it in percent, while the parameter is a share?";
  if (max > 1 && median < 1 && fits(median * 100)) return "Is it a share, while the parameter is in percent?";
  return "Check its units, and the bounds.";
}

export function misplacedPriorFindings(space: Space): Finding[] {
  const stated = new Map(Object.entries(statedPriors(space)));
  return priorsOf(space).flatMap(({ low, high }, i) => {
    const [name, { min, max }] = [space.free[i], space.axes[i]];
    const given = stated.get(name);
    if (!given) return [];
    const { support, scale, slope, logDensityOfT, modeOfT } = familyOf(given);
    const nearest = clamp(modeOfT, scale.to(Math.max(low, support[0])), scale.to(Math.min(high, support[1])));
    if (!(logDensityOfT(modeOfT) - logDensityOfT(nearest) > FAR_FALL)) return [];
    // A flat beta and an exponential have a peak only on their own scale. Their density pushes no value towards it.
    if ((given.beta || given.gamma) && slope(scale.from(nearest)) * (modeOfT - nearest) <= 0) return [];
    const median = scale.from(
      logConcaveQuantile(logDensityOfT, modeOfT, ...(support.map(scale.to) as [number, number]))(0.5),
    );
    const side = nearest < modeOfT ? "above" : "below";
    return finding(
      "misplaced-prior",
      name,
      `Nearly all of the prior of ${name} lies ${side} its bounds, ${min} to ${max}: its median is ${show(median)}. ` +
        `Only its tail is used, which pushes ${name} ${side === "above" ? "up" : "down"}. ${likelySlip(given, median, min, max)}`,
    );
  });
}
