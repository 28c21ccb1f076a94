// How little of a resource is enough?
import type { Site } from "../../core/archive.js";
import { finding, findingsOn } from "../../core/messages/findings.js";
import { valueAt } from "../../core/space/axis.js";
import { InputError, StudyError } from "../../core/messages/errors.js";
import { showNumber } from "../../core/messages/format.js";
import type { Point } from "../../core/protocol.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Interval } from "../../core/statistics/summaries.js";
import { siteIntervals } from "../../surrogate/index.js";
import { OptionError, validate } from "../../core/messages/validation.js";
import { clamp } from "../../core/numerics/vectors.js";
import { listOutput, RunFailure, soleOutput } from "../../run/answers.js";
import { functionExecutor } from "../../run/function-executor.js";
import { runTask } from "../../run/open.js";
import { checkLeastBudget, haltFindings, type Task, type Untallied } from "../../run/task.js";
import { type Decision } from "../shared.js";
import { boundsOf, iterationsFor } from "./bounds.js";
import { schema, type Range, type SizeSettings, type SizeOptions, type SizeResult, type SizeTrial } from "./options.js";
import { CHECK_SHARES, Sizing, type SizingProblem, type ResourceTrial } from "./sizing.js";

/** The resource and the controls, as the user names and presents them. */
interface SizeModel<Control> extends Pick<Task<SizeResult>, "score"> {
  readonly resource: readonly [name: string, range: Range];
  readonly controls: readonly (readonly [name: string, range: Range])[];
  present(values: ParameterValues): Control;
  readonly cost?: (values: ParameterValues) => number;
}

export function sizing<Control>(model: SizeModel<Control>, settings: SizeSettings): Decision<SizeResult<Control>> {
  const { noise, seed, budget, batch, retries, limit, tolerance, method, significance, curvature } = settings;
  const [resourceName, resources] = model.resource;
  for (const [name, [low, high]] of [model.resource, ...model.controls]) {
    if (low > high)
      throw new OptionError(
        [name === resourceName ? "resource" : "control"],
        `the low end of ${name}, ${low}, is above its high end, ${high}.`,
      );
  }
  const free = model.controls.filter(([, [low, high]]) => low < high);
  const widths = free.map(([, [low, high]]) => high - low);
  if (method === "gradient" && free.length < model.controls.length)
    throw new OptionError(["control"], "the gradient method needs every control to have a range.");
  const parameters = ([resource, ...x]: Point): ParameterValues => {
    const controls = model.controls.map(
      (control) =>
        [
          control[0],
          valueAt(
            { kind: "real", min: control[1][0], max: control[1][1], isLog: false },
            x[free.indexOf(control)] ?? 0,
          ),
        ] as const,
    );
    return { [resourceName]: resource, ...Object.fromEntries(controls) };
  };
  const iterations = curvature
    ? Math.min(60, iterationsFor(curvature, tolerance, Math.max(0, ...widths)))
    : noise === "none"
      ? 25
      : 10;
  const count = resources[1] - resources[0] + 1;
  const shares = Math.ceil(Math.log2(count + 1)) + CHECK_SHARES;
  const {
    initialReplications = noise === "none"
      ? 1
      : clamp(Math.floor(budget / shares / (20 * Math.max(1, widths.length))), 2, 10),
  } = settings;
  checkLeastBudget(budget, shares * (1 + 3 * widths.length) * initialReplications, ` for ${count} resources`);
  const cost =
    model.cost &&
    ((resource: number, x: Point) => {
      const price = model.cost!(parameters([resource, ...x]));
      if (!Number.isFinite(price)) throw new InputError(`cost must give a finite number, but gave ${price}.`);
      return price;
    });
  const question: SizingProblem = {
    noise,
    batch,
    limit,
    tolerance,
    significance,
    initialReplications,
    resources,
    widths,
    iterations,
    usesGradient: method === "gradient",
    cost,
  };

  const present = (
    { resource, site, verdict }: ResourceTrial,
    intervalOf: (site: Site) => Interval,
  ): SizeTrial<Control> => ({
    resource,
    control: model.present(parameters([resource, ...site.x])),
    value: site.mean,
    interval: noise === "none" ? [site.mean, site.mean] : intervalOf(site),
    verdict,
  });
  const task: Task<SizeResult<Control>> = {
    ...{ noise, seed, budget, retries, sign: 1, parameters },
    score(outputs, values) {
      const given = method === "gradient" ? listOutput(outputs, "derivative").length : widths.length;
      if (given !== widths.length)
        throw new RunFailure(`there are ${given} derivatives, but ${widths.length} controls`);
      return model.score(outputs, values);
    },
    begin(epoch) {
      const search = new Sizing(question, epoch);
      const resultOf = (stopReason: SizeResult["stopReason"]): Untallied<SizeResult<Control>> => {
        const intervalOf = siteIntervals(search.trials.map(({ site }) => site));
        const trials = search.trials.filter(({ site }) => site.count > 0).map((trial) => present(trial, intervalOf));
        const answer = present(search.answer!, intervalOf);
        const below = trials.findLast(({ resource }) => resource === answer.resource - 1);
        const deciding = below ? [answer, below] : [answer];
        const findings = deciding.flatMap((trial) =>
          findingsOn(resourceName, {
            tie:
              trial.verdict === "close" &&
              `${resourceName} = ${trial.resource} is within the tolerance of the limit, so it may lie on either side.`,
            "needs-budget":
              trial.verdict === "undecided" &&
              `The budget was too small to tell whether ${resourceName} = ${trial.resource} meets the limit.`,
          }),
        );
        if (stopReason === "converged" && deciding.some(({ verdict }) => verdict === "undecided"))
          stopReason = "budget";
        const failed = "The answer failed its final check, and no runs were left to look higher.";
        if (answer.verdict === "infeasible") findings.push(finding("infeasible", resourceName, failed));
        return {
          ...answer,
          trials,
          bounds: boundsOf(iterations, count, significance),
          stopReason,
          findings: [...haltFindings(stopReason), ...findings],
        };
      };
      function* plan() {
        yield* search.plan();
        if (search.answer) return resultOf("converged");
        const top = search.trials.findLast(({ resource, site }) => resource === resources[1] && site.count > 0);
        const found = top
          ? `the lowest mean found was ${showNumber(top.site.mean, 4)}, above the limit of ${limit}`
          : "no run succeeded";
        throw new StudyError(
          `No resource from ${resources[0]} to ${resources[1]} is feasible: at ${resources[1]}, ${found}. Widen the range, or raise the limit.`,
        );
      }
      return {
        plan: plan(),
        best: () =>
          search.answer && { point: [search.answer.resource, ...search.answer.site.x], value: search.answer.site.mean },
        unfinished(halt) {
          if (!search.answer) throw new StudyError("The study was stopped before any resource had proved feasible.");
          return resultOf(halt);
        },
      };
    },
  };
  const strategy = {
    resources,
    limit,
    tolerance,
    method,
    significance,
    curvature,
    batch,
    retries,
    initialReplications: settings.initialReplications,
  };
  return {
    task,
    identity: {
      meaning: { resource: resourceName, controls: model.controls, noise, seed },
      question: { kind: "size" },
      strategy,
    },
  };
}

/** Finds the least whole resource at which some control keeps the mean value within a limit. */
export function smallestResource(options: SizeOptions): Promise<SizeResult>;
export function smallestResource(options: SizeOptions<number[]>): Promise<SizeResult<number[]>>;
export async function smallestResource(input: unknown): Promise<SizeResult<unknown>> {
  const options = validate(schema, input);
  const { control, cost, simulate } = options;
  const isSingle = typeof control[0] === "number";
  const controls = isSingle
    ? [["control", control as Range] as const]
    : (control as Range[]).map((ends, i) => [`control${i + 1}`, ends] as const);
  const present = (values: ParameterValues) => (isSingle ? values.control : controls.map(([name]) => values[name]));
  const decision = sizing(
    {
      resource: ["resource", options.resource],
      controls,
      present,
      score: (outputs) => soleOutput(outputs, ["derivative"]),
      cost: cost && ((values) => cost(values.resource as number, present(values))),
    },
    options,
  );
  return runTask(
    decision,
    functionExecutor((values, run) => simulate(values.resource as number, present(values), run)),
    options,
  );
}
