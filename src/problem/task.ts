// What the tasks of all questions about a space of parameters have in common.
import type { z } from "zod";
import type { Point } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import { withoutPriors } from "../core/statistics/priors.js";
import { FORMAT_OF_BUILDS, type Json } from "../run/journal/records.js";
import type { Tally, Task } from "../run/task.js";
import { drawing, type InputOptions } from "./formulas/derived.js";
import type { PriorRuns } from "./prior-runs.js";
import type { Problem } from "./problem.js";
import type { commonShape } from "./schema.js";

export type CommonSettings = z.output<z.ZodObject<typeof commonShape>>;

/** What a study knows before its first run. */
export interface Footing {
  /** The user's start. */
  readonly start?: Point;
  readonly prior: PriorRuns;
}

/** Priors are left out, since they change no run. */
export function meaningOf(space: Space, { noise, seed, uncertain, derived }: CommonSettings & InputOptions): Json {
  return { parameters: withoutPriors(space), order: space.names, noise, seed, uncertain, derived };
}

export const formatOf = (problem: Problem): number | undefined => (problem.builds ?? problem.yield) && FORMAT_OF_BUILDS;

/** All of a task but its plan. It minimizes. */
export function taskBasics(
  { space, domain, scoring, derived, constraints }: Problem,
  settings: CommonSettings,
  prior: PriorRuns,
) {
  const { noise, seed, budget, retries } = settings;
  const named = [scoring, ...constraints].flatMap(({ outputs }) => outputs);
  return {
    ...{ noise, budget, retries, sign: 1, score: scoring.score },
    ...drawing(derived, noise, named),
    // Prior runs may come from a study with this very seed, whose seeds must not be used again.
    seed: prior.digest ? `${seed} after ${prior.digest}` : seed,
    parameters: (point) => space.decode(domain.snap(point)),
  } satisfies Omit<Task<Tally>, "begin">;
}
