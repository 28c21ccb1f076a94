// How should a fixed stock be shared?
import { z } from "zod";
import { StudyError } from "../../core/messages/errors.js";
import { findingsOn } from "../../core/messages/findings.js";
import { countRuns, type Step } from "../../core/protocol.js";
import type { Random } from "../../core/statistics/random.js";
import type { Interval } from "../../core/statistics/summaries.js";
import { callable, OptionError, strictObject, validate, wholeNumber } from "../../core/messages/validation.js";
import { dot, sum } from "../../core/numerics/vectors.js";
import { commonShape } from "../../problem/schema.js";
import { soleOutput } from "../../run/answers.js";
import { functionExecutor, type RunContext } from "../../run/function-executor.js";
import { runTask } from "../../run/open.js";
import { haltFindings, type EpochContext, type Plan, type Task, type Untallied } from "../../run/task.js";
import { libraryShape, type Decision, type DecisionOptions, type DecisionResult } from "../shared.js";
import { greedy } from "./greedy.js";
import { Knowledge } from "./knowledge.js";
import { oneOpt } from "./one-opt.js";
import type { Stock } from "./programme.js";
import { sandwich } from "./sandwich.js";

const RULES = { sandwich: "restricted", "sandwich-widest": "widest", "sandwich-random": "random" } as const;
const METHODS = ["sandwich", "sandwich-widest", "sandwich-random", "one-opt", "myopic", "prescient"] as const;

export interface AllocateOptions extends DecisionOptions {
  /** It must not rise with the items. Each point is evaluated once, and all get the same seed. */
  readonly cost: (player: number, items: number, run: RunContext) => number | PromiseLike<number>;
  /** The most items that each player can take. */
  readonly limits: readonly number[];
  readonly total: number;
  /** Each player's cost lies from 0 to this. */
  readonly costBound: number;
  /** Whether each further item gains no more than the one before. It saves many evaluations. Default false. */
  readonly convex?: boolean;
  /** Default "sandwich", with the restricted rule. */
  readonly method?: (typeof METHODS)[number];
  /** For the sandwich methods and 1-Opt. Default: an even share. */
  readonly start?: readonly number[];
  /** Default: enough for every point. */
  readonly budget?: number;
  /** The sandwich methods stop when the bounds are this close. Default 0. */
  readonly tolerance?: number;
  /** Minimizes the players' total cost, the default, or the worst player's. */
  readonly combine?: "sum" | "max";
  /** The stock that one item takes for each player, in whole numbers. Some stock may then be left over. */
  readonly weights?: readonly number[];
  /** For the myopic and prescient methods. Default: whichever takes fewer steps. */
  readonly direction?: "add" | "remove";
}

export interface AllocateResult extends DecisionResult {
  readonly allocation: number[];
  /** Both this allocation's cost and the least possible lie within them, unless a warning says otherwise. */
  readonly bounds: Interval;
  /** Each player's cost at its share. */
  readonly playerBounds: Interval[];
}

const { seed, batch, retries, budget } = commonShape;
export const allocateShape = {
  total: wholeNumber(0).max(1e6),
  costBound: z.number().min(0),
  convex: z.boolean().default(false),
  method: z.enum(METHODS).default("sandwich"),
  tolerance: z.number().min(0).default(0),
  combine: z.enum(["sum", "max"]).default("sum"),
  direction: z.enum(["add", "remove"]).optional(),
  ...{ seed, batch, retries, budget: budget.optional() },
};
export const itemLimit = wholeNumber(0).max(10_000);
type AllocateSettings = z.output<z.ZodObject<typeof allocateShape>> &
  Pick<AllocateOptions, "limits" | "weights" | "start">;

function stockOf({ limits, weights = limits.map(() => 1), total, combine, start, method }: AllocateSettings): Stock {
  for (const [key, list] of Object.entries({ weights, start })) {
    if (list && list.length !== limits.length)
      throw new OptionError([key], `has ${list.length} entries, but there are ${limits.length} players.`);
  }
  if (total > dot(limits, weights))
    throw new OptionError(
      ["total"],
      `${total} is more than the players' limits allow, which is ${dot(limits, weights)}.`,
    );
  const isExact = weights.every((weight) => weight === 1);
  const over = start?.findIndex((items, player) => items > limits[player]) ?? -1;
  if (over >= 0)
    throw new OptionError(["start"], `gives player ${over} ${start![over]} items, above its limit of ${limits[over]}.`);
  if (start && (isExact ? sum(start) !== total : dot(start, weights) > total))
    throw new OptionError(["start"], `takes ${dot(start, weights)} of a total of ${total}.`);
  if ((method === "myopic" || method === "prescient") && (start ?? combine === "max")) {
    throw new OptionError(["method"], `${method} takes no start, and minimizes only the sum.`);
  }
  return { limits, weights, total, isExact, combine };
}

function methodOf(knowledge: Knowledge, settings: AllocateSettings, random: Random): Step<number[]> {
  const { method, tolerance, batch, direction, start = knowledge.evenAllocation() } = settings;
  if (method === "myopic" || method === "prescient") return greedy(knowledge, method === "prescient", direction);
  return method === "one-opt"
    ? oneOpt(knowledge, start, batch)
    : sandwich(knowledge, start, { rule: RULES[method], tolerance, batch, random });
}

/** Runs a method until it ends or the budget does. Even a batch that is cut short adds to the knowledge. */
function* learn(method: Step<number[]>, knowledge: Knowledge, epoch: EpochContext): Plan<number[] | undefined> {
  for (let next = method.next(); ; next = method.next([])) {
    if (next.done) return next.value;
    const requests = next.value.slice(0, epoch.remaining());
    const outcomes = yield { phase: "allocation", stream: "allocation", requests, reserve: 0 };
    outcomes.forEach(([outcome], k) => knowledge.record(requests[k].x, outcome.ok ? outcome.value : undefined));
    if (requests.length < countRuns(next.value)) return undefined;
  }
}

/** A run's point is its player and items. */
export function allocation(
  settings: AllocateSettings,
  { parameters, score }: Pick<Task<AllocateResult>, "parameters" | "score">,
): Decision<AllocateResult> {
  const stock = stockOf(settings);
  const { limits, costBound, convex, seed, retries, budget = (1 + retries) * (sum(limits) + limits.length) } = settings;
  const task: Task<AllocateResult> = {
    ...{ noise: "crn", seed, budget, retries, sign: 1, parameters, score },
    begin(epoch) {
      const knowledge = new Knowledge(stock, costBound, convex);
      const { curves } = knowledge;
      for (const { point, value } of epoch.earlier) knowledge.record(point, value);
      const resultOf = (
        stopReason: AllocateResult["stopReason"],
        shares = knowledge.cautious.solve().allocation,
      ): Untallied<AllocateResult> => {
        const violations = curves.flatMap((curve, player) => {
          const violation = curve.violation();
          return violation
            ? `The cost of ${parameters([player, 0]).player === player ? `player ${player}` : parameters([player, 0]).player} ${violation}.`
            : [];
        });
        const others = violations.length > 1 ? ` ${violations.length - 1} more players break what was declared.` : "";
        const findings = findingsOn("study", {
          "broken-assumption":
            violations.length > 0 &&
            `${violations[0]}${others} The bounds may not hold, and the allocation may not be the best.`,
          "failed-runs":
            curves.some(({ lower }) => lower.includes(Infinity)) &&
            "Points whose runs failed were left out of the allocation and its bounds.",
        });
        // A greedy method can end on a point that has failed.
        if (knowledge.upperCost(shares) === Infinity) shares = knowledge.cautious.solve().allocation;
        if (knowledge.upperCost(shares) === Infinity)
          throw new StudyError("Every allocation needs a point whose run failed.");
        const high = knowledge.upperCost(shares);
        const low = knowledge.optimistic.solve().cost;
        return {
          allocation: shares,
          bounds: [high - low <= 1e-13 * Math.abs(high) ? high : low, high],
          playerBounds: shares.map((items, player) => [curves[player].lower[items], curves[player].upper[items]]),
          stopReason,
          findings: [...haltFindings(stopReason), ...findings],
        };
      };
      function* plan() {
        const found = yield* learn(methodOf(knowledge, settings, epoch.random), knowledge, epoch);
        const hasTried = curves.some(({ tried }) => tried.includes(1));
        if (hasTried && curves.every(({ values }) => values.every(Number.isNaN)))
          throw new StudyError("No run succeeded.");
        return resultOf(found ? "converged" : "budget", found);
      }
      return { plan: plan(), best: () => undefined, unfinished: (halt) => resultOf(halt) };
    },
  };
  const { total, weights, combine, method, start, tolerance, direction, batch } = settings;
  const strategy = { total, weights, combine, costBound, convex, method, start, tolerance, direction, batch, retries };
  return { task, identity: { meaning: { limits, seed }, question: { kind: "allocate" }, strategy } };
}

const schema = strictObject({
  cost: callable<(player: number, items: number, run: RunContext) => unknown>(),
  limits: z.array(itemLimit).min(1).max(10_000),
  weights: z.array(wholeNumber(1)).optional(),
  start: z.array(wholeNumber(0)).optional(),
  ...allocateShape,
  ...libraryShape,
});

/** Shares items among players at the least cost, evaluating as few of their costs as it can. */
export async function allocate(input: AllocateOptions): Promise<AllocateResult> {
  const options = validate(schema, input);
  const decision = allocation(options, {
    parameters: ([player, items]) => ({ player, items }),
    score: (outputs) => soleOutput(outputs, []),
  });
  return runTask(
    decision,
    functionExecutor(({ player, items }, run) => options.cost(player as number, items as number, run)),
    options,
  );
}
