// An optimization as a task for the driver, and its findings as a result.
import type { Site } from "../core/archive.js";
import { StudyError } from "../core/errors.js";
import type { ParameterValues, Space } from "../core/space.js";
import { meanInterval, type Interval } from "../core/statistics.js";
import { sequence } from "../core/vectors.js";
import { FAILING_STREAK } from "../run/execute.js";
import type { Identity } from "../run/journal/journal.js";
import { digest } from "../run/journal/records.js";
import type { Halt, Plan, Task, Untallied } from "../run/task.js";
import { globalPhase, localPhase } from "./methods.js";
import { pointOf } from "./parameters.js";
import { loadPriorRuns, type PriorSource } from "./prior-runs.js";
import type { StudySettings } from "./schema.js";
import type { Scoring } from "./scoring.js";
import { checkBudget } from "./shares.js";
import { TwoPhaseSearch, type Finding, type Recipe } from "./two-phase.js";
import type { Candidate, OptimizeResult } from "./types.js";

export type NamedResult = OptimizeResult<ParameterValues>;

export async function optimizationTask(
  space: Space,
  settings: StudySettings,
  scoring: Scoring,
  priorSource?: PriorSource,
): Promise<{ task: Task<NamedResult>; identity: Identity }> {
  const { noise, seed, budget, retries } = settings;
  const { dimension } = space;
  const sign = settings.goal === "maximize" ? -1 : 1;
  const start = settings.start && pointOf(space, settings.start, ["start"]);
  const local = dimension > 0 ? localPhase(settings, dimension) : undefined;
  const global = await globalPhase(settings, start ?? sequence(dimension, () => 0.5));
  checkBudget(settings, local);
  const prior = await loadPriorRuns(priorSource, space, scoring);
  const priorDigest = prior.runs.length > 0 ? digest(JSON.stringify(prior.runs)) : undefined;
  const recipe: Recipe = { settings, dimension, sign, start, global, local, priorRuns: prior.runs };

  const task: Task<NamedResult> = {
    noise,
    // Prior runs may come from a study with this very seed, whose seeds must not be used again.
    seed: priorDigest ? `${seed} after ${priorDigest}` : seed,
    budget,
    retries,
    sign,
    parameters: (point) => space.decode(point),
    score: scoring.score,
    begin(ledger) {
      const search = new TwoPhaseSearch(recipe, ledger);
      const reporter = new Reporter(space, recipe, search, prior.warnings);
      return {
        plan: reporter.plan(),
        best() {
          const { standing } = search;
          return standing && { point: standing.x, value: sign * standing.estimate + 0 };
        },
        unfinished: (halt) => reporter.unfinished(halt),
      };
    },
  };
  const { goal, batch, confirmation, phase1, transition, phase2 } = settings;
  return {
    task,
    identity: {
      definition: { kind: "optimize", parameters: space.parameters, order: space.names, noise, seed, goal },
      strategy: { start, batch, retries, confirmation, phase1, transition, phase2, priorRuns: priorDigest },
    },
  };
}

/** Puts findings into the user's parameters and sign, with the warnings that they call for. */
class Reporter {
  constructor(
    private readonly space: Space,
    private readonly recipe: Recipe,
    private readonly search: TwoPhaseSearch,
    private readonly inputWarnings: readonly string[],
  ) {}

  *plan(): Plan<Untallied<NamedResult>> {
    return this.finished(yield* this.search.plan());
  }

  unfinished(halt: Halt): Untallied<NamedResult> {
    const { standing, archive } = this.search;
    if (!standing) throw new StudyError("The study was stopped before it had an answer.");
    const cause = halt === "failing" ? `stopped after ${FAILING_STREAK} failed runs in a row` : "was interrupted";
    const warning = `The study ${cause}. Its value is not confirmed on fresh runs, and may flatter.`;
    const answer = this.candidate(archive.at(standing.x), standing.estimate);
    return this.result([answer], halt, [warning]);
  }

  private finished({ finalists, confirmed, stopReason }: Finding): Untallied<NamedResult> {
    const warnings: string[] = [];
    const searched = this.search.archive.at(confirmed.x);
    const evidence = [confirmed, finalists[0], searched].find(({ count }) => count > 0);
    if (!evidence) throw new StudyError(`All ${confirmed.failures} runs at the best point found failed.`);
    if (evidence !== confirmed) {
      warnings.push("No confirming run succeeded, so the value comes from the search and may flatter.");
    } else if (confirmed.failures + searched.failures > 0) {
      const sites = [...new Set([confirmed, searched])];
      const [failures, count] = (["failures", "count"] as const).map((key) => sites.reduce((n, s) => n + s[key], 0));
      warnings.push(`${failures} of ${failures + count} runs at the answer failed. The value covers the others only.`);
    }
    if (stopReason === "flat") {
      warnings.push(
        "The output never varied, so the answer is arbitrary. Check that the parameters reach the simulator.",
      );
    }
    const candidates = [evidence, ...finalists.slice(1)].map((site) => this.candidate(site));
    return this.result(candidates, stopReason, warnings);
  }

  private result(candidates: Candidate<ParameterValues>[], stopReason: NamedResult["stopReason"], warnings: string[]) {
    const { x, value, interval } = candidates[0];
    return { x, value, interval, stopReason, warnings: [...warnings, ...this.inputWarnings], candidates };
  }

  private candidate(site: Site, fallback = NaN): Candidate<ParameterValues> {
    const { sign, settings } = this.recipe;
    const value = sign * (site.count > 0 ? site.mean : fallback) + 0;
    const isExact = site.count > 0 && (settings.noise === "none" || (site.count > 1 && site.deviation === 0));
    const interval: Interval = isExact ? [value, value] : meanInterval(site.values.map((run) => sign * run));
    return { x: this.space.decode(site.x), value, interval, runs: site.count };
  }
}
