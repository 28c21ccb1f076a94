// Which earlier values of a run foretell each of its outputs, beyond what the parameters do.
import { choleskyOf, stridedDot } from "../../core/numerics/cholesky.js";
import { indexOfLeast, sortedBy, sum, type Vector } from "../../core/numerics/vectors.js";
import type { DataPoint } from "../data/observations.js";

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
  /** The output before it in its own series. */
  readonly previous?: number;
}

/** So many outputs before each are looked at. */
const WINDOW = 48;
const MOST_CHOSEN = 8;
/** Each older value of a series counts this much less in its moving averages. They stand for a state that is not observed. */
const FADINGS = [0.7, 1];

/** `residuals` are each output's, over the runs. Forward selection, by the Bayesian information criterion. */
export function predecessorsOf(
  points: readonly DataPoint[],
  residuals: readonly Float64Array[],
  weights: Float64Array,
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
  const found = points.map((): Predecessors => ({ forecast: [] }));
  const chains = new Map<string, number[]>();

  order.forEach((j, position) => {
    const name = JSON.stringify([points[j].output, points[j].group]);
    const chain = chains.get(name) ?? [];
    chains.set(name, [...chain.slice(1 - WINDOW), j]);
    const earlier = order.slice(Math.max(0, position - WINDOW), position);
    const average = (outputs: readonly number[], fading: number): Blend =>
      outputs.map((k, age) => [k, fading ** (outputs.length - 1 - age) / Math.sqrt(entry(k, k))]);
    const candidates = [
      ...[...new Set([...earlier, ...chain.slice(-2)])].map((k) => average([k], 1)),
      ...(chain.length > 2 ? FADINGS.map((fading) => average(chain, fading)) : []),
      ...(earlier.length > Math.max(2, chain.length) ? [average(earlier, 1)] : []),
    ];
    const own: Blend = [[j, 1]];
    const chosen = selectForward(candidates, own, covariance, count);
    const coefficients = choleskyOf(chosen.length, (a, b) => covariance(chosen[a], chosen[b])).solve(
      Float64Array.from(chosen, (blend) => covariance(blend, own)),
    );
    const forecast = chosen.flatMap((blend, c) => blend.map(([k, weight]) => [k, weight * coefficients[c]] as const));
    found[j] = { forecast, previous: chain.at(-1) };
  });
  return found;
}

function selectForward(
  candidates: readonly Blend[],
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
    const best = indexOfLeast(gains.map((gain) => -gain));
    if (!(-count * Math.log1p(-Math.min(1, gains[best] / left)) > Math.log(count * candidates.length))) break;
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
