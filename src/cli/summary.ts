import { showEstimate, showInterval, showNumber, showPercent } from "../core/format.js";
import type { NamedResult } from "../pipeline/task.js";
import { decisionLines, isUnfinished, showRuns } from "../report/wording.js";
import type { Json } from "../run/journal/records.js";
import type { AnyResult } from "../study/question.js";
import { printable, showValues } from "./terminal.js";

function optimizationLines(result: NamedResult): string[] {
  const { x, uncertainty = {}, constraints = [], fit, nextRunWorth } = result;
  const errors = Object.entries(x).map(([name, value]) => {
    if (!Object.hasOwn(uncertainty, name)) return "";
    const { standardError, interval } = uncertainty[name];
    return standardError < Infinity
      ? ` ± ${showNumber(standardError, 2)} (95% interval ${showInterval(Number(value), interval)})`
      : " (not determined)";
  });
  return [
    isUnfinished(result) ? "Best so far:" : "Best parameters:",
    ...showValues(x).map((line, k) => `  ${line}${errors[k]}`),
    `${isUnfinished(result) ? "Unconfirmed" : "Confirmed"} value${fit ? " of the loss" : ""}: ${showEstimate(result)}`,
    ...constraints.map(
      (one) => `${one.constraint}: ${showEstimate(one)}; met with probability ${showPercent(one.probability)}`,
    ),
    ...(nextRunWorth === undefined ? [] : [`One more run is worth ${showNumber(nextRunWorth, 3)} after its cost.`]),
  ];
}

export function summarize(result: AnyResult, definition: Json): string {
  const answer =
    definition.kind === "optimize" ? optimizationLines(result as NamedResult) : decisionLines(result, definition);
  return printable(
    [...answer, showRuns(result), ...result.warnings.map((warning) => `Warning: ${warning}`)].join("\n"),
  );
}
