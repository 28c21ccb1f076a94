import { showEstimate } from "../core/format.js";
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
  const { x, evaluations, failures, stopReason, warnings } = result;
  return [
    isUnfinished(result) ? "Best so far:" : "Best parameters:",
    ...showValues(x).map((line) => `  ${line}`),
    `${isUnfinished(result) ? "Unconfirmed" : "Confirmed"} value: ${showEstimate(result)}`,
    `Runs: ${evaluations}${failures > 0 ? `, of which ${failures} failed` : ""}; ${ENDINGS[stopReason]}.`,
    ...warnings.map((warning) => `Warning: ${printable(warning)}`),
  ].join("\n");
}
