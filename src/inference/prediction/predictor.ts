// A prediction from a study's posterior: what the library and the command share.
import type { Calibration } from "../../calibration/calibration.js";
import { warned, type Finding } from "../../core/messages/findings.js";
import type { InputOptions } from "../../problem/formulas/derived.js";
import type { CommonSettings } from "../../problem/task.js";
import type { Posterior } from "../posterior/types.js";
import { predictionFiles } from "./files.js";
import { predictionOf } from "./prediction.js";
import { PredictionRuns } from "./runs.js";
import { scenariosOf, type Scenarios } from "./scenarios.js";
import type { Prediction } from "./types.js";
import { quotedFindings } from "./warnings.js";
import { OptionError } from "../../core/messages/validation.js";
import type { ParameterValues, Space } from "../../core/space/space.js";
import { Journal } from "../../run/journal/journal.js";
import type { Json } from "../../run/journal/records.js";
import type { OptimizationProblem } from "../../calibration/problem.js";

interface PredictorSettings extends Pick<CommonSettings, "seed" | "retries">, InputOptions {
  readonly predict?: Parameters<typeof scenariosOf>[0];
  readonly posterior?: object;
}

/** Where a prediction's runs are kept, and what else than their parameters and seeds gives them their meaning. */
export interface Keeping {
  /** The study's. */
  readonly journal?: string;
  readonly simulator?: Json;
  readonly sources?: Json;
}

/** A draw without its derived values, which must follow a scenario's changes. */
function parametersIn(draw: ParameterValues, { names, parameters }: Space): ParameterValues {
  return Object.fromEntries(
    names.map((name) => {
      const parameter = parameters[name];
      if (!Object.hasOwn(draw, name))
        throw new OptionError(["posterior"], `its draws have no ${name}. Is it from another study?`);
      if ("value" in parameter && parameter.value !== draw[name]) {
        const change = `it was made with ${name} = ${draw[name]}, which is now ${parameter.value}`;
        throw new OptionError(["posterior"], `${change}. Make that change in a scenario.`);
      }
      return [name, draw[name]];
    }),
  );
}

export class Predictor {
  private readonly scenarios: Scenarios;

  /** It checks the scenarios, so that a slip in one is found before the study spends any runs. */
  constructor(
    private readonly problem: OptimizationProblem,
    private readonly settings: PredictorSettings,
  ) {
    this.scenarios = scenariosOf(settings.predict, problem);
  }

  /** Only once `checkPossible` has passed. */
  get calibration(): Calibration {
    return this.problem.calibration!;
  }

  checkPossible(): void {
    if (this.problem.calibration && this.settings.posterior) return;
    const needs = this.problem.calibration ? "Add posterior: {}" : "Add observed data, and posterior: {},";
    throw new OptionError([], `A prediction runs the simulator at draws from a posterior. ${needs} to the study.`);
  }

  /** `complete` makes the runs that are missing. `findings` are the study's own. */
  async predict(
    { posterior, findings }: { readonly posterior: Posterior; readonly findings: readonly Finding[] },
    keeping: Keeping,
    complete: (runs: PredictionRuns) => Promise<void>,
  ): Promise<Prediction> {
    const { space, calibration } = this.problem;
    const { seed, retries, derived, uncertain } = this.settings;
    const draws = posterior.draws.slice(0, this.scenarios.runs).map((draw) => parametersIn(draw, space));
    const simulated = { calibration: calibration!, derived: this.problem.derived, sources: keeping.sources };
    const design = { ...this.scenarios, ...simulated, draws, seed, retries };
    const meaning = { seed, derived, uncertain, ...keeping.simulator };
    const identity = { meaning, question: { kind: "predict" }, strategy: {} };
    const journal =
      keeping.journal === undefined ? undefined : new Journal(predictionFiles(keeping.journal).journal, identity);
    try {
      const runs = new PredictionRuns(design, journal);
      await complete(runs);
      const prediction = predictionOf(design, space, posterior, runs.finished);
      return { ...prediction, ...warned([...prediction.findings, ...quotedFindings(findings)]) };
    } finally {
      journal?.close();
    }
  }
}
