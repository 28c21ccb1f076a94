// The chosen designs in the user's units, with their intervals and the warnings.
import { Site, type Archive } from "../core/archive.js";
import type { ParameterValues } from "../core/space/space.js";
import type { Interval } from "../core/statistics/summaries.js";
import type { Untallied } from "../run/task.js";
import { checked, type Checked } from "./estimates.js";
import { kneeOf } from "./front.js";
import { undominated } from "./hypervolume.js";
import { chanceWithin, type Candidate, type FrontModel } from "./model.js";
import type { Basis, Design, FrontResult } from "./types.js";

type Finding = Omit<Untallied<FrontResult<ParameterValues>>, "stopReason">;

function checkResponse(model: FrontModel, k: number, designs: readonly Candidate[], fresh: Archive) {
  const [response, fitted] = [model.responses[k], model.models[k]];
  const evidence = designs.map(({ x, estimates }) => ({
    predicted: estimates[k],
    noise: fitted?.noiseAt(model.inputOf(x)) ?? 0,
    fresh: response.at(fresh.find(x) ?? new Site(x)),
  }));
  if (fitted && !model.isExact) return checked(evidence);
  const estimates = evidence.map(({ predicted: { mean } }): Checked => ({
    mean,
    error: 0,
    interval: [mean, mean],
    restsOnRuns: true,
  }));
  return { estimates, misfit: 0 };
}

export function describeFront(model: FrontModel, chosen: readonly Candidate[], fresh: Archive): Finding {
  const { objectives, limits, space, derived } = model.problem;
  const designs = chosen.filter(({ x }) => fresh.find(x)?.count !== 0);
  const warnings: string[] = [];
  if (designs.length === 0) return { front: [], warnings: ["No design was found that meets the constraints."] };
  const checks = model.responses.map((_, k) => checkResponse(model, k, designs, fresh));
  const judged = designs.map(({ x }, j) => {
    const estimates = checks.map((check) => check.estimates[j]);
    return {
      x,
      estimates,
      values: objectives.map((_, i) => estimates[i].mean),
      feasibility: estimates.slice(objectives.length).reduce((chance, one) => chance * chanceWithin(one), 1),
    };
  });
  const kept = undominated(
    judged.filter(({ feasibility }) => feasibility >= 0.5),
    ({ values }) => values,
  );
  const byName = <Value>(valueOf: (i: number, sign: 1 | -1) => Value) =>
    Object.fromEntries(objectives.map(({ name, sign }, i) => [name, valueOf(i, sign)]));
  const front = kept.map(({ x: point, estimates, feasibility }): Design<ParameterValues> => {
    const x = space.decode(point);
    return {
      x,
      ...(derived.names.length > 0 && { derived: derived.at(x) }),
      values: byName((i, sign) => sign * estimates[i].mean + 0),
      intervals: byName((i, sign): Interval => {
        const [low, high] = estimates[i].interval;
        return sign > 0 ? [low, high] : [0 - high, 0 - low];
      }),
      basis: byName((i): Basis => (model.responses[i].exact ? "exact" : estimates[i].restsOnRuns ? "runs" : "model")),
      runs: (model.archive.find(point)?.count ?? 0) + (fresh.find(point)?.count ?? 0),
      ...(limits.length > 0 && { feasibility }),
    };
  });
  return { front, ...(kept.length > 0 && { knee: kept.indexOf(kneeOf(kept)) }), warnings };
}
