import {
  digitsFor,
  showAll,
  showEstimate,
  showInterval,
  showNumber,
  showPercent,
  showShare,
  showValue,
} from "../core/messages/format.js";
import type { NamedResult } from "../library/types.js";
import type { ConstraintResult } from "../pipeline/types.js";
import { NO_DRAWS, posteriorIn, posteriorLines } from "../report/posterior/wording.js";
import {
  bindingLine,
  bindingNote,
  decisionLines,
  derivedLine,
  dispersionNotes,
  hasExactLimits,
  heldNote,
  isUnfinished,
  keptStart,
  limitVerdict,
  negativeLossNote,
  isYieldLimit,
  seeksYield,
  own,
  showPlaces,
  showRuns,
} from "../report/wording.js";
import type { Json } from "../run/journal/records.js";
import { isFront, type NamedFront } from "../study/objectives.js";
import type { AnyResult } from "../study/question.js";
import { frontLines } from "./front.js";
import { printable } from "./terminal.js";

const MOST_OTHERS = 5;

function optimizationLines(result: NamedResult, definition: Json): (string | undefined)[] {
  const { x, uncertainty = {}, constraints = [], fit, nextRunWorth, candidates } = result;
  const parameters = Object.entries(x).map(([name, value]) => {
    const known = own(uncertainty, name);
    if (!known || known.standardError === Infinity)
      return `  ${name} = ${showValue(value)}${known ? " (not determined)" : ""}`;
    const spread = `standard error ${showNumber(known.standardError, 2)}; 95% interval ${showInterval(Number(value), known.interval)}`;
    return `  ${name} = ${showValue(value, digitsFor(Number(value), known.interval))} (${spread})`;
  });
  const [valueName, show] = seeksYield(definition)
    ? ["yield", showShare]
    : [fit ? "value of the loss" : "value", showEstimate];
  const others = candidates
    .slice(1)
    .map(
      (one) =>
        `  ${showAll(one.x)}: ${fit ? "loss" : valueName} ${show(one)}${one.feasible === false ? "; infeasible" : ""}`,
    );
  const standing = (probability: number) =>
    hasExactLimits(result, definition)
      ? probability === 1
        ? "met"
        : "not met"
      : `met with probability ${showPercent(probability)}`;
  const conditionLines = (result.conditions ?? []).map(
    ({ condition, passing, tightest }) =>
      `  ${condition}: passed by ${showShare(passing)}${tightest ? `; tightest at ${showPlaces(tightest)}` : ""}`,
  );
  const limitLines = (one: ConstraintResult) => {
    const { constraint, probability, passing } = one;
    if (isYieldLimit(one, definition)) return [`${constraint}: ${showShare(one)}; ${standing(probability)}`];
    const note = bindingNote(one);
    return [
      `${constraint}: ${showEstimate(one)}; ${standing(probability)}${note ? `; it ${note}` : ""}`,
      passing && `  That limit is on the mean. Builds that pass it: ${showShare(passing)}`,
    ];
  };
  return [
    isUnfinished(result)
      ? "Best so far:"
      : result.feasible === false
        ? `The answer, which ${limitVerdict(result)}:`
        : keptStart(result)
          ? "Parameters, kept from the start:"
          : "Best parameters:",
    ...parameters,
    derivedLine(result, definition),
    heldNote(result, definition),
    ...dispersionNotes(result),
    `${isUnfinished(result) ? "Unconfirmed" : "Confirmed"} ${valueName}: ${show(result)}`,
    ...(seeksYield(definition) ? conditionLines : []),
    ...constraints.flatMap(limitLines),
    ...(seeksYield(definition) ? [] : conditionLines),
    bindingLine(result),
    others.length > 0 ? `Other ${fit ? "fits" : "optima"}:` : undefined,
    ...others.slice(0, MOST_OTHERS),
    others.length > MOST_OTHERS ? `  and ${others.length - MOST_OTHERS} more, in result.json` : undefined,
    negativeLossNote(result),
    nextRunWorth === undefined ? undefined : `One more run is worth ${showNumber(nextRunWorth, 3)} after its cost.`,
  ];
}

function answerLines(result: AnyResult, definition: Json, strategy: Json): (string | undefined)[] {
  if (isFront(definition)) return frontLines(result as NamedFront, definition);
  const posterior = posteriorIn(result);
  if (posterior) return posteriorLines(posterior, definition);
  if (strategy.posterior) return [NO_DRAWS];
  return definition.kind === "optimize"
    ? optimizationLines(result as NamedResult, definition)
    : decisionLines(result, definition);
}

/** `strategy` tells whether an unfinished study was meant to give a posterior. */
export function summarize(result: AnyResult, definition: Json, strategy: Json = {}, budget?: number): string {
  const answer = answerLines(result, definition, strategy);
  return printable(
    [...answer, showRuns(result, budget), ...result.warnings.map((warning) => `Warning: ${warning}`)]
      .filter(Boolean)
      .join("\n"),
  );
}
