// The default Phase II: trust-region searches whose models learn from every run nearby. docs/default-search.md has the
// method in full, and the equations that these files cite.
import type { SmoothLoss } from "../../src/core/loss.js";
import { termCount } from "../../src/core/numerics/quadratic.js";
import type { LocalMethod, Search } from "../../src/core/search.js";
import { median } from "../../src/core/statistics/summaries.js";
import { uobyqa } from "../uobyqa/deterministic.js";
import { withLimits, type LimitRules } from "./models/limits.js";
import { valueFitter } from "./models/local-model.js";
import { Multistart } from "./basins/multistart.js";
import { residualFitter } from "./models/residuals.js";
import { RunLog } from "./sampler.js";
import { TUNING } from "./tuning.js";

export interface PooledOptions {
  /** The share of the runs that may go to other basins than the best. Default 0.25, or 0 without a Phase I. */
  readonly exploration?: number;
  /** As a share of each parameter's range. */
  readonly initialRadius?: number;
}

/** What a study asks beyond the least mean value. */
export interface Aims extends LimitRules {
  /** With this, the outputs are modelled instead of the value, and the loss of their mean is minimized. */
  readonly loss?: SmoothLoss;
}

/** UOBYQA's model has about this many terms at 20 parameters, beyond which it is too slow. */
const MOST_TERMS = 250;
/** At most one run in so many goes to repeating a suspiciously high one. */
const RUNS_PER_REPEAT = 15;
/** The noise is diagnosed again whenever the runs have grown by this share. */
const GROWTH_PER_DIAGNOSIS = 0.03;

export function pooled({ exploration = TUNING.exploration, initialRadius }: PooledOptions, aims: Aims): LocalMethod {
  return function* (search, { centre, radius, semiAxes }) {
    const { dimension, noise, domain, batch, budget } = search;
    const { loss, limits } = aims;
    const region = { centre: domain.snap(centre), radius: initialRadius ?? radius, semiAxes };
    const log = new RunLog(search);
    const makeFitter = () => {
      const fitModel = loss ? residualFitter(dimension, log.search.noise, loss) : valueFitter(log);
      return limits.length > 0 ? withLimits(fitModel, log, aims) : fitModel;
    };
    const areValuesFair = limits.length === 0 && !loss;
    const allowance = budget > TUNING.runsBeforeExploring * dimension ? exploration * budget : 0;
    const multistart = new Multistart(log, region, { makeFitter, allowance, limits, areValuesFair });
    const mayInterpolate = () => areValuesFair && canInterpolate(search);

    // The start is the luckiest of Phase I's runs. Repeating it undoes that, and shows the noise.
    const unmade = noise === "none" || batch > 1 ? 0 : TUNING.firstRuns - search.archive.at(region.centre).count;
    if (unmade > 0) yield* log.sample([[region.centre]], unmade);
    for (let [repeats, diagnoseAt] = [0, 0]; search.remaining() > 0;) {
      const spent = budget - search.remaining();
      if (noise !== "none" && spent >= diagnoseAt && TUNING.heedsDiagnosis) {
        // A fit's loss is skewed by its nature, and its models are of the outputs.
        const { isWilder, suspect } = log.diagnose(limits, loss ? undefined : multistart.leader.state.ellipsoid);
        if (isWilder) multistart.widen(region);
        else if (suspect && repeats * RUNS_PER_REPEAT <= spent) {
          repeats += batch;
          yield* log.sample([[suspect]], batch);
          continue;
        }
        diagnoseAt = spent * (1 + GROWTH_PER_DIAGNOSIS);
      }
      if (!(yield* multistart.advance(mayInterpolate()))) break;
    }
    const { answer, ellipsoid, isConverged } = multistart.leader.state;
    if (mayInterpolate() && !isConverged)
      yield* uobyqa()(search, { centre: answer, radius: median(ellipsoid.radii) / 2 });
  };
}

/** Without noise, interpolation gains the last digits much faster than a model that allows for error. */
function canInterpolate(search: Search): boolean {
  const terms = termCount(search.dimension);
  const isSuited = search.noise === "none" && search.domain.isPlain && search.batch === 1 && terms < MOST_TERMS;
  return isSuited && search.remaining() > 4 * terms;
}
