// What an optimization found, in plain words.
import { showEstimate, showInterval, showNumber, showPercent, showValue } from "../core/messages/format.js";
import { quantile, standardDeviation } from "../core/statistics/summaries.js";
import { markup, paragraph, table, type Content } from "./html.js";
import type { SearchRecord } from "./search.js";
import { heldNote, isUnfinished } from "./wording.js";

function meaning({ definition, valueName }: SearchRecord, strategy: Readonly<Record<string, unknown>>): string {
  const statistic = (strategy.statistic ?? {}) as Record<string, number | undefined>;
  if (statistic.quantile) return `the ${showPercent(statistic.quantile)} quantile of the ${valueName}`;
  if (statistic.worstOf) return `the expected worst ${valueName} of ${statistic.worstOf} runs`;
  if (statistic.meanPlusDeviations)
    return `the mean ${valueName}, made worse by ${statistic.meanPlusDeviations} standard deviations,`;
  if (definition.noise === "none") return `the ${valueName}`;
  const fit = strategy.fit ?? (definition.observed?.loss === "envelope" ? "each-run" : "mean");
  return definition.observed && fit === "mean" ? "the loss of the mean output" : `the mean ${valueName}`;
}

function parameterTable({ result, bestRun, space }: SearchRecord): Content {
  const { uncertainty = {} } = result ?? {};
  const hasErrors = Object.keys(uncertainty).length > 0;
  const rows = Object.entries(result?.x ?? bestRun!.parameters).map(([name, value]) => {
    const parameter = space.parameters[name];
    const range =
      "value" in parameter
        ? "fixed"
        : "choices" in parameter
          ? `one of ${parameter.choices.length}`
          : `${showNumber(parameter.min)} to ${showNumber(parameter.max)}`;
    const known = Object.hasOwn(uncertainty, name) ? uncertainty[name] : undefined;
    const errors = !known
      ? ["", ""]
      : known.standardError === Infinity
        ? ["not determined", ""]
        : [showNumber(known.standardError, 2), showInterval(Number(value), known.interval)];
    return [name, showValue(value), ...(hasErrors ? errors : []), range];
  });
  return table(["Parameter", "Best value", ...(hasErrors ? ["Standard error", "95% interval"] : []), "Searched"], rows);
}

function luck({ bestRun, definition, result, valueName }: SearchRecord): Content {
  if (!bestRun || !result || definition.noise === "none" || bestRun.value === result.value) return undefined;
  const fresh = isUnfinished(result)
    ? ""
    : ` The figure above comes from ${result.candidates[0].runs} fresh runs that played no part in the search.`;
  return paragraph(
    `The best single run, number ${bestRun.id}, had a ${valueName} of ${showNumber(bestRun.value, 4)}. ` +
      `One run is noisy, and the best of many owes much to luck, so a repeat would not match it.${fresh}`,
  );
}

/**
 * Judged by whether the last quarter of the search's runs were still better than all before, by more than noise
 * explains.
 */
function outlook({ result, successes, sign, definition, space }: SearchRecord): string {
  const { stopReason, uncertainty = {} } = result!;
  if (isUnfinished(result!)) return "The study has not finished. Run it again to resume.";
  if (stopReason === "flat") return "More budget will not help until the output responds to the parameters.";
  if (stopReason === "converged") return "More budget is unlikely to help here: the search ended before its runs did.";
  const errors = Object.values(uncertainty);
  if (errors.length > 0 && definition.noise !== "none" && definition.observed?.loss !== "envelope") {
    return errors.every(({ fromData, fromSimulation }) => fromSimulation <= fromData / 2)
      ? "More budget would change little: nearly all the doubt about the parameters comes from the data."
      : "More budget is likely to help: the simulator's noise still adds much to the doubt about the parameters.";
  }
  const values = successes.filter(({ phase }) => phase.startsWith("phase")).map(({ value }) => sign * value);
  const quarter = Math.floor(values.length / 4);
  if (values.length < 40 * Math.max(1, space.dimension))
    return "More budget is likely to help: the search had few runs for so many parameters.";
  // The better runs of each quarter: the others may be exploring on purpose.
  const levels = [0, 1, 2, 3].map((k) =>
    quantile(values.slice(k * quarter, (k + 1) * quarter), definition.noise === "none" ? 0 : 0.25),
  );
  // An answer that was displaced has runs of this phase too. The last ones are at the final answer.
  const estimates = successes.filter(({ phase }) => phase === "estimate");
  const confirming = estimates.filter(({ point }) => String(point) === String(estimates.at(-1)!.point));
  const noise = standardDeviation(confirming.map(({ value }) => value));
  const isImproving =
    Math.min(...levels.slice(0, 3)) - levels[3] >
    Math.max(noise * (0.5 + 2 / Math.sqrt(quarter)), 1e-6 * Math.abs(values[0] - levels[3]));
  if (isImproving) return "More budget is likely to help: the last quarter of the search was still improving.";
  const refinement =
    definition.noise === "none"
      ? ""
      : " More would refine it and narrow the interval, to about half with four times the runs.";
  return `More budget is unlikely to change the answer much: the search had levelled off.${refinement}`;
}

export function opening(record: SearchRecord, strategy: Readonly<Record<string, unknown>>, warnings: Content): Content {
  const { result, bestRun, valueName } = record;
  if (!result && !bestRun) return [paragraph("No run has succeeded yet."), warnings];
  const headline = result
    ? `At the best parameters ${isUnfinished(result) ? "so far" : "found"}, ${meaning(record, strategy)} is ${showEstimate(result)}.`
    : `There is no answer yet. The best single run, which may be luck, had a ${valueName} of ${showNumber(bestRun!.value, 4)}.`;
  const constraints = result?.constraints?.map((one) => [
    one.constraint,
    showEstimate(one),
    showPercent(one.probability),
  ]);
  return [
    markup`<p class="answer">${headline}</p>`,
    warnings,
    result && paragraph(outlook(record)),
    luck(record),
    parameterTable(record),
    result?.uncertainty && paragraph(heldNote(result, record.definition)),
    constraints && table(["Constraint", "Mean at the answer", "Probability that it is met"], constraints),
  ];
}
