// Which design is best?
import { z } from "zod";
import type { Archive } from "../core/archive.js";
import { StudyError } from "../core/messages/errors.js";
import { isFeasible, Limit } from "../core/feasibility.js";
import { finding, findingsOn } from "../core/messages/findings.js";
import { showPercent } from "../core/messages/format.js";
import type { Noise } from "../core/protocol.js";
import { chanceFeasible, probabilityCorrect, rank } from "../core/statistics/ranking.js";
import { selectBestSite } from "../core/statistics/selection.js";
import { signed, type Estimate, type Interval } from "../core/statistics/summaries.js";
import { siteIntervals } from "../surrogate/index.js";
import { callable, OptionError, strictObject, validate, wholeNumber } from "../core/messages/validation.js";
import { clamp, sequence } from "../core/numerics/vectors.js";
import { commonShape, goal } from "../problem/schema.js";
import { archiveOf } from "../run/archive.js";
import { listOutput, RunFailure, soleOutput } from "../run/answers.js";
import { functionExecutor, type RunContext } from "../run/function-executor.js";
import { runTask } from "../run/open.js";
import { checkLeastBudget, haltFindings, type Task, type Untallied } from "../run/task.js";
import { complete, samplingStage } from "../run/stage.js";
import { fingerprint, libraryShape, probability } from "./shared.js";
import type { Decision, DecisionOptions, DecisionResult } from "./shared.js";

type SelectAnswer = number | { readonly value: number; readonly constraint?: number | readonly number[] };

export interface SelectOptions<Design> extends DecisionOptions {
  readonly designs: readonly Design[];
  readonly simulate: (design: Design, run: RunContext) => SelectAnswer | PromiseLike<SelectAnswer>;
  /** A design is feasible if its mean constraint is at most this. With a list, the constraint is a list too. */
  readonly limit?: number | readonly number[];
  readonly budget: number;
  /** Default "white". With "crn", designs are compared in pairs of runs that share a seed. */
  readonly noise?: Noise;
  readonly goal?: "minimize" | "maximize";
  /** Stops at this probability of correct selection. Without it, the whole budget is spent. */
  readonly targetPcs?: number;
  /** Default "ocba". */
  readonly method?: "ocba" | "equal";
  /** Default 10, or fewer on a small budget. */
  readonly initialReplications?: number;
}

export interface DesignEstimate extends Estimate {
  /** With limits: that it meets them all. */
  readonly probabilityFeasible?: number;
}

export interface SelectResult extends DecisionResult {
  /** If no design is feasible, the nearest. */
  readonly index: number;
  /** The posterior probability that the choice is right; if none is feasible, that this is so. */
  readonly pcs: number;
  readonly feasible: boolean;
  /** The runs of each design. */
  readonly replications: number[];
  /** Null for a design with no successful run. */
  readonly estimates: (DesignEstimate | null)[];
}

export const selectShape = {
  ...commonShape,
  goal,
  targetPcs: probability.optional(),
  method: z.enum(["ocba", "equal"]).default("ocba"),
  initialReplications: wholeNumber(2).optional(),
};
type SelectSettings = z.output<z.ZodObject<typeof selectShape>>;

/** A design's point is its index alone. */
interface Field extends Pick<Task<SelectResult>, "parameters" | "score"> {
  readonly count: number;
  readonly limits: readonly Limit[];
}

function resultOf(
  archive: Archive,
  { count, limits }: Field,
  { noise, goal }: SelectSettings,
  stopReason: SelectResult["stopReason"],
): Untallied<SelectResult> {
  const sign = goal === "maximize" ? -1 : 1;
  const sites = sequence(count, (index) => archive.at([index]));
  const ranking = rank(sites, noise, limits);
  if (ranking.sites.length === 0) throw new StudyError("No run succeeded.");
  const [pcs, feasible] = [probabilityCorrect(ranking), isFeasible(ranking.sites[0], limits)];
  const unknown = sites
    .filter((site) => site.count === 0)
    .map(({ x }) => x[0])
    .join(", ");
  const findings = [
    ...haltFindings(stopReason),
    ...findingsOn("study", {
      infeasible:
        !feasible && `No design is feasible, with probability ${showPercent(pcs)}. The one given is the nearest.`,
    }),
    ...findingsOn(unknown, {
      "failed-runs": unknown && `These designs have no successful run, and were left out: ${unknown}.`,
    }),
  ];
  const intervalOf = siteIntervals(sites, sign);
  const excesses = new Map(ranking.sites.map((site, j) => [site, ranking.excesses[j]]));
  const estimates = sites.map((site) => {
    const value = sign * site.mean + 0;
    const interval: Interval = noise === "none" ? [value, value] : signed(intervalOf(site), sign);
    const probabilityFeasible = chanceFeasible(excesses.get(site) ?? []);
    return site.count > 0 ? { value, interval, ...(limits.length > 0 && { probabilityFeasible }) } : null;
  });
  return {
    index: ranking.sites[0].x[0],
    pcs,
    feasible,
    replications: sites.map(({ next }) => next),
    estimates,
    stopReason,
    findings,
  };
}

export function selection(field: Field, settings: SelectSettings): Decision<SelectResult> {
  const { count, limits } = field;
  const { noise, seed, budget, batch, retries, goal, method, targetPcs } = settings;
  const { initialReplications = clamp(Math.floor(budget / (1.5 * count)), 2, 10) } = settings;
  checkLeastBudget(budget, count * (noise === "none" ? 1 : initialReplications), ` for ${count} designs`);
  const sign = goal === "maximize" ? -1 : 1;
  const task: Task<SelectResult> = {
    ...{ noise, seed, budget, retries, sign, parameters: field.parameters, score: field.score },
    begin(epoch) {
      const archive = archiveOf(epoch.earlier, sign);
      const stage = samplingStage("selection", archive, epoch, settings);
      const sites = sequence(count, (index) => archive.at([index]));
      const rules = { initialReplications, target: targetPcs ?? Infinity, limits, isEqual: method === "equal" };
      function* plan() {
        yield* complete(selectBestSite(stage, sites, rules), stage);
        const result = resultOf(archive, field, settings, "budget");
        if (noise === "none" || result.pcs >= rules.target) return { ...result, stopReason: "converged" as const };
        const sentence = `The budget ran out at a PCS of ${showPercent(result.pcs)}, short of the target.`;
        if (targetPcs) result.findings.push(finding("needs-budget", "study", sentence));
        return result;
      }
      return { plan: plan(), best: () => undefined, unfinished: (halt) => resultOf(archive, field, settings, halt) };
    },
  };
  const strategy = { batch, retries, method, targetPcs, initialReplications: settings.initialReplications };
  return { task, identity: { meaning: { count, noise, seed }, question: { kind: "select", goal }, strategy } };
}

const schema = strictObject({
  designs: z.array(z.unknown()).min(1),
  simulate: callable<(design: unknown, run: RunContext) => unknown>(),
  limit: z.union([z.number(), z.array(z.number()).min(1)]).optional(),
  ...selectShape,
  ...libraryShape,
});

/** Finds the best of a list of designs, giving runs to those that are hardest to tell apart. */
export async function selectBest<Design>(input: SelectOptions<Design>): Promise<SelectResult> {
  const options = validate(schema, input);
  const { designs, simulate, limit = [] } = options;
  const bounds = [limit].flat();
  const field: Field = {
    count: designs.length,
    limits: bounds.map((bound, k) => new Limit(({ constraint }) => [constraint].flat()[k] - bound)),
    parameters: ([design]) => ({ design }),
    score(outputs) {
      if (bounds.length === 0 && "constraint" in outputs)
        throw new OptionError(["limit"], "is missing, but simulate gives a constraint.");
      const given = bounds.length > 0 ? listOutput(outputs, "constraint").length : 0;
      if (given !== bounds.length) throw new RunFailure(`there are ${given} constraints, but ${bounds.length} limits`);
      return soleOutput(outputs, ["constraint"]);
    },
  };
  const { task, identity } = selection(field, options);
  const meaning = { ...identity.meaning, designs: fingerprint(designs) };
  const executor = functionExecutor(({ design }, run) => simulate(designs[design as number], run));
  return runTask(
    { task, identity: { ...identity, meaning, question: { ...identity.question, limit } } },
    executor,
    options,
  );
}
