import { showEstimate, showInterval, showNumber, showPercent } from "../core/format.js";
import type { NamedResult } from "../pipeline/task.js";
import type { StopReason } from "../pipeline/types.js";
import { printable, showValues } from "./terminal.js";

const ENDINGS: Record<StopReason, string> = {
  budget: "the budget was used",
  converged: "the search converged",
  flat: "the output never varied",
  interrupted: "the study was interrupted",
  failing: "the simulator kept failing",
};

export const isUnfinished = ({ stopReason }: NamedResult): boolean =>
  stopReason === "interrupted" || stopReason === "failing";

export function summarize(result: NamedResult): string {
  const { x, evaluations, failures, stopReason, warnings, uncertainty = {}, constraints = [], fit } = result;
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
      (one) =>
        `${printable(one.constraint)}: ${showEstimate(one)}; met with probability ${showPercent(one.probability)}`,
    ),
    `Runs: ${evaluations}${failures > 0 ? `, of which ${failures} failed` : ""}; ${ENDINGS[stopReason]}.`,
    ...warnings.map((warning) => `Warning: ${printable(warning)}`),
  ].join("\n");
}
