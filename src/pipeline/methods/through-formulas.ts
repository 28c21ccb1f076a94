// Whether a study is searched through its outputs. That depends on their shapes, which its first run shows.
import { throughFormulas } from "../../../phase2/formulas/search.js";
import { formulationOf, gainsFromOutputs } from "../../problem/formulas/formulation.js";
import { maximizesYield } from "../../problem/problem.js";
import type { Site } from "../../core/archive.js";
import type { Formulation } from "../../core/formulation.js";
import type { SearchState, Setup } from "../steps/state.js";

export function formulationFor({ problem, sign }: Setup, { outputs }: Site): Formulation {
  return formulationOf(
    problem,
    maximizesYield(problem) ? [] : [{ formula: problem.scoring.formula, sign }],
    outputs[0],
  );
}

export function withFormulaSearch({ setup, archive, reserved }: SearchState): Setup {
  const { problem, settings, global, local, criterion } = setup;
  if (settings.phase2.method !== "auto" || !local?.isSelfStarting || criterion || problem.calibration) return setup;
  const [first] = archive.successful();
  const formulation = formulationFor(setup, first);
  const values = formulation.read(first.outputs[0], first.x);
  if (!values || !gainsFromOutputs(formulation, values, settings.noise === "none")) return setup;
  const rules = { limits: problem.limits, confirmationRuns: reserved.confirmation };
  const run = throughFormulas({ ...rules, formulation, explores: global !== undefined, opaque: local.run });
  // It samples the domain by itself, and only once the start's basin is done.
  return { ...setup, global: settings.phase1.method === "auto" ? undefined : global, local: { ...local, run } };
}
