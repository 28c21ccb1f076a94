// The chosen designs after their check, in the user's units.
import { Site, type Archive } from "../core/archive.js";
import type { Limit } from "../core/feasibility.js";
import type { ParameterValues } from "../core/space/space.js";
import { chanceInterval, signed } from "../core/statistics/summaries.js";
import { checked, exactly, type Check } from "./estimates.js";
import { kneeOf } from "./search/front.js";
import { undominated } from "./search/hypervolume.js";
import { chanceWithin, type ModelledDesign, type FrontModel } from "./model.js";
import type { FrontProblem } from "./problem.js";
import type { Basis, Design, FrontResult } from "./types.js";
import { frontFindings } from "./warnings.js";

function checkResponse(model: FrontModel, k: number, designs: readonly ModelledDesign[], fresh: Archive): Check {
  const response = model.responseOf(k);
  if (!response || model.isExact) {
    return { estimates: designs.map(({ estimates }) => exactly(estimates[k].mean)), isContradicted: false };
  }
  const evidence = designs.map(({ x, estimates }) => ({
    predicted: estimates[k],
    noise: response.diagnosis.isExact ? 0 : model.noiseAt(k, x),
    fresh: response.formula.at(fresh.find(x) ?? new Site(x)),
    isKnown: Boolean(response.diagnosis.isExact && model.archive.find(x)?.count),
  }));
  return checked(evidence, response);
}

/** A run that failed is a build that does not pass. */
function passingOf({ constraints }: FrontProblem, fresh: Site): Design<unknown>["passing"] {
  const builds = fresh.count + fresh.failures;
  const shareOf = (passes: number) => ({ value: passes / builds, interval: chanceInterval(passes, builds) });
  const passesOf = (limit: Limit) => limit.at(fresh).values.filter((excess) => excess <= 0).length;
  return Object.fromEntries(constraints.map(({ text, limit }) => [text, shareOf(passesOf(limit))]));
}

/** A design is left out if its runs all failed, if it more likely breaks a constraint than not, or if another now beats it. */
export function describeFront(
  model: FrontModel,
  chosen: readonly ModelledDesign[],
  fresh: Archive,
): Pick<FrontResult<ParameterValues>, "front" | "knee" | "findings"> {
  const { objectives, limits, space, derived } = model.problem;
  const runsAt = ({ x }: Pick<ModelledDesign, "x">) =>
    (model.archive.find(x)?.count ?? 0) + (fresh.find(x)?.count ?? 0);
  const designs = chosen.filter((design) => runsAt(design) > 0 || !fresh.find(design.x)?.failures);
  const checks = designs.length > 0 ? model.quantities.map((_, k) => checkResponse(model, k, designs, fresh)) : [];
  const judged = designs.map(({ x }, j) => {
    const estimates = checks.map((check) => check.estimates[j]);
    const feasibility = estimates.slice(objectives.length).reduce((chance, one) => chance * chanceWithin(one), 1);
    return { x, estimates, feasibility, values: objectives.map((_, i) => estimates[i].mean) };
  });
  const feasible = judged.filter(({ feasibility }) => feasibility >= 0.5);
  const kept = undominated(feasible, ({ values }) => values);

  const byName = <Value>(valueOf: (i: number, sign: 1 | -1) => Value) =>
    Object.fromEntries(objectives.map(({ name, sign }, i) => [name, valueOf(i, sign)]));
  const front = kept.map((design): Design<ParameterValues> => {
    const { estimates, feasibility } = design;
    const x = space.decode(design.x);
    const builds = derived.isDrawn && limits.length > 0 && fresh.find(design.x);
    return {
      x,
      ...(derived.names.length > 0 && { derived: derived.at(x) }),
      values: byName((i, sign) => sign * estimates[i].mean + 0),
      intervals: byName((i, sign) => signed(estimates[i].interval, sign)),
      basis: byName((i): Basis => (!model.responseOf(i) ? "exact" : estimates[i].restsOnRuns ? "runs" : "model")),
      runs: runsAt(design),
      ...(limits.length > 0 && { feasibility }),
      ...(builds && { passing: passingOf(model.problem, builds) }),
    };
  });
  const dropped = { failing: chosen.length - designs.length, infeasible: judged.length - feasible.length };
  const isChecked = model.isExact || fresh.successful().length > 0;
  return {
    front,
    ...(kept.length > 0 && { knee: kept.indexOf(kneeOf(kept)) }),
    findings: frontFindings(model, { front, checks, dropped, isChecked }),
  };
}
