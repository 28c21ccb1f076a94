// Inputs drawn from each run's seed, which make a deterministic solver a noisy simulator.
import type { z } from "zod";
import { Random } from "../core/statistics/random.js";
import { OptionError } from "../core/messages/validation.js";
import type { Job } from "../run/task.js";
import type { distribution } from "./schema.js";

export type Uncertain = Readonly<Record<string, z.output<typeof distribution>>>;

export function checkUncertain(uncertain: Uncertain): void {
  for (const [name, given] of Object.entries(uncertain)) {
    const refuse = (problem: string) => new OptionError(["uncertain", name], problem);
    if (Object.keys(given).length !== 1)
      throw refuse("needs exactly one of normal, lognormal, uniform and triangular.");
    const { normal, lognormal, uniform, triangular } = given;
    if (((normal ?? lognormal)?.[1] ?? 0) < 0) throw refuse("the standard deviation must not be negative.");
    if (uniform && uniform[0] > uniform[1]) throw refuse("must be [low, high], in that order.");
    if (triangular && (triangular[0] > triangular[1] || triangular[1] > triangular[2])) {
      throw refuse("must be [low, mode, high], in that order.");
    }
  }
}

function draw({ normal, lognormal, uniform, triangular }: Uncertain[string], random: Random): number {
  if (normal) return normal[0] + normal[1] * random.normal();
  if (lognormal) return Math.exp(lognormal[0] + lognormal[1] * random.normal());
  return uniform ? uniform[0] + (uniform[1] - uniform[0]) * random.uniform() : random.triangular(...triangular!);
}

/** Each input has a stream of its own, so that adding one leaves the others' draws alone. */
export function withUncertain(job: Job, uncertain: Uncertain): Job {
  const drawn = Object.entries(uncertain).map(
    ([name, given]) => [name, draw(given, Random.from(job.seed, name))] as const,
  );
  return { ...job, parameters: { ...job.parameters, ...Object.fromEntries(drawn) } };
}
