// Results in words, for the terminal and the report alike.
import type { CalibrationResult } from "../calibration/types.js";
import { listed, listedInPart, showAll, showEstimate, showNumber, showPercent } from "../core/messages/format.js";
import { Space, type ParameterValues } from "../core/space/space.js";
import type { AllocateResult } from "../decisions/allocate/allocate.js";
import type { RolloutResult } from "../decisions/rollout/options.js";
import type { SelectResult } from "../decisions/select.js";
import type { SizeResult } from "../decisions/size/options.js";
import type { NamedResult } from "../library/types.js";
import type { ConstraintResult, SweepPlaces } from "../pipeline/types.js";
import { tolerancedIn } from "../problem/builds/tolerances.js";
import { yieldLimitText } from "../problem/builds/yield.js";
import type { StopReason } from "../problem/result.js";
import type { Json } from "../run/journal/records.js";
import type { AnyResult } from "../study/question.js";

const ENDINGS: Record<StopReason, string> = {
  budget: "the budget was used",
  converged: "the search converged",
  flat: "the output never varied",
  interrupted: "the study was interrupted",
  failing: "the simulator kept failing",
};

const PHASES: Readonly<Record<string, string | undefined>> = {
  phase1: "global search",
  phase2: "local search",
  enumeration: "comparing every point",
  choice: "choosing",
  estimate: "confirming",
  uncertainty: "measuring slopes",
  posterior: "learning the posterior",
  prediction: "predicting",
  confirmation: "confirming",
};

export const phaseName = (phase: string): string => PHASES[phase] ?? phase;

export const isUnfinished = ({ stopReason }: AnyResult): boolean =>
  stopReason === "interrupted" || stopReason === "failing";

export const keptStart = ({ findings }: AnyResult): boolean => findings.some(({ code }) => code === "start-kept");

/** How an infeasible answer stands to its limits. Noise may leave that in doubt. */
export const limitVerdict = ({ constraints = [] }: NamedResult): string =>
  constraints.some(({ probability }) => probability < 0.01) ? "misses a limit" : "may miss a limit";

/** A search may stop short of the budget, if the runs that were set aside for later steps turn out not to be needed. */
export function showRuns({ evaluations, failures, stopReason }: AnyResult, budget = evaluations): string {
  const failed = failures > 0 ? `, of which ${failures} failed` : "";
  return stopReason === "budget" && evaluations < budget
    ? `Runs: ${evaluations}${failed}; the search used its share of the budget of ${budget}.`
    : `Runs: ${evaluations}${failed}; ${ENDINGS[stopReason]}.`;
}

/** Whether each limit is simply met or missed, so that there is no mean or probability to speak of. */
export const hasExactLimits = ({ constraints = [] }: NamedResult, { noise }: { readonly noise?: unknown }): boolean =>
  noise === "none" && constraints.every(({ probability }) => probability === 0 || probability === 1);

/** Whether the study's value is a yield. */
export const seeksYield = (definition: { readonly yield?: unknown }): boolean => Array.isArray(definition.yield);

export const isYieldLimit = ({ constraint }: ConstraintResult, definition: { readonly yield?: unknown }): boolean =>
  constraint === yieldLimitText((definition.yield as { atLeast?: number } | undefined)?.atLeast ?? NaN);

/** Whether its runs differ by tolerances or uncertain inputs. */
export const hasBuilds = ({ parameters, uncertain = {} }: Json): boolean =>
  tolerancedIn(new Space(parameters as Space["parameters"])).length + Object.keys(uncertain as Json).length > 0;

const HERTZ = [
  { size: 1e9, unit: "GHz" },
  { size: 1e6, unit: "MHz" },
];
const MOST_PLACES = 4;

/** Touchstone and ngspice give `frequency` in hertz. A smaller one may be in any unit, and is left as it is. */
export function unitOf(axis: string | undefined, values: readonly number[]): { size: number; unit: string } {
  const fitting = HERTZ.find(({ size }) => axis === "frequency" && values.some((value) => value >= size));
  return fitting ?? { size: 1, unit: "" };
}

/** As in "frequency = 130 and 162 MHz". */
export function showPlaces({ axis, values }: SweepPlaces): string {
  const { size, unit } = unitOf(axis, values);
  const shown = values.slice(0, MOST_PLACES).map((value) => showNumber(value / size));
  const lead = axis === undefined ? `position${values.length > 1 ? "s" : ""}` : `${axis} =`;
  if (values.length <= MOST_PLACES) return `${lead} ${listed(shown)} ${unit}`.trim();
  return `${lead} ${listedInPart(shown.with(-1, `${shown.at(-1)} ${unit}`.trim()), values.length)}`;
}

/** Whether a limit binds, and where. Results of earlier releases do not say. */
export function bindingNote({ binds, tightest, probability }: ConstraintResult): string | undefined {
  if (binds === undefined) return undefined;
  const place = tightest ? ` at ${showPlaces(tightest)}` : "";
  if (!binds) return `has room${place && `, and is tightest${place}`}`;
  return probability < 0.01 ? `is broken${place && ` most${place}`}` : `binds${place}`;
}

export const bindingLine = ({ bindingOnParameters: texts }: NamedResult): string | undefined =>
  texts && `Of the limits on parameters, ${listed(texts)} ${texts.length > 1 ? "bind" : "binds"}.`;

/** The discrete parameters that a calibration's intervals take for known. */
export function heldNote({ uncertainty = {} }: Partial<CalibrationResult>, { parameters }: Json): string | undefined {
  const held = new Space(parameters as Space["parameters"]).free.filter((name) => !Object.hasOwn(uncertainty, name));
  return held.length > 0 && Object.keys(uncertainty).length > 0
    ? `The intervals hold ${held.join(", ")} as fitted.`
    : undefined;
}

export function derivedLine(
  { derived = {} }: Pick<AnyResult, "derived">,
  { uncertain = {} }: Json,
): string | undefined {
  if (Object.keys(derived).length === 0) return undefined;
  const note = Object.keys(uncertain as Json).length > 0 ? ", with uncertain inputs at their medians" : "";
  return `Derived values${note}: ${showAll(derived, 6)}`;
}

/** The negative binomials' fitted dispersions. An infinite one is null in a stored result. */
export function dispersionNotes({ dispersion = {} }: Partial<CalibrationResult>): string[] {
  return Object.entries(dispersion).map(([output, { value, interval }]) => {
    const [k, low, high] = [value, ...interval].map((one) => (Number.isFinite(one) ? showNumber(one, 3) : "infinity"));
    const meaning = Number.isFinite(value) ? "" : ", so these counts vary no more than Poisson counts do";
    return `The dispersion of ${output} is fitted as ${k} (95% interval ${low} to ${high})${meaning}.`;
  });
}

/** Why a fit's loss, or its interval, is below 0. */
export function negativeLossNote({ fit, candidates }: NamedResult): string | undefined {
  const isBelow = candidates.some(({ interval: [low] }) => Number.isFinite(low) && low < 0);
  if (!fit || !isBelow) return undefined;
  return (
    "The loss is estimated from noisy runs, with an equal margin on each side, so its interval can reach below 0. " +
    "Read a negative figure as 0: these runs cannot tell that fit from a perfect one. More fresh runs (confirmation) narrow the interval."
  );
}

/** A study file's designs and players have names; the library's have numbers. */
export const designName = ({ designs }: Json, index: number): string =>
  Array.isArray(designs) ? `${index}: ${showAll(designs[index] as ParameterValues)}` : String(index);
export const playerName = ({ players }: Json, index: number): string =>
  Array.isArray(players) ? String(players[index]) : `player ${index}`;

export function showControl(control: unknown): string {
  if (typeof control === "object" && !Array.isArray(control)) return showAll(control as ParameterValues);
  return `control = ${[control as number]
    .flat()
    .map((value) => showNumber(value, 4))
    .join(", ")}`;
}

/** The answer to a decision, a sentence a line. */
export function decisionLines(result: AnyResult, definition: Json): string[] {
  return [...answerLines(result, definition), derivedLine(result, definition) ?? []].flat();
}

function answerLines(result: AnyResult, definition: Json): string[] {
  const isExact = definition.noise === "none";
  if (definition.kind === "select") {
    const { index, pcs, feasible, estimates } = result as SelectResult;
    const isCertain = (chance: number) => isExact && (chance === 0 || chance === 1);
    return [
      `${feasible ? "Best design" : "Nearest design, which is infeasible"}, counting from 0: number ${designName(definition, index)}`,
      `Its ${isExact ? "" : "mean "}value: ${showEstimate(estimates[index]!)}`,
      ...(isCertain(pcs)
        ? []
        : [`Probability that ${feasible ? "it is the best" : "none is feasible"}: ${showPercent(pcs)}`]),
      ...[estimates[index]!.probabilityFeasible ?? []]
        .flat()
        .filter((chance) => !isCertain(chance))
        .map((chance) => `Probability that it meets the constraints: ${showPercent(chance)}`),
    ];
  }
  if (definition.kind === "size") {
    const answer = result as SizeResult<unknown>;
    const control = showControl(answer.control);
    return [
      `Smallest that meets the limit: ${String(definition.resource)} = ${answer.resource}${control && `, with ${control}`}`,
      `${isExact ? "Value" : "Mean value"} there: ${showEstimate(answer)}`,
    ];
  }
  if (definition.kind === "rollout") {
    const { index, pcs, qFactors } = result as RolloutResult;
    return [
      `Best action: number ${index}`,
      `Its expected cost: ${showEstimate(qFactors[index])}`,
      `Probability of correct selection: at least ${showPercent(pcs)}`,
    ];
  }
  const { allocation, bounds } = result as AllocateResult;
  const [low, high] = bounds.map((bound) => showNumber(bound));
  return [
    `Allocation: ${allocation.map((items, player) => `${playerName(definition, player)} ${items}`).join(", ")}`,
    bounds[0] === bounds[1]
      ? `Its cost is ${high}, and none is lower.`
      : `Its cost is at most ${high}, and none is below ${low}.`,
  ];
}

/** Users choose the names, and so may choose "constructor". */
export const own = <Value>(record: Readonly<Record<string, Value>>, name: string): Value | undefined =>
  Object.hasOwn(record, name) ? record[name] : undefined;
