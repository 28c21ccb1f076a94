// Inputs drawn from each run's seed, which make a deterministic solver a noisy simulator.
import type { z } from "zod";
import { Random } from "../core/statistics/random.js";
import type { Derived, DerivedValues } from "./formulas/derived.js";
import { checkDistribution } from "./distributions.js";
import { distribution } from "./schema.js";
import type { Job, Tally, Task } from "../run/task.js";

export type Uncertain = Readonly<Record<string, z.output<typeof distribution>>>;

function medianOf({ normal, lognormal, uniform, triangular }: Uncertain[string]): number {
  if (normal) return normal[0];
  if (lognormal) return Math.exp(lognormal[0]);
  if (uniform) return (uniform[0] + uniform[1]) / 2;
  const [low, mode, high] = triangular!;
  const fromEnd = Math.sqrt(((high - low) * Math.max(mode - low, high - mode)) / 2);
  return mode - low > high - mode ? low + fromEnd : high - fromEnd;
}

/** It also checks the distributions. */
export function mediansOf(uncertain: Uncertain = {}): DerivedValues {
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
export function withUncertain<Run extends Omit<Job, "id">>(job: Run, uncertain: Uncertain): Run {
  const drawn = Object.entries(uncertain).map(
    ([name, given]) => [name, draw(given, Random.from(job.seed, name))] as const,
  );
  return { ...job, parameters: { ...job.parameters, ...Object.fromEntries(drawn) } };
}

/** Records the uncertain values among `names` as outputs of each run, which is how formulas get them. */
export function recordingDraws<Result extends Tally>(
  task: Task<Result>,
  names: readonly string[],
  uncertain: Uncertain,
  derived: Derived,
): Task<Result> {
  const recorded = names.filter((name) => derived.isUncertain(name));
  if (recorded.length === 0) return task;
  const pick = (values: Job["parameters"]) =>
    Object.fromEntries(Object.entries(values).filter(([name]) => recorded.includes(name)));
  return {
    ...task,
    withDraws(outputs, parameters, seed) {
      const inputs = withUncertain({ parameters, seed }, uncertain).parameters;
      // A simulator may give an output the name of an uncertain input.
      return { ...pick(inputs), ...outputs, ...pick(derived.at(inputs)) };
    },
  };
}
