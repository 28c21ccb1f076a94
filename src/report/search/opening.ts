// What an optimization found, in plain words.
import {
  showAll,
  showEstimate,
  showInterval,
  showNumber,
  showPercent,
  showShare,
  showValue,
} from "../../core/messages/format.js";
import type { Parameter } from "../../core/space/space.js";
import { quantile, standardDeviation } from "../../core/statistics/summaries.js";
import type { Definition } from "../../library/task.js";
import type { NamedResult } from "../../library/types.js";
import type { ConstraintResult } from "../../pipeline/types.js";
import { tolerancedIn, toleranceOf } from "../../problem/builds/tolerances.js";
import type { Json } from "../../run/journal/records.js";
import { shorten } from "../figure.js";
import { markup, paragraph, table, type Content } from "../html.js";
import type { SearchRecord } from "./search.js";
import {
  bindingLine,
  bindingNote,
  derivedLine,
  showPlaces,
  dispersionNotes,
  hasExactLimits,
  heldNote,
  isUnfinished,
  keptStart,
  limitVerdict,
  negativeLossNote,
  own,
  isYieldLimit,
  seeksYield,
} from "../wording.js";

const MOST_IN_HEADLINE = 6;
/** The probability from which a limit counts as met, or as missed: the level of the intervals. */
const SETTLED = 0.95;

function meaning({ definition, valueName, isExact }: SearchRecord, strategy: Json): string {
  const statistic = (strategy.statistic ?? {}) as Record<string, number | undefined>;
  if (statistic.quantile) return `the ${showPercent(statistic.quantile)} quantile of the ${valueName}`;
  if (statistic.worstOf) return `the expected worst ${valueName} of ${statistic.worstOf} runs`;
  if (statistic.meanPlusDeviations)
    return `the mean ${valueName}, made worse by ${statistic.meanPlusDeviations} standard deviations,`;
  if (isExact || seeksYield(definition)) return `the ${valueName}`;
  const fit = strategy.fit ?? (definition.observed?.loss === "envelope" ? "each-run" : "mean");
  return definition.observed && fit === "mean" ? "the loss of the mean output" : `the mean ${valueName}`;
}

function showTolerance(parameter: Parameter): string {
  const { deviation, within } = toleranceOf(parameter) ?? {};
  return within ? `within ±${within}` : deviation ? `standard deviation ${deviation}` : "none";
}

function parameterTable({ result, bestRun, space }: SearchRecord): Content {
  const { uncertainty = {} } = result ?? {};
  const hasErrors = Object.keys(uncertainty).length > 0;
  const hasTolerances = tolerancedIn(space).length > 0;
  const rows = Object.entries(result?.x ?? bestRun!.parameters).map(([name, value]) => {
    const parameter = space.parameters[name];
    const range =
      "value" in parameter
        ? "fixed"
        : "choices" in parameter
          ? `one of ${parameter.choices.length}`
          : `${showNumber(parameter.min)} to ${showNumber(parameter.max)}${parameter.series ? `, in ${parameter.series}` : parameter.step ? `, in steps of ${parameter.step}` : ""}`;
    const known = own(uncertainty, name);
    const errors = !known
      ? ["", ""]
      : known.standardError === Infinity
        ? ["not determined", ""]
        : [showNumber(known.standardError, 2), showInterval(Number(value), known.interval)];
    return [
      name,
      showValue(value),
      ...(hasErrors ? errors : []),
      range,
      ...(hasTolerances ? [showTolerance(parameter)] : []),
    ];
  });
  return table(
    [
      "Parameter",
      hasTolerances ? "Nominal value" : "Best value",
      ...(hasErrors ? ["Standard error", "95% interval"] : []),
      "Searched",
      ...(hasTolerances ? ["Tolerance"] : []),
    ],
    rows,
  );
}

function luck({ bestRun, definition, isExact, limits, result, valueName }: SearchRecord): Content {
  if (seeksYield(definition) || !bestRun || !result || isExact || bestRun.value === result.value) return undefined;
  const fresh = isUnfinished(result)
    ? ""
    : ` The figure above comes from ${result.candidates[0].runs} fresh runs that played no part in the search.`;
  return paragraph(
    `The best single run${limits.length > 0 && result.feasible ? " at a feasible point" : ""}, number ${bestRun.id}, had a ${valueName} of ${showNumber(bestRun.value, 4)}. ` +
      `One run is noisy, and the best of many owes much to luck, so a repeat would not match it.${fresh}`,
  );
}

/**
 * Judged by whether the last quarter of the search's runs were still better than all before, by more than noise
 * explains.
 */
function outlook({ result, successes, sign, definition, space, isExact, infeasible }: SearchRecord): string {
  const { stopReason, uncertainty = {}, constraints = [] } = result!;
  if (isUnfinished(result!)) return "The study has not finished. Run it again to resume.";
  if (stopReason === "flat") return "More budget will not help until the output responds to the parameters.";
  const doubtful = constraints.find(({ probability }) => probability > 1 - SETTLED && probability < SETTLED);
  if (doubtful)
    return `More budget is likely to help: the runs have not settled whether the answer meets "${doubtful.constraint}".`;
  // Runs that are each 1 or 0 cannot show whether the search had levelled off.
  if (seeksYield(definition)) return "More budget would narrow the interval, and may find a higher yield.";
  if (stopReason === "converged") return "More budget is unlikely to help here: the search ended before its runs did.";
  const errors = Object.values(uncertainty);
  if (errors.length > 0 && definition.noise !== "none" && definition.observed?.loss !== "envelope") {
    return errors.every(({ fromData, fromSimulation }) => fromSimulation <= fromData / 2)
      ? "More budget would change little: nearly all the doubt about the parameters comes from the data."
      : "More budget is likely to help: the simulator's noise still adds much to the doubt about the parameters.";
  }
  const searching = successes.filter(({ phase }) => phase.startsWith("phase"));
  const values = searching.filter((run) => !infeasible.has(run)).map(({ value }) => sign * value);
  const quarter = Math.floor(values.length / 4);
  if (searching.length < 40 * Math.max(1, space.dimension))
    return "More budget is likely to help: the search had few runs for so many parameters.";
  if (quarter === 0) return "More budget may help: hardly any run of the search was at a feasible point.";
  // The better runs of each quarter: the others may be exploring on purpose.
  const levels = [0, 1, 2, 3].map((k) => quantile(values.slice(k * quarter, (k + 1) * quarter), isExact ? 0 : 0.25));
  // An answer that was displaced has runs of this phase too. The last ones are at the final answer.
  const estimates = successes.filter(({ phase }) => phase === "estimate");
  const confirming = estimates.filter(({ point }) => String(point) === String(estimates.at(-1)!.point));
  const noise = standardDeviation(confirming.map(({ value }) => value));
  const isImproving =
    Math.min(...levels.slice(0, 3)) - levels[3] >
    Math.max(noise * (0.5 + 2 / Math.sqrt(quarter)), 1e-6 * Math.abs(values[0] - levels[3]));
  if (isImproving) return "More budget is likely to help: the last quarter of the search was still improving.";
  const refinement = isExact
    ? ""
    : " More would refine it and narrow the interval, to about half with four times the runs.";
  return `More budget is unlikely to change the answer much: the search had levelled off.${refinement}`;
}

function valueSentence(record: SearchRecord, strategy: Json): string {
  const { result, bestRun, valueName, isExact, infeasible } = record;
  if (!result) {
    const doubt = infeasible.has(bestRun!)
      ? ", which misses a limit as all do,"
      : isExact
        ? ""
        : ", which may be luck,";
    return `There is no answer yet. The best single run${doubt} had a ${valueName} of ${showNumber(bestRun!.value, 4)}.`;
  }
  const place = isUnfinished(result)
    ? "At the best parameters so far"
    : result.feasible === false
      ? `At the answer, which ${limitVerdict(result)}`
      : keptStart(result)
        ? "At the start, which was kept"
        : "At the best parameters found";
  return `${place}, ${meaning(record, strategy)} is ${(seeksYield(record.definition) ? showShare : showEstimate)(result)}.`;
}

/** A modeller fits for the parameters. The loss means little by itself. */
function fitSentence({ result, bestRun, space }: SearchRecord): string {
  const values = result?.x ?? bestRun!.parameters;
  const names = space.free.length > 0 ? space.free : space.names;
  const shown = showAll(Object.fromEntries(names.slice(0, MOST_IN_HEADLINE).map((name) => [name, values[name]])));
  const rest = names.length > MOST_IN_HEADLINE ? `, and ${names.length - MOST_IN_HEADLINE} more below` : "";
  const lead = !result
    ? "There is no answer yet. The run nearest to the data has"
    : isUnfinished(result)
      ? "The best fit so far has"
      : keptStart(result)
        ? "No fit was shown to beat the start, which has"
        : "The best fit has";
  return `${lead} ${shown}${rest}.`;
}

function limitTables(result: NamedResult, definition: Definition): Content {
  const { constraints = [], conditions } = result;
  const areExact = hasExactLimits(result, definition);
  const hasShares = constraints.some(({ passing }) => passing);
  const columns: [heading: string, cellOf: (one: ConstraintResult) => string | undefined][] = [
    ["Constraint", ({ constraint }) => constraint],
    [
      areExact ? "At the answer" : "Mean at the answer",
      (one) => (isYieldLimit(one, definition) ? showShare : showEstimate)(one),
    ],
    areExact
      ? ["Met", ({ probability }) => (probability === 1 ? "yes" : "no")]
      : [
          `Probability that ${hasShares ? "the mean meets it" : "it is met"}`,
          ({ probability }) => showPercent(probability),
        ],
    ["Builds that pass", ({ passing }) => passing && showShare(passing)],
    ["Whether it binds", bindingNote],
  ];
  const used = columns.filter(([, cellOf]) => constraints.some((one) => cellOf(one) !== undefined));
  const hasPlaces = conditions?.some(({ tightest }) => tightest);
  return [
    constraints.length > 0 &&
      table(
        used.map(([heading]) => heading),
        constraints.map((one) => used.map(([, cellOf]) => cellOf(one))),
      ),
    conditions &&
      table(
        ["Condition of the yield", "Builds that pass", ...(hasPlaces ? ["Tightest at"] : [])],
        conditions.map(({ condition, passing, tightest }) => [
          condition,
          showShare(passing),
          ...(hasPlaces ? [tightest && showPlaces(tightest)] : []),
        ]),
      ),
  ];
}

export function opening(record: SearchRecord, strategy: Json, warnings: Content): Content {
  const { result, bestRun, definition } = record;
  if (!bestRun && !result) return [paragraph("No run has succeeded yet."), warnings];
  const headline = definition.observed ? fitSentence(record) : valueSentence(record, strategy);
  const aim = definition.goal === "maximize" ? "maximizes" : "minimizes";
  return [
    markup`<p class="answer">${headline}</p>`,
    warnings,
    definition.objective &&
      paragraph(`The study ${aim} `, markup`<code>${shorten(definition.objective.trim(), 2000)}</code>`, "."),
    parameterTable(record),
    result?.derived && paragraph(derivedLine(result, definition)),
    result?.uncertainty && paragraph(heldNote(result, definition)),
    result?.dispersion && paragraph(dispersionNotes(result).join(" ")),
    result && limitTables(result, definition),
    result?.bindingOnParameters && paragraph(bindingLine(result)),
  ];
}

/** What the opening leaves for later: a fit's loss, and whether more runs would help. */
export function verdict(record: SearchRecord, strategy: Json): Content {
  const { result, definition } = record;
  return (
    result && [
      definition.observed &&
        paragraph([valueSentence(record, strategy), negativeLossNote(result) ?? []].flat().join(" ")),
      paragraph(outlook(record)),
      luck(record),
    ]
  );
}
