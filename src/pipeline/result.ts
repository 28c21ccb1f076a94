// Puts a search's findings into the user's parameters and sign, with the warnings that they call for.
import { assess } from "../calibration/assessment.js";
import type { Site } from "../core/archive.js";
import { StudyError } from "../core/messages/errors.js";
import { isFeasible } from "../core/feasibility.js";
import { findingsOn, type Finding } from "../core/messages/findings.js";
import { showAll } from "../core/messages/format.js";
import { clamp, sum } from "../core/numerics/vectors.js";
import type { ParameterValues } from "../core/space/space.js";
import { signed, type Estimate } from "../core/statistics/summaries.js";
import { siteIntervals, valueInterval, type ValueInterval } from "../surrogate/index.js";
import { maximizesYield, type OutputConstraint } from "../problem/problem.js";
import { haltedUnconfirmed, type Candidate, type StopReason } from "../problem/result.js";
import { archiveOf } from "../run/archive.js";
import type { Halt, EpochContext, Plan, Run, Untallied } from "../run/task.js";
import { bindingOnParameters, placesOf, slackOf } from "./binding.js";
import { conditionsAt, infeasibleFinding, onMeanFinding, yieldLimitAt, type JudgedLimit } from "./limits.js";
import { formulationFor } from "./methods/through-formulas.js";
import { modelledBuilds } from "./modelled-builds.js";
import { estimateIn, sharesAt, type Shares } from "./shares.js";
import { Incumbent } from "./steps/incumbent.js";
import type { Setup } from "./steps/state.js";
import type { Conclusion, TwoPhaseSearch } from "./two-phase.js";
import type { SearchResult } from "./types.js";
import { bindingBoundFindings, flatYieldSentence, rareValueFindings } from "./warnings.js";

type Result = Untallied<SearchResult>;

export class Reporter {
  private confirmed: { readonly runs: Site; readonly shares: Shares } | undefined;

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
    if (problem.builds?.isExact && problem.limits.length + Number(maximizesYield(problem)) > 0 && !criterion) {
      const modelled = modelledBuilds(formulationFor(this.setup, evidence), problem.domain, archive.sites, evidence);
      this.confirmed = { runs: evidence, shares: sharesAt(problem, evidence, modelled) };
    }
    const sites = [...new Set([confirmed, searched])];
    const [failures, count] = (["failures", "count"] as const).map((key) => sum(sites.map((site) => site[key])));
    const mean =
      criterion || maximizesYield(problem) ? undefined : this.meanAtAnswer(evidence, archive.sites, this.setup.sign);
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
          `${failures} of ${failures + count} runs at the answer failed. ` +
            (problem.yield
              ? "Each counts as a build that does not pass. The search learns only from runs that answer, so a higher yield may lie elsewhere."
              : "The value covers the others only."),
      }),
      ...findingsOn("objective", {
        flat:
          stopReason === "flat" &&
          (maximizesYield(problem)
            ? flatYieldSentence(evidence.mean !== 0)
            : "The output never varied, so the answer is arbitrary. Check that the parameters reach the simulator."),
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
    const result = this.result(evidence, evidence === confirmed || !criterion, candidates, stopReason, findings);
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
    // A model's guess at a yield may lie beyond 0 or 1.
    const unknown: Estimate = maximizesYield(problem)
      ? { value: clamp(best.estimate, -1, 0), interval: [-1, 0] }
      : {
          value: problem.penalized?.plain(best.estimate, problem.domain.snap(best.x)) ?? best.estimate,
          interval: [-Infinity, Infinity],
        };
    const candidate = this.candidate(site, !this.search.hasAnswer, site.count === 0 ? unknown : undefined);
    return this.result(site, !this.search.hasAnswer || !this.setup.criterion, [candidate], halt, [
      haltedUnconfirmed(halt),
    ]);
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
        // A few builds that pass or fail can show little, where a model that they bore out has shown the way.
        !(maximizesYield(problem) && this.sharesAt(confirmed)().isModelled) &&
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

  /** Unless its runs `areSingle`, each of the answer's values is the statistic of a group. */
  private result(
    answer: Site,
    areSingle: boolean,
    candidates: Candidate<ParameterValues>[],
    stopReason: StopReason,
    findings: Finding[],
  ): Result {
    const { x, value, interval, feasible } = candidates[0];
    const { problem } = this.setup;
    const { space, domain } = problem;
    const regions = this.search.regions.map(({ centre, radius }) => ({ x: space.decode(domain.snap(centre)), radius }));
    const all = [...findings, ...this.search.priorFindings, ...this.inputFindings];
    const share = problem.yield &&
      answer.count > 0 && {
        yield: estimateIn(this.sharesAt(answer)()),
        conditions: conditionsAt(problem, answer, this.search.archive.sites, this.sharesAt(answer)),
      };
    const binding = bindingOnParameters(problem, answer.x);
    const result = {
      x,
      value,
      interval,
      ...share,
      stopReason,
      findings: all,
      candidates,
      regions,
      ...(binding.length > 0 && { bindingOnParameters: binding }),
    };
    const { nextRunWorth } = this.search.incumbent;
    if (feasible === undefined) return nextRunWorth === undefined ? result : { ...result, nextRunWorth };
    const judged = problem.constraints.map((constraint) =>
      constraint.isYield
        ? yieldLimitAt(problem, this.sharesAt(answer)(), constraint)
        : this.limitAt(answer, areSingle, constraint),
    );
    const ofLimits = judged.flatMap((one) => one.findings);
    const isGrave = ({ code }: Finding) => code === "infeasible";
    return {
      ...result,
      findings: [...ofLimits.filter(isGrave).reverse(), ...all, ...ofLimits.filter((one) => !isGrave(one))],
      feasible,
      constraints: judged.map(({ known }) => known),
    };
  }

  private limitAt(answer: Site, areSingle: boolean, constraint: OutputConstraint): JudgedLimit {
    const { text, limit, measure } = constraint;
    const { problem, settings } = this.setup;
    const { sites } = this.search.archive;
    const measured = sites.map((site) => measure.at(site));
    const mean = this.meanAtAnswer(measure.at(answer), measured, 1);
    const probability = limit.assess([answer], settings.noise === "none", sites)[0].chance;
    const passing = problem.derived.isDrawn && areSingle ? this.sharesAt(answer)([constraint.comparison!]) : undefined;
    const isUncertain = constraint.outputs.every((name) => problem.derived.isUncertain(name));
    const slack = slackOf(limit, answer, sites);
    const tightest = placesOf(problem, constraint.comparison!, answer, sites, slack);
    return {
      known: {
        constraint: text,
        ...estimateIn(mean),
        probability,
        ...(passing && { passing: estimateIn(passing) }),
        binds: limit.at(answer).mean >= -slack,
        ...(tightest && { tightest }),
      },
      findings: [
        ...(probability < 0.5 ? [infeasibleFinding(text, mean.value, probability)] : []),
        ...rareValueFindings(text, `The output of "${text}"`, mean, answer.count),
        ...(passing && (passing.value < 1 || isUncertain) ? [onMeanFinding(text, passing, settings)] : []),
      ],
    };
  }

  private sharesAt(runs: Site): Shares {
    return runs === this.confirmed?.runs ? this.confirmed.shares : sharesAt(this.setup.problem, runs);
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
    const share = problem.yield && site.count > 0 ? this.sharesAt(site)() : undefined;
    // A yield's limit goes by its share, which unlike the mean counts the runs that failed.
    const others = problem.constraints.flatMap(({ isYield, limit }) => (isYield ? [] : limit));
    const feasible = isFeasible(site, others) && (share?.value ?? 0) >= (problem.yield?.atLeast ?? 0);
    return {
      x: problem.space.decode(problem.domain.snap(site.x)),
      ...(share && maximizesYield(problem)
        ? estimateIn(share)
        : { value: sign * value + 0, interval: signed(interval, sign) }),
      runs: size * site.count,
      ...(problem.limits.length > 0 && site.count > 0 && { feasible }),
    };
  }
}
