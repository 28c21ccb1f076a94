// Inputs drawn from each run's seed, which make a deterministic solver a noisy simulator.
import type { Distribution } from "../../core/statistics/families.js";
import { Random } from "../../core/statistics/random.js";
import { checkDistribution } from "../distributions.js";
import { distribution } from "../schema.js";

export type Uncertain = Readonly<Record<string, Omit<Distribution, "beta" | "gamma">>>;

function medianOf({ normal, lognormal, uniform, triangular }: Uncertain[string]): number {
  if (normal) return normal[0];
  if (lognormal) return Math.exp(lognormal[0]);
  if (uniform) return (uniform[0] + uniform[1]) / 2;
  const [low, mode, high] = triangular!;
  const fromEnd = Math.sqrt(((high - low) * Math.max(mode - low, high - mode)) / 2);
  return mode - low > high - mode ? low + fromEnd : high - fromEnd;
}

/** It also checks the distributions. */
export function mediansOf(uncertain: Uncertain): Record<string, number> {
  for (const [name, given] of Object.entries(uncertain))
    checkDistribution(given, Object.keys(distribution.shape), ["uncertain", name]);
  return Object.fromEntries(Object.entries(uncertain).map(([name, given]) => [name, medianOf(given)]));
}

function draw({ normal, lognormal, uniform, triangular }: Uncertain[string], random: Random): number {
  if (normal) return normal[0] + normal[1] * random.normal();
  if (lognormal) return Math.exp(lognormal[0] + lognormal[1] * random.normal());
  return uniform ? uniform[0] + (uniform[1] - uniform[0]) * random.uniform() : random.triangular(...triangular!);
}

/** Each input has a stream of its own, so that adding one leaves the others' draws alone. */
export function drawsOf(uncertain: Uncertain, seed: number): Record<string, number> {
  return Object.fromEntries(Object.entries(uncertain).map(([name, one]) => [name, draw(one, Random.from(seed, name))]));
}
