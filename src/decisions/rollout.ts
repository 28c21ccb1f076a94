// Which action now? Rollout with Bayesian control of the trajectories (Deng 2007, chapter 5, with the errata's sign of δ).
import { inspect } from "node:util";
import { z } from "zod";
import type { Site } from "../core/archive.js";
import { normalCdf, normalQuantile } from "../core/distributions.js";
import { messageOf, StudyError } from "../core/errors.js";
import { showPercent } from "../core/format.js";
import type { Step } from "../core/protocol.js";
import { replicate, type Sampling } from "../core/search.js";
import type { Estimate } from "../core/statistics.js";
import { callable, OptionError, strictObject, validate, wholeNumber } from "../core/validation.js";
import { dot, indexOfLeast, norm, subtract, sum } from "../core/vectors.js";
import { commonShape, goal } from "../pipeline/schema.js";
import { soleOutput } from "../run/answers.js";
import { functionExecutor, type RunContext } from "../run/function-executor.js";
import { runTask } from "../run/open.js";
import type { Task, Untallied } from "../run/task.js";
import { complete } from "../run/track.js";
import { fingerprint, haltWarnings, laneOf, libraryShape, probability, resumedArchive } from "./shared.js";
import type { DecisionOptions, DecisionResult } from "./shared.js";

/** One thing that may follow an action. */
export interface Transition<State> {
  readonly probability: number;
  /** Incurred at once. Default 0. */
  readonly cost?: number;
  readonly state: State;
}

export interface RolloutOptions<Action, State> extends DecisionOptions {
  readonly actions: readonly Action[];
  readonly outcomes: (action: Action) => readonly Transition<State>[];
  /** The cost of one trajectory from this state to the end, under the base policy. */
  readonly simulate: (state: State, run: RunContext) => number | PromiseLike<number>;
  /** Trajectories. */
  readonly budget: number;
  /** Differences in expected cost below this do not matter. */
  readonly indifference: number;
  /** Default 0.9. */
  readonly targetPcs?: number;
  /** What gets more trajectories at a time: one outcome; one state, whichever outcomes lead to it; or one action. Default "by-state". */
  readonly scheme?: "by-state" | "finite-states" | "by-policy";
  /** Under "finite-states", states with one key are the same. Default: those with the same contents. */
  readonly stateKey?: (state: State) => string | number;
  /** The index of what the base policy would do now. It is kept unless another action is credibly better. */
  readonly baseAction?: number;
  readonly goal?: "minimize" | "maximize";
  /** For each state. Defaults 10 and 50,000. */
  readonly initialReplications?: number;
  readonly maxReplications?: number;
}

export interface RolloutResult extends DecisionResult {
  readonly index: number;
  /** A lower bound on the posterior probability that no action is better by more than the indifference. */
  readonly pcs: number;
  readonly qFactors: Estimate[];
  /** The trajectories behind each action. */
  readonly replications: number[];
}

const { budget, seed, batch, retries } = commonShape;
const schema = strictObject({
  actions: z.array(z.unknown()).min(1),
  outcomes: callable<(action: unknown) => unknown>(),
  simulate: callable<(state: unknown, run: RunContext) => unknown>(),
  indifference: z.number().min(0),
  targetPcs: probability.default(0.9),
  scheme: z.enum(["by-state", "finite-states", "by-policy"]).default("by-state"),
  stateKey: callable<(state: unknown) => unknown>().optional(),
  baseAction: wholeNumber(0).optional(),
  initialReplications: wholeNumber(2).default(10),
  maxReplications: wholeNumber(2).default(50_000),
  ...{ budget, seed, batch, retries, goal },
  ...libraryShape,
});
type Settings = z.output<typeof schema>;
const transitions = z
  .array(strictObject({ probability: z.number().min(0).max(1), cost: z.number().default(0), state: z.unknown() }))
  .min(1);

/** Each Q-factor is its cost now, plus its chances times the states' costs to go (5.10). */
interface Tree {
  readonly states: readonly unknown[];
  readonly costs: readonly number[];
  readonly chances: readonly (readonly number[])[];
}

/** Unlike JSON, it sees into maps and sets. */
const contentsOf = (state: unknown) =>
  inspect(state, { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true });

function treeOf({ actions, outcomes, scheme, stateKey = contentsOf }: Settings, sign: 1 | -1): Tree {
  const states: unknown[] = [];
  const positions = new Map<unknown, number>();
  const branches = actions.map((action, a) => {
    const given = outcomes(action);
    try {
      const list = validate(transitions, given).filter(({ probability }) => probability > 0);
      const total = sum(list.map(({ probability }) => probability));
      if (Math.abs(total - 1) > 1e-6) throw new Error(`the probabilities add up to ${total}, not 1.`);
      return list.map(({ state, ...rest }) => {
        const key = scheme === "finite-states" ? stateKey(state) : states.length;
        if (!positions.has(key)) positions.set(key, states.push(state) - 1);
        return { ...rest, position: positions.get(key)! };
      });
    } catch (error) {
      throw new OptionError(["outcomes"], `for action ${a}: ${messageOf(error).replace(/^The options/, "its result")}`);
    }
  });
  const chances = branches.map(() => states.map(() => 0));
  branches.forEach((list, a) => list.forEach(({ position, probability }) => (chances[a][position] += probability)));
  return {
    states,
    chances,
    costs: branches.map((list) => sign * sum(list.map(({ probability, cost }) => probability * cost))),
  };
}

/** The standard errors by which an action must beat the base policy's. Several rivals get many looks, so it is strict. */
const CREDIBLE = 3;
/** The pooled variance counts for this many of a state's own trajectories. */
const POOLED_TRAJECTORIES = 10;

/** Ten trajectories may well miss a rare cost and look certain, so each state's variance leans on all the states'. */
function errorsOf(sites: readonly Site[]): number[] {
  const pooled = norm(sites.map(({ deviation }) => deviation)) / Math.sqrt(sites.length);
  return sites.map(({ deviation, count }) => {
    const share = POOLED_TRAJECTORIES / (POOLED_TRAJECTORIES + count - 1);
    return Math.hypot(Math.sqrt(share) * pooled, Math.sqrt(1 - share) * deviation) / Math.sqrt(count);
  });
}

function judge({ costs, chances }: Tree, sites: readonly Site[], { indifference, baseAction }: Settings) {
  const factors = chances.map(
    (row, a) =>
      costs[a] +
      dot(
        row,
        sites.map(({ mean }) => mean),
      ),
  );
  const errors = errorsOf(sites);
  // A state that two actions share cancels from their difference.
  const loads = (a: number, b: number) => subtract(chances[a], chances[b]).map((weight, s) => weight * errors[s]);
  const least = indexOfLeast(factors);
  const keepsBase =
    baseAction !== undefined && factors[baseAction] - factors[least] <= CREDIBLE * norm(loads(baseAction, least));
  const index = keepsBase ? baseAction : least;
  const rivals = [...factors.keys()]
    .filter((a) => a !== index)
    .map((a) => ({ lead: factors[a] - factors[index] + indifference, loads: loads(a, index) }));
  /** Bonferroni's bound (5.12) on a wrong choice, if these states had twice their trajectories. */
  const riskWith = (doubled: readonly number[]) =>
    sum(
      rivals.map(({ lead, loads }) => {
        const error = Math.sqrt(Math.max(0, dot(loads, loads) - sum(doubled.map((s) => loads[s] ** 2 / 2))));
        return error === 0 ? Number(lead < 0) : normalCdf(-lead / error);
      }),
    );
  return { factors, errors, index, riskWith };
}

const statesOf = (row: readonly number[]) => [...row.keys()].filter((s) => row[s] > 0);

/** Doubles the trajectories of whichever unit most changes the risk for each one that it costs (5.15). */
function* allocateTrajectories(sampling: Sampling, tree: Tree, sites: readonly Site[], settings: Settings): Step {
  const { scheme, targetPcs, maxReplications } = settings;
  const units = scheme === "by-policy" ? tree.chances.map(statesOf) : sites.map((_, s) => [s]);
  yield* replicate({ ...sampling, batch: 1 }, sites, () => settings.initialReplications);
  const barren = sites.findIndex(({ count }) => count < 2);
  if (barren >= 0)
    throw new StudyError(
      `Too few trajectories succeeded from an outcome of action ${tree.chances.findIndex((row) => row[barren] > 0)}.`,
    );
  // If every trajectory has had one and the same cost, whatever tells the actions apart is rare, and has yet to happen.
  const isUniform = () => sites.every(({ lowest, highest }) => lowest === highest && lowest === sites[0].lowest);
  const patience = Math.min(maxReplications, 32 * settings.initialReplications);
  while (sites.length > 1 && isUniform() && sites[0].next < patience)
    yield* replicate(sampling, sites, (site) => Math.min(patience, 2 * site.next));
  for (;;) {
    const { riskWith } = judge(tree, sites, settings);
    const risk = riskWith([]);
    const open = units.filter((unit) => unit.some((s) => sites[s].next < maxReplications));
    if (risk <= 1 - targetPcs || open.length === 0) return;
    const unit =
      open[
        indexOfLeast(open.map((states) => -Math.abs(risk - riskWith(states)) / sum(states.map((s) => sites[s].next))))
      ];
    yield* replicate(
      sampling,
      unit.map((s) => sites[s]),
      (site) => Math.min(maxReplications, 2 * site.next),
    );
  }
}

/** Chooses an action by simulating a base policy from each state that it may lead to. */
export async function rollout<Action, State>(input: RolloutOptions<Action, State>): Promise<RolloutResult> {
  const settings = validate(schema, input);
  const { actions, budget, seed, batch, goal, targetPcs, baseAction, initialReplications } = settings;
  const { retries, scheme, indifference, maxReplications } = settings;
  if (baseAction! >= actions.length)
    throw new OptionError(["baseAction"], `must be below the number of actions, ${actions.length}.`);
  const sign = goal === "maximize" ? -1 : 1;
  const tree = treeOf(settings, sign);
  const least = tree.states.length * initialReplications;
  if (budget < least)
    throw new OptionError(
      ["budget"],
      `${budget} is too small: the least budget for ${tree.states.length} states is ${least}.`,
    );

  const task: Task<RolloutResult> = {
    ...{ noise: "white", seed, budget, retries, sign },
    parameters: ([state]) => ({ state }),
    score: (outputs) => soleOutput(outputs, []),
    begin(ledger) {
      const lane = laneOf("rollout", resumedArchive(ledger.earlier, sign), ledger, { noise: "white", batch });
      const sites = tree.states.map((_, s) => lane.archive.at([s]));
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
          warnings: haltWarnings(stopReason),
        };
      };
      function* plan() {
        yield* complete(allocateTrajectories(lane, tree, sites, settings), lane);
        const result = resultOf("converged");
        if (result.pcs >= targetPcs - 1e-12) return result;
        return {
          ...result,
          stopReason: "budget" as const,
          warnings: [`The trajectories ran out at a PCS of ${showPercent(result.pcs)}, short of the target.`],
        };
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
  const identity = { definition: { kind: "rollout", tree: fingerprint(tree), seed, goal }, strategy };
  return runTask(
    { task, identity },
    functionExecutor(({ state }, run) => settings.simulate(tree.states[state as number], run)),
    settings,
  );
}
