import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { ambulance } from "../../../testfunctions/ambulance.js";
import { griewank } from "../../../testfunctions/classic.js";
import { standardSuite } from "../../../testfunctions/suite.js";
import { InputError } from "../../core/messages/errors.js";
import { showNumber } from "../../core/messages/format.js";
import type { Noise } from "../../core/protocol.js";
import { quantile } from "../../core/statistics/summaries.js";
import { suggest } from "../../core/messages/validation.js";
import { sequence } from "../../core/numerics/vectors.js";
import { optimize } from "../../library/optimize.js";
import type { NamedResult, OptimizeOptions } from "../../library/types.js";
import { comparisonPage, type Entry } from "../../report/comparison.js";
import { execute } from "../../run/execute.js";
import { journalIn } from "../../run/journal/records.js";
import { openDriver } from "../../run/open.js";
import { writeWhole } from "../../run/whole-files.js";
import { loadStudy } from "../../study/study.js";
import { interruption, printJson, showTable, STATUS } from "../terminal.js";
import { keepingFailures, safeWorkers } from "../workspace.js";

interface BenchOptions {
  readonly methods: readonly string[];
  readonly problems?: readonly string[];
  readonly seeds: number;
  readonly budget?: number;
  readonly workers?: number;
  readonly out: string;
  readonly json?: boolean;
}

interface BenchProblem extends Pick<Entry, "problem" | "budget" | "measure"> {
  /** Makes one study and gives its final measure. `watch` gets a way to measure the answer so far. */
  study(method: string, seed: number, watch: (runs: number, measure: () => number) => void): Promise<number>;
}

const CHECKPOINTS = 50;

function phasesOf(method: string, noise: Noise): Pick<OptimizeOptions, "phase1" | "phase2"> {
  if (method === "default") return { phase1: "auto", phase2: "auto" };
  if (method === "thesis")
    return { phase1: "direct", phase2: ({ white: "noisy-uobyqa", crn: "vnsp", none: "uobyqa" } as const)[noise] };
  const [phase1, phase2, ...rest] = method.split("/");
  if (phase2 && rest.length === 0) return { phase1, phase2 } as OptimizeOptions;
  throw new InputError(`"${method}" is no method. Give default, thesis, or both phases, as in direct/vnsp.`);
}

function testFunction(name: string, options: BenchOptions, signal: AbortSignal): BenchProblem {
  const all = [...standardSuite(), griewank(), ambulance(), ambulance({ response: "longest" })];
  const found = all.find((candidate) => candidate.name === name);
  if (!found)
    throw new InputError(
      `There is no test function "${name}". ${suggest(
        name,
        all.map((one) => one.name),
      )}`,
    );
  const { problem, mean, optimum = 0 } = found;
  const budget = options.budget ?? 100 * problem.lower.length;
  const measure = ({ x, value }: { x: number[]; value: number }) => (mean ? mean(x) - optimum : value);
  return {
    problem: name,
    budget,
    measure: mean ? "gap" : "value",
    async study(method, seed, watch) {
      const onProgress: OptimizeOptions["onProgress"] = ({ evaluations, best }) =>
        best && watch(evaluations, () => measure(best));
      return measure(
        await optimize({ ...problem, ...phasesOf(method, problem.noise), budget, seed, signal, onProgress }),
      );
    },
  };
}

/** Each study has a journal of its own, so an interrupted comparison resumes. */
async function ownStudy(path: string, options: BenchOptions, signal: AbortSignal): Promise<BenchProblem> {
  const { task, kind } = await loadStudy(path, { budget: options.budget });
  if (kind === "front") throw new InputError(`bench compares optimizers of one objective, but ${path} has several.`);
  if (kind !== "optimize")
    throw new InputError(`bench compares optimizers, but ${path} is a study for "stillpoint ${kind}".`);
  const { budget, noise } = task;
  // A mistake in the last method must not cost the runs of the first.
  for (const method of options.methods) await loadStudy(path, { budget, ...phasesOf(method, noise) });
  return {
    problem: path,
    budget,
    measure: "value",
    async study(method, seed, watch) {
      const study = await loadStudy(path, { budget, seed, ...phasesOf(method, noise) });
      const folder = join(options.out, `${method.replace("/", "+")}-seed-${seed}`);
      const simulator = study.model.start(keepingFailures(study, folder));
      const { driver, close } = openDriver(study.task, study.identity, journalIn(folder));
      try {
        const result = await execute(driver, simulator.executor, {
          workers: safeWorkers(study, options.workers ?? 1, console.error),
          signal,
          onProgress: ({ evaluations, best }) => best && watch(evaluations, () => best.value),
        });
        return (result as NamedResult).value;
      } finally {
        close();
        await simulator.close();
      }
    },
  };
}

async function measureMethod(
  subject: BenchProblem,
  method: string,
  seeds: number,
  signal: AbortSignal,
): Promise<Entry> {
  const { problem, budget, measure } = subject;
  const step = Math.ceil(budget / CHECKPOINTS);
  const curve = sequence(Math.floor(budget / step), (k) => ({ runs: (k + 1) * step, values: [] as number[] }));
  const finals: number[] = [];
  for (let seed = 1; seed <= seeds && !signal.aborted; seed++) {
    console.error(`${problem}: ${method}, seed ${seed} of ${seeds}`);
    let reached = 0;
    const final = await subject.study(method, seed, (runs, current) => {
      if (runs % step === 0) curve[(reached = runs / step) - 1].values.push(current());
    });
    // A study that converged early keeps its answer.
    for (const point of curve.slice(reached || curve.length - 1)) point.values.push(final);
    finals.push(final);
  }
  return { problem, method, budget, measure, finals, curve };
}

export async function bench(path: string | undefined, options: BenchOptions): Promise<number> {
  const signal = interruption();
  if (path && options.problems) throw new InputError("Give a study file or --problems, not both.");
  const { problems = ["branin", "rosenbrock-2", "goldstein-price"] } = options;
  const subjects = path
    ? [await ownStudy(path, options, signal)]
    : problems.map((name) => testFunction(name, options, signal));
  const entries: Entry[] = [];
  for (const subject of subjects) {
    for (const method of options.methods) entries.push(await measureMethod(subject, method, options.seeds, signal));
  }
  if (signal.aborted) return STATUS.interrupted;

  const quartiles = (values: readonly number[]) => [0.5, 0.25, 0.75].map((p) => showNumber(quantile(values, p), 4));
  const rows = [
    ["problem", "method", "budget", "measure", "median", "lower quartile", "upper quartile"],
    ...entries.map(({ problem, method, budget, measure, finals }) => [
      problem,
      method,
      String(budget),
      measure,
      ...quartiles(finals),
    ]),
  ];
  if (options.json) printJson(entries);
  else console.log(showTable(rows));
  mkdirSync(options.out, { recursive: true });
  writeWhole(join(options.out, "bench.html"), [comparisonPage(entries, rows)]);
  console.error(`Convergence plots are in ${join(options.out, "bench.html")}`);
  return STATUS.done;
}
