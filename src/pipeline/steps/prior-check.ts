// Without noise the answer is the best run, so a prior run could win without the simulator ever giving its value.
// The best prior runs are therefore made again before the search, until the best of all is one of the study's own.
import type { Site } from "../../core/archive.js";
import { isFeasible } from "../../core/feasibility.js";
import { findingsOn, type Finding } from "../../core/messages/findings.js";
import { showAll, showNumber } from "../../core/messages/format.js";
import { sample } from "../../core/search.js";
import { AGREEMENT, MOST_RECHECKS } from "../../problem/prior-recheck.js";
import { archiveOf } from "../../run/archive.js";
import { complete } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { stageOf, type SearchState } from "./state.js";

/** It takes the prior runs that cannot be trusted out of the archive, and gives the warnings. */
export function* checkPriorRuns(state: SearchState): Plan<Finding[]> {
  const { archive, incumbent, epoch, reserved, setup } = state;
  const { priorRuns, sign, problem } = setup;
  if (setup.settings.noise !== "none" || priorRuns.length === 0) return [];
  const stated = archiveOf(priorRuns, sign);
  const earlier = archiveOf(epoch.earlier, sign);
  const checked = new Set(stated.sites.filter(({ x }) => earlier.find(x)));
  const isUnchecked = ({ x }: Site) => stated.find(x) !== undefined && !checked.has(stated.at(x));
  /** The prior runs that rank above every run of the study's own. */
  const leading = () => {
    const sites = incumbent.bestSites();
    const end = sites.findIndex((site) => !isUnchecked(site));
    return sites.slice(0, end < 0 ? undefined : end);
  };

  const stage = stageOf(state, "phase1", reserved.confirmation);
  while (checked.size < MOST_RECHECKS && leading().length > 0 && epoch.remaining() > stage.reserve) {
    const [best] = leading();
    archive.remove([best]);
    checked.add(stated.at(best.x));
    const sampling = { noise: "none" as const, batch: 1, archive, random: epoch.random, remaining: () => 1 };
    yield* complete(sample(sampling, [best.x]), stage);
  }

  const valueOf = ({ x, mean }: Site) => problem.penalized?.plain(mean, problem.domain.snap(x)) ?? mean;
  const disagrees = (prior: Site) => {
    const own = archive.at(prior.x);
    if (own.count === 0 || isFeasible(own, problem.limits) !== isFeasible(prior, problem.limits)) return true;
    const [now, then] = [own, prior].map(valueOf);
    return Math.abs(now - then) > AGREEMENT * Math.max(Math.abs(now), Math.abs(then));
  };
  const wrong = [...checked].filter(disagrees);
  const isStale = wrong.length > 0 && (wrong.length === checked.size || leading().length > 0);
  const dropped = isStale ? archive.sites.filter(isUnchecked) : leading();
  archive.remove(dropped);
  if (wrong.length === 0) return [];

  const [prior, own] = [wrong[0], archive.at(wrong[0].x)];
  const outcomeOf = (site: Site) =>
    `gives ${showNumber(sign * valueOf(site) + 0)}${isFeasible(site, problem.limits) ? "" : " and breaks a limit"}`;
  return findingsOn("priorRuns", {
    "prior-runs-differ":
      `The simulator disagrees with ${wrong.length} of the ${checked.size} prior runs that were made again. ` +
      `At (${showAll(problem.space.decode(problem.domain.snap(prior.x)))}) the prior run ${outcomeOf(prior)}, ` +
      `but the simulator now ${own.count > 0 ? outcomeOf(own) : "fails"}. Has the model changed?` +
      (dropped.length > 0 ? ` The other ${dropped.length} were left out.` : ""),
  });
}
