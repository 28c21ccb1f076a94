// The search through formulas: it models each output, and minimizes the known formulas over those models.
// docs/formula-search.md has the method in full.
import type { Formulation } from "../../src/core/formulation.js";
import { largestMagnitude, subtract } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import type { LocalMethod, Search } from "../../src/core/search.js";
import { Ellipsoid } from "../../src/surrogate/index.js";
import type { LimitRules } from "../pooled/models/limits.js";
import { Basins, bestStart } from "./basins.js";
import { Evidence } from "./evidence.js";
import { TUNING } from "./tuning.js";

export interface FormulaOptions extends LimitRules {
  readonly formulation: Formulation;
  /** Whether other basins than the first deserve runs, and without a start the whole domain does. */
  readonly explores: boolean;
  /** The search on the formulas' values, which takes over where their outputs cannot be modelled. */
  readonly opaque: LocalMethod;
}

/** A simulator that has shown no noise is tested for it again whenever the runs have grown by this factor. */
const GROWTH_PER_REPEAT = 4;
/** So many failures within this share of each range from the answer show that a failing region has stopped the search. */
const BLOCKED = { failures: 3, distance: 1e-3 };
/** Fewer runs may take just two values by chance. */
const LEAST_RUNS_TO_DIAGNOSE = 16;
/** Below the numbers that a `RunLog` uses, and above those of Phase I. */
const FIRST_REPEAT = 2 ** 19;

/** Runs x once more, on a new seed, and says whether any point's runs have differed. */
function* showsNoise(search: Search, { read }: Formulation, x: Point): Step<boolean> {
  yield [{ x, replications: [FIRST_REPEAT + search.remaining()] }];
  return search.archive.sites.some((site) => new Set(site.outputs.map((one) => String(read(one, site.x)))).size > 1);
}

/** Whether a few dozen residuals cannot stand for the noise, as with rare large values. A run that may be one is repeated. */
function* isErratic({ search, formulation, limits, log }: Evidence, centre: Point): Step<boolean> {
  const isYield = formulation.maximizesYield === true || formulation.leastYield !== undefined;
  if (search.noise === "none" || formulation.builds || isYield) return false;
  if (search.budget - search.remaining() < LEAST_RUNS_TO_DIAGNOSE) return false;
  const { suspect } = log.diagnose(limits, Ellipsoid.ball(centre, TUNING.firstRadius));
  if (suspect) yield* log.sample([[suspect]], 1);
  return [log.diagnoses.objective, ...log.diagnoses.limits.values()].some((traits) => traits.isErratic);
}

/** It ends with "noisy" if a simulator that was only taken to be exact is not, and "opaque" if its outputs will not do. */
function* descend(basins: Basins, evidence: Evidence, isDoubted: boolean): Step<"done" | "noisy" | "opaque"> {
  const { search, formulation } = evidence;
  for (let repeatAt = GROWTH_PER_REPEAT * search.dimension, isOver = false; !isOver;) {
    if (!evidence.areAligned || (yield* isErratic(evidence, basins.leader.centre))) return "opaque";
    isOver = !(yield* basins.advance());
    const spent = search.budget - search.remaining();
    if (!isDoubted || (spent < repeatAt && !isOver)) continue;
    repeatAt = GROWTH_PER_REPEAT * spent;
    if (yield* showsNoise(search, formulation, basins.leader.centre)) return "noisy";
  }
  const isNear = (x: Point) => largestMagnitude(subtract(x, basins.leader.centre)) < BLOCKED.distance;
  return search.archive.failing().filter(isNear).length >= BLOCKED.failures ? "opaque" : "done";
}

export function throughFormulas({ formulation, explores, opaque, ...rules }: FormulaOptions): LocalMethod {
  return function* (search, region) {
    let centre = search.domain.snap(region.centre);
    const mayBeExact =
      search.noise !== "none" && !formulation.builds && !(yield* showsNoise(search, formulation, centre));
    for (let isDoubted = mayBeExact; ; isDoubted = false) {
      const evidence = new Evidence(isDoubted ? { ...search, noise: "none" } : search, formulation, rules);
      if (explores && !search.start && search.archive.successful().length < 2)
        centre = (yield* bestStart(evidence, [centre], centre, Infinity)) ?? centre;
      const basins = new Basins(evidence, centre, explores && TUNING.explores);
      const ending = yield* descend(basins, evidence, isDoubted);
      centre = basins.leader.standing.x;
      if (ending === "opaque") yield* opaque(search, { ...region, centre });
      if (ending !== "noisy") return;
    }
  };
}
