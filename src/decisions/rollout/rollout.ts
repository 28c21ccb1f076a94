// Which action now? Rollout with Bayesian control of the trajectories (Deng 2007, chapter 5).
import { finding } from "../../core/messages/findings.js";
import { normalQuantile } from "../../core/statistics/distributions.js";
import { StudyError } from "../../core/messages/errors.js";
import { showPercent } from "../../core/messages/format.js";
import type { Estimate } from "../../core/statistics/summaries.js";
import { OptionError, validate } from "../../core/messages/validation.js";
import { norm, sum } from "../../core/numerics/vectors.js";
import { archiveOf } from "../../run/archive.js";
import { soleOutput } from "../../run/answers.js";
import { functionExecutor } from "../../run/function-executor.js";
import { runTask } from "../../run/open.js";
import { checkLeastBudget, haltFindings, type Task, type Untallied } from "../../run/task.js";
import { complete, samplingStage } from "../../run/stage.js";
import { fingerprint } from "../shared.js";
import { schema, type RolloutOptions, type RolloutResult } from "./options.js";
import { allocateTrajectories, judge, statesOf } from "./trajectories.js";
import { treeOf } from "./tree.js";

/** Chooses an action by simulating a base policy from each state that it may lead to. */
export async function rollout<Action, State>(input: RolloutOptions<Action, State>): Promise<RolloutResult> {
  const settings = validate(schema, input);
  const { actions, budget, seed, batch, goal, targetPcs, baseAction, initialReplications } = settings;
  const { retries, scheme, indifference, maxReplications } = settings;
  if (baseAction! >= actions.length)
    throw new OptionError(["baseAction"], `must be below the number of actions, ${actions.length}.`);
  const sign = goal === "maximize" ? -1 : 1;
  const tree = treeOf(settings, sign);
  checkLeastBudget(budget, tree.states.length * initialReplications, ` for ${tree.states.length} states`);

  const task: Task<RolloutResult> = {
    ...{ noise: "white", seed, budget, retries, sign },
    parameters: ([state]) => ({ state }),
    score: (outputs) => soleOutput(outputs, []),
    begin(epoch) {
      const stage = samplingStage("rollout", archiveOf(epoch.earlier, sign), epoch, { noise: "white", batch });
      const sites = tree.states.map((_, s) => stage.archive.at([s]));
      const resultOf = (stopReason: RolloutResult["stopReason"]): Untallied<RolloutResult> => {
        if (sites.some(({ count }) => count < 2))
          throw new StudyError("The study was stopped before every state had two trajectories.");
        const { factors, errors, index, riskWith } = judge(tree, sites, settings);
        const qFactors = factors.map((factor, a): Estimate => {
          const reach = normalQuantile(0.975) * norm(tree.chances[a].map((chance, s) => chance * errors[s]));
          return { value: sign * factor + 0, interval: [sign * factor - reach, sign * factor + reach] };
        });
        const replications = tree.chances.map((row) => sum(statesOf(row).map((s) => sites[s].next)));
        return {
          index,
          pcs: Math.max(0, 1 - riskWith([])),
          qFactors,
          replications,
          stopReason,
          findings: haltFindings(stopReason),
        };
      };
      function* plan() {
        yield* complete(allocateTrajectories(stage, tree, sites, settings), stage);
        const result = resultOf("converged");
        if (result.pcs >= targetPcs - 1e-12) return result;
        const sentence = `The trajectories ran out at a PCS of ${showPercent(result.pcs)}, short of the target.`;
        return { ...result, stopReason: "budget" as const, findings: [finding("needs-budget", "study", sentence)] };
      }
      return { plan: plan(), best: () => undefined, unfinished: resultOf };
    },
  };
  const strategy = {
    batch,
    retries,
    scheme,
    indifference,
    targetPcs,
    baseAction,
    initialReplications,
    maxReplications,
  };
  const identity = { meaning: { tree: fingerprint(tree), seed }, question: { kind: "rollout", goal }, strategy };
  return runTask(
    { task, identity },
    functionExecutor(({ state }, run) => settings.simulate(tree.states[state as number], run)),
    settings,
  );
}
