// A front as a task for the driver.
import { Archive } from "../core/archive.js";
import { OptionError } from "../core/messages/validation.js";
import type { ParameterValues } from "../core/space/space.js";
import { Random } from "../core/statistics/random.js";
import { noiseMet } from "../problem/builds/tolerances.js";
import { startOf } from "../problem/parameters.js";
import { repeatPriorRuns, siftPriorRuns, type Known } from "../problem/prior-recheck.js";
import { loadPriorRuns, type PriorSource } from "../problem/prior-runs.js";
import { formatOf, meaningOf, taskBasics } from "../problem/task.js";
import type { Identity } from "../run/journal/identity.js";
import { checkLeastBudget, haltFindings, type Task } from "../run/task.js";
import { inputCount } from "./model.js";
import type { FrontProblem } from "./problem.js";
import { readingOf } from "./responses.js";
import { describeFront } from "./result.js";
import type { FrontSettings } from "./schema.js";
import { FrontSearch, leastBudget, type FrontSetup } from "./search/search.js";
import type { FrontResult } from "./types.js";

/** The surrogate's cost grows with the square of its coordinates. */
const MOST_INPUTS = 100;

export async function frontTask(
  problem: FrontProblem,
  given: FrontSettings,
  priorSource?: PriorSource,
): Promise<{ task: Task<FrontResult<ParameterValues>>; identity: Identity }> {
  const settings = { ...given, noise: noiseMet(given.noise, problem.builds) };
  const { noise, seed, budget, batch, retries, objectives, constraints } = settings;
  const { space, domain } = problem;
  const start = settings.start && startOf(space, domain, settings.start);
  const setup: FrontSetup = { problem, isNoisy: noise !== "none", batch, start };
  const inputs = inputCount(space.axes);
  if (inputs > MOST_INPUTS)
    throw new OptionError(
      ["parameters"],
      `a front can take ${MOST_INPUTS}, each choice counting as one, but there are ${inputs}.`,
    );
  checkLeastBudget(budget, leastBudget(setup), " for this front");
  const prior = await loadPriorRuns(priorSource, problem, { needsOutputs: true, noise });
  const isRechecked = noise === "none";
  /** The study's own runs come first, so that one of them is the run that is repeated to look for noise. */
  const withPriorRuns = (own: readonly Known[]) => {
    if (!isRechecked) return { known: [...prior.runs, ...own], findings: prior.findings };
    const { runs, findings } = siftPriorRuns(prior.runs, own, readingOf(problem));
    return { known: [...own, ...runs], findings: [...findings, ...prior.findings] };
  };

  const task: Task<FrontResult<ParameterValues>> = {
    ...taskBasics(problem, settings, prior),
    // A front reports levels, and shared seeds would shift them all alike, so every run has its own.
    noise: noise === "crn" ? "white" : noise,
    begin(epoch) {
      function* plan() {
        const repeated = isRechecked ? yield* repeatPriorRuns(prior.runs, epoch) : [];
        const { known, findings } = withPriorRuns([...epoch.earlier, ...repeated]);
        const search = new FrontSearch(setup, known, epoch.random);
        const found = describeFront(search.model, yield* search.plan(epoch), search.fresh);
        const isFlat = problem.objectives.every((_, k) => search.model.isFlat(k));
        const stopReason: FrontResult["stopReason"] = isFlat ? "flat" : search.isExhausted ? "converged" : "budget";
        return { ...found, stopReason, findings: [...found.findings, ...findings] };
      }
      return {
        plan: plan(),
        best: () => undefined,
        unfinished(halt, runs) {
          const { known, findings } = withPriorRuns(runs);
          const search = new FrontSearch(setup, known, Random.from(seed, "unfinished"));
          const found = describeFront(search.model, search.choose(), new Archive());
          return {
            ...found,
            stopReason: halt,
            findings: [...haltFindings(halt), ...found.findings, ...findings],
          };
        },
      };
    },
  };
  const question = { kind: "front", objectives, constraints };
  return {
    task,
    identity: {
      meaning: meaningOf(space, settings),
      question,
      strategy: { start, batch, retries, priorRuns: prior.digest },
      priorOrigin: prior.origin,
      format: formatOf(problem),
    },
  };
}
