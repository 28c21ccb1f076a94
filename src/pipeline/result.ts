// Puts a search's findings into the user's parameters and sign, with the warnings that they call for.
import { assess } from "../calibration/assessment.js";
import type { Site } from "../core/archive.js";
import { StudyError } from "../core/messages/errors.js";
import { isFeasible } from "../core/feasibility.js";
import { findingsOn, type Finding } from "../core/messages/findings.js";
import { showAll, showNumber, showPercent } from "../core/messages/format.js";
import { sum } from "../core/numerics/vectors.js";
import type { ParameterValues } from "../core/space/space.js";
import { signed, type Estimate } from "../core/statistics/summaries.js";
import { siteIntervals, valueInterval, type ValueInterval } from "../surrogate/index.js";
import { haltedUnconfirmed, type Candidate, type StopReason } from "../problem/result.js";
import { archiveOf } from "../run/archive.js";
import type { Halt, EpochContext, Plan, Run, Untallied } from "../run/task.js";
import { Incumbent } from "./steps/incumbent.js";
import type { Setup } from "./steps/state.js";
import type { Conclusion, TwoPhaseSearch } from "./two-phase.js";
import type { ConstraintResult, SearchResult } from "./types.js";
import { bindingBoundFindings, rareValueFindings } from "./warnings.js";

type Result = Untallied<SearchResult>;

export class Reporter {
  constructor(
    private readonly setup: Setup,
    private readonly search: TwoPhaseSearch,
    private readonly inputFindings: readonly Finding[],
  ) {}

  *plan(epoch: EpochContext): Plan<Result> {
    const conclusion = yield* this.search.plan();
    const { chosen, others, confirmed, stopReason } = conclusion;
    const { problem, settings, criterion } = this.setup;
    const { archive } = this.search;
    const searched = archive.at(confirmed.x);
    const evidence = [confirmed, chosen, searched].find(({ count }) => count > 0);
    if (!evidence) throw new StudyError(`All ${confirmed.failures} runs at the best point found failed.`);
    const sites = [...new Set([confirmed, searched])];
    const [failures, count] = (["failures", "count"] as const).map((key) => sum(sites.map((site) => site[key])));
    const mean = criterion ? undefined : this.meanAtAnswer(evidence, archive.sites, this.setup.sign);
    const candidates = [
      this.candidate(evidence, evidence === confirmed, mean),
      ...others.map(({ runs, isSingle }) => this.candidate(runs, isSingle === true)),
    ];
    const hasSearched = stopReason !== "flat" && archive.successful().length > 1;
    const findings = [
      ...findingsOn("study", {
        unconfirmed:
          evidence !== confirmed && "No confirming run succeeded, so the value comes from the search and may flatter.",
      }),
      ...findingsOn("answer", {
        "failed-runs":
          evidence === confirmed &&
          failures > 0 &&
          `${failures} of ${failures + count} runs at the answer failed. The value covers the others only.`,
      }),
      ...findingsOn("objective", {
        flat:
          stopReason === "flat" &&
          "The output never varied, so the answer is arbitrary. Check that the parameters reach the simulator.",
      }),
      ...(mean ? rareValueFindings("objective", "The objective", mean, evidence.count) : []),
      ...(hasSearched ? this.startFindings(conclusion) : []),
      ...this.tieFindings(candidates.slice(1).filter((_, k) => !others[k].isBeaten)),
      ...findingsOn("statistic", {
        "needs-budget":
          settings.statistic &&
          !candidates[0].interval.every(Number.isFinite) &&
          `A closed interval for this statistic needs ${criterion!.wantedRuns} fresh runs. Raise the budget, or confirmation.`,
      }),
      ...(hasSearched && !problem.calibration ? bindingBoundFindings(problem, evidence.x, archive.sites) : []),
    ];
    const result = this.result(evidence, candidates, stopReason, findings);
    if (!problem.calibration) return result;
    const context = {
      ...problem,
      noise: settings.noise,
      archive,
      groupSize: criterion?.groupSize ?? 1,
      answer: evidence,
      hasLimits: problem.limits.length > 0,
    };
    const assessment = yield* assess(problem.calibration, context, epoch);
    return { ...result, ...assessment, findings: [...result.findings, ...assessment.findings] };
  }

  unfinished(halt: Halt, runs: readonly Run[]): Result {
    const { archive, incumbent } = this.search.hasAnswer ? this.search : this.everyRun(runs);
    const best = incumbent.current;
    if (!best) throw new StudyError("The study was stopped before it had an answer.");
    const site = archive.at(best.x);
    const { problem } = this.setup;
    const unknown: Estimate = {
      value: problem.penalized?.plain(best.estimate, problem.domain.snap(best.x)) ?? best.estimate,
      interval: [-Infinity, Infinity],
    };
    const candidate = this.candidate(site, !this.search.hasAnswer, site.count === 0 ? unknown : undefined);
    return this.result(site, [candidate], halt, [haltedUnconfirmed(halt)]);
  }

  /** The search sees a request's runs only when all are done, and Phase I may be one request. These are single runs. */
  private everyRun(runs: readonly Run[]): Pick<TwoPhaseSearch, "archive" | "incumbent"> {
    const { sign, settings, problem, priorRuns } = this.setup;
    const hasOwn = runs.some(({ value }) => value !== undefined);
    const archive = hasOwn ? archiveOf(runs, sign) : archiveOf(priorRuns, sign);
    return { archive, incumbent: new Incumbent(archive, settings.noise === "none" ? "none" : "white", problem.limits) };
  }

  private startFindings({ confirmed, tiesWithStart }: Conclusion): Finding[] {
    const { start, problem } = this.setup;
    const isKept = start && String(problem.domain.snap(start)) === String(problem.domain.snap(confirmed.x));
    return findingsOn("start", {
      "start-kept": isKept && "No point was shown to be better than the start, so the answer is the start.",
      tie:
        !isKept &&
        tiesWithStart &&
        "Fresh runs could not show that the answer is better than the start. The start may be as good.",
    });
  }

  private tieFindings(ties: readonly Candidate<ParameterValues>[]): Finding[] {
    if (ties.length === 0) return [];
    const places = ties.map(({ x }) => `(${showAll(x)})`);
    const [judge, kind, kinds] = this.setup.problem.calibration
      ? ["data", "fit", "fits"]
      : ["runs", "optimum", "optima"];
    const what = ties.length === 1 ? `another ${kind}` : `${ties.length} other ${kinds}`;
    return findingsOn("answer", {
      tie:
        `The ${judge} cannot separate the answer from ${what}, at ${places.join(" and ")}. ` +
        `The answer's intervals cover its own ${kind} only. The summary and the report list the rest under "Other ${kinds}", and the result under candidates.`,
    });
  }

  private result(
    answer: Site,
    candidates: Candidate<ParameterValues>[],
    stopReason: StopReason,
    findings: Finding[],
  ): Result {
    const { x, value, interval, feasible } = candidates[0];
    const { space, domain } = this.setup.problem;
    const regions = this.search.regions.map(({ centre, radius }) => ({ x: space.decode(domain.snap(centre)), radius }));
    const all = [...findings, ...this.search.priorFindings, ...this.inputFindings];
    const result = { x, value, interval, stopReason, findings: all, candidates, regions };
    const { nextRunWorth } = this.search.incumbent;
    if (feasible === undefined) return nextRunWorth === undefined ? result : { ...result, nextRunWorth };
    const { sites } = this.search.archive;
    const constraints = this.setup.problem.constraints.map(({ text, outputs, limit, measure }): ConstraintResult => {
      const measured = sites.map((site) => measure.at(site));
      const mean = this.meanAtAnswer(measure.at(answer), measured, 1);
      const known = {
        constraint: text,
        value: mean.value,
        interval: mean.interval,
        probability: limit.assess([answer], this.setup.settings.noise === "none", sites)[0].chance,
      };
      const isUncertain = outputs.every((name) => this.setup.problem.derived.isUncertain(name));
      const found = `"${text}": at the answer it comes to ${showNumber(known.value, 4)}`;
      const missed =
        known.probability < 0.01
          ? `No point was found that meets ${found}. The answer is the nearest point, and is infeasible.`
          : `The answer is probably infeasible. It may miss ${found}, and is met with probability ${showPercent(known.probability)}.`;
      result.findings = [
        ...findingsOn(text, { infeasible: known.probability < 0.5 && missed }),
        ...result.findings,
        ...rareValueFindings(text, `The output of "${text}"`, mean, answer.count),
        ...findingsOn(text, {
          "limit-on-mean":
            isUncertain && `"${text}" depends on uncertain inputs, so it holds for the mean. Single runs may break it.`,
        }),
      ];
      return known;
    });
    return { ...result, feasible, constraints };
  }

  private meanAtAnswer(answer: Site, sites: readonly Site[], sign: 1 | -1): Estimate & ValueInterval {
    const { noise } = this.setup.settings;
    const value = answer.mean;
    return noise === "none"
      ? { value, interval: [value, value] }
      : { value, ...valueInterval(answer, sites, noise, sign) };
  }

  private meanOf(site: Site): Estimate {
    const { settings, sign } = this.setup;
    const value = site.mean;
    if (settings.noise === "none") return { value, interval: [value, value] };
    return { value, interval: siteIntervals([site, ...this.search.archive.sites], sign)(site) };
  }

  /** Where the search's values include the priors' penalty, the user is given the loss without it. */
  private plainLoss(site: Site): Estimate | undefined {
    const { calibration, penalized } = this.setup.problem;
    if (!calibration || !penalized || site.count === 0) return undefined;
    if (this.setup.settings.noise !== "none") return calibration.criterion(true).estimate(site);
    const value = calibration.score(site.outputs[0]);
    return { value, interval: [value, value] };
  }

  /** Fresh runs are single ones. Elsewhere a site's values may each be the statistic of a group already. */
  private candidate(site: Site, isFresh: boolean, known?: Estimate): Candidate<ParameterValues> {
    const { sign, criterion, problem } = this.setup;
    const size = isFresh ? 1 : (criterion?.groupSize ?? 1);
    const { value, interval } =
      this.plainLoss(site) ?? known ?? (criterion && size === 1 ? criterion.estimate(site) : this.meanOf(site));
    return {
      x: problem.space.decode(problem.domain.snap(site.x)),
      value: sign * value + 0,
      interval: signed(interval, sign),
      runs: size * site.count,
      ...(problem.limits.length > 0 && site.count > 0 && { feasible: isFeasible(site, problem.limits) }),
    };
  }
}
