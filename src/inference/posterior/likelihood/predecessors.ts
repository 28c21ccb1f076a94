// Which earlier values of a run foretell each of its outputs, beyond what the parameters do.
import type { DataPoint } from "../../../calibration/data/points.js";
import { choleskyOf, stridedDot } from "../../../core/numerics/cholesky.js";
import { indexOfLeast, sortedBy, sum, type Vector } from "../../../core/numerics/vectors.js";

/** A weighted sum of outputs. */
export type Blend = readonly (readonly [output: number, weight: number])[];

export function blendOf(blend: Blend, values: Vector): number {
  let total = 0;
  for (const [output, weight] of blend) total += weight * values[output];
  return total;
}

export interface Predecessors {
  /** Its residual is the best linear forecast of the output's. Empty if nothing earlier foretells it. */
  readonly forecast: Blend;
  /** The blends that the forecast is a sum of. */
  readonly parts: readonly Blend[];
  /** The output before it in its own series. */
  readonly previous?: number;
}

/** So many outputs before each are looked at. */
const WINDOW = 48;
const MOST_CHOSEN = 8;
/** Each older value of a series counts this much less in its moving average. That and its total stand for hidden states. */
const FADING = 0.7;
/** Once anything foretells an output, its nearest predecessors need only this χ². Omitting one costs more than fitting it. */
const LIKELY_BAR = 2;

/** `residuals` are each output's, over the runs, and `slopes` are those of the scales at the data. */
export function predecessorsOf(
  points: readonly DataPoint[],
  residuals: readonly Float64Array[],
  weights: Float64Array,
  slopes: Vector,
): Predecessors[] {
  const count = sum(weights);
  const roots = weights.map((weight) => Math.sqrt(weight / count));
  const weighted = residuals.map((column) => column.map((residual, i) => residual * roots[i]));
  const known = new Map<number, number>();
  const entry = (j: number, k: number) => {
    const key = Math.max(j, k) * points.length + Math.min(j, k);
    if (!known.has(key)) known.set(key, stridedDot(weighted[j], 0, weighted[k], 0, roots.length));
    return known.get(key)!;
  };
  const covariance = (one: Blend, other: Blend) => {
    let total = 0;
    for (const [j, a] of one) for (const [k, b] of other) total += a * b * entry(j, k);
    return total;
  };
  const varying = [...points.keys()].filter((j) => entry(j, j) > 0);
  const order = sortedBy(varying, (j) => points[j].key ?? points[j].position);
  const found = points.map((): Predecessors => ({ forecast: [], parts: [] }));
  const chains = new Map<string, number[]>();

  order.forEach((j, position) => {
    const name = JSON.stringify([points[j].output, points[j].group]);
    const chain = chains.get(name) ?? [];
    chains.set(name, [...chain.slice(1 - WINDOW), j]);
    const earlier = order.slice(Math.max(0, position - WINDOW), position);
    const average = (outputs: readonly number[], fading: number): Blend =>
      outputs.map((k, age) => [k, fading ** (outputs.length - 1 - age) / Math.sqrt(entry(k, k))]);
    const near = new Set([...earlier.slice(-2), ...chain.slice(-2)]);
    const likely = [
      ...[...near].map((k) => average([k], 1)),
      ...(chain.length > 2 ? [average(chain, FADING), chain.map((k) => [k, 1 / slopes[k]] as const)] : []),
    ];
    const others = [
      ...earlier.filter((k) => !near.has(k)).map((k) => average([k], 1)),
      ...(earlier.length > 2 ? [average(earlier, 1)] : []),
    ];
    const own: Blend = [[j, 1]];
    const chosen = selectForward([...likely, ...others], likely.length, own, covariance, count);
    const coefficients = choleskyOf(chosen.length, (a, b) => covariance(chosen[a], chosen[b])).solve(
      Float64Array.from(chosen, (blend) => covariance(blend, own)),
    );
    const forecast = chosen.flatMap((blend, c) => blend.map(([k, weight]) => [k, weight * coefficients[c]] as const));
    found[j] = { forecast, parts: chosen, previous: chain.at(-1) };
  });
  return found;
}

/** By the Bayesian information criterion, with a lower bar for the first `likely` candidates. */
function selectForward(
  candidates: readonly Blend[],
  likely: number,
  response: Blend,
  covariance: (one: Blend, other: Blend) => number,
  count: number,
): Blend[] {
  // These are what is left of the variances and covariances, given the blends chosen so far.
  const whole = candidates.map((blend) => covariance(blend, blend));
  const variances = [...whole];
  const shared = candidates.map((blend) => covariance(blend, response));
  let left = covariance(response, response);
  const loadings: number[][] = [];
  const chosen: Blend[] = [];
  while (chosen.length < Math.min(MOST_CHOSEN, candidates.length, count / 10)) {
    const gains = shared.map((part, c) => (variances[c] > 1e-8 * whole[c] ? (part * part) / variances[c] : 0));
    const shortfalls = gains.map((gain, c) => {
      const bar = chosen.length > 0 && c < likely ? LIKELY_BAR : Math.log(count * candidates.length);
      return bar + count * Math.log1p(-Math.min(1, gain / left));
    });
    const best = indexOfLeast(shortfalls);
    if (!(shortfalls[best] < 0)) break;
    const root = Math.sqrt(variances[best]);
    const loading = candidates.map(
      (blend, c) => (covariance(blend, candidates[best]) - sum(loadings.map((one) => one[c] * one[best]))) / root,
    );
    const ofResponse = shared[best] / root;
    loading.forEach(
      (part, c) => ([variances[c], shared[c]] = [variances[c] - part * part, shared[c] - part * ofResponse]),
    );
    left -= gains[best];
    loadings.push(loading);
    chosen.push(candidates[best]);
  }
  return chosen;
}
