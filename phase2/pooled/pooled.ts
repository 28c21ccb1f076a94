// The default Phase II: trust-region searches whose models learn from every run nearby. docs/default-search.md has the
// method in full, and the equations that these files cite.
import type { SmoothLoss } from "../../src/core/loss.js";
import { termCount } from "../../src/core/numerics/quadratic.js";
import type { Step } from "../../src/core/protocol.js";
import { roundUp, sample, type LocalMethod, type Region, type Search } from "../../src/core/search.js";
import { median } from "../../src/core/statistics/summaries.js";
import { uobyqa } from "../uobyqa/deterministic.js";
import { withIndependentSeeds } from "./independent-seeds.js";
import { withLimits, type LimitRules } from "./models/limits.js";
import { valueFitter } from "./models/local-model.js";
import { Multistart } from "./basins/multistart.js";
import { findJump, twoValuesOf } from "./noise-kinds.js";
import { residualFitter } from "./models/residuals.js";
import { pairsAbout } from "./round.js";
import { RunLog } from "./sampler.js";
import { initialRegion } from "./trust-region.js";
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

interface PooledSettings extends Aims {
  readonly exploration: number;
  /** The size of the rare large values that the objective is known to have, or 0. */
  readonly jump: number;
}

/** UOBYQA's model has about this many terms at 20 parameters, beyond which it is too slow. */
const MOST_TERMS = 250;
/** At most one run in so many goes to repeating a suspiciously high one. */
const RUNS_PER_REPEAT = 15;
/** A search that begins again first spends this share of its runs, from one to three radii about its start. */
const RESTART_SHARE = 0.1;

export function pooled({ exploration = TUNING.exploration, initialRadius }: PooledOptions, aims: Aims): LocalMethod {
  return (search, { centre, radius, semiAxes }) =>
    searchFrom(
      search,
      { centre: search.domain.snap(centre), radius: initialRadius ?? radius, semiAxes },
      { ...aims, exploration, jump: 0 },
    );
}

function* searchFrom(search: Search, region: Region, settings: PooledSettings): Step {
  const { dimension, noise, archive } = search;
  const { loss, limits, jump } = settings;
  const makeFitter = () => {
    const fitModel = loss ? residualFitter(dimension, noise, loss) : valueFitter(dimension, noise, settings);
    return limits.length > 0 ? withLimits(fitModel, dimension, noise, settings) : fitModel;
  };
  const areValuesFair = limits.length === 0 && !loss;
  const sampler = new RunLog(search, jump);
  const multistart = new Multistart(search, sampler, region, {
    makeFitter,
    allowance: search.budget > TUNING.runsBeforeExploring * dimension ? settings.exploration * search.budget : 0,
    limits,
    areValuesFair,
  });
  const mayInterpolate = () => areValuesFair && canInterpolate(search);

  for (let repeats = 0; search.remaining() > 0;) {
    if (noise === "crn" && TUNING.unpairsChances && hasChanceOutput(search, settings))
      return yield* restart(search, region, settings);
    if (!(yield* multistart.advance(mayInterpolate()))) break;
    if (noise === "none" || loss || jump > 0) continue;
    const found = findJump(sampler.observations, multistart.leader.state.ellipsoid, (x) => archive.at(x));
    if (found.jump) return yield* restart(search, region, { ...settings, jump: found.jump });
    if (found.suspect && repeats * RUNS_PER_REPEAT <= search.budget - search.remaining()) {
      repeats += search.batch;
      yield* sampler.repeat(found.suspect);
    }
  }
  const { answer, ellipsoid, isConverged } = multistart.leader.state;
  if (mayInterpolate() && !isConverged)
    yield* uobyqa()(search, { centre: answer, radius: median(ellipsoid.radii) / 2 });
}

/** Without noise, interpolation gains the last digits much faster than a model that allows for error. */
function canInterpolate(search: Search): boolean {
  const terms = termCount(search.dimension);
  const isSuited = search.noise === "none" && search.domain.isPlain && search.batch === 1 && terms < MOST_TERMS;
  return isSuited && search.remaining() > 4 * terms;
}

/** Whether the objective or a limit has only ever taken two values. */
function hasChanceOutput({ archive: { sites } }: Search, { limits }: Aims): boolean {
  const outputs = [sites, ...limits.map((limit) => sites.map((site) => limit.at(site)))];
  return sites.length > 3 && outputs.some((ofOutput) => twoValuesOf(ofOutput));
}

/** The search so far rested on a wrong picture of the noise, so it begins again, with a seed for every run. */
function restart(search: Search, region: Region, settings: PooledSettings): Step {
  return withIndependentSeeds(search, function* (fresh) {
    const count = roundUp(RESTART_SHARE * fresh.remaining(), fresh.batch);
    const around = pairsAbout(initialRegion(fresh, region), fresh, count / 2, 1, 3).map((x) => fresh.domain.snap(x));
    yield* sample(fresh, [region.centre, ...around.slice(0, Math.max(0, count - 1))]);
    if (fresh.archive.successful().length > 0) yield* searchFrom(fresh, region, settings);
  });
}
