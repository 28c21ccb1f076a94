// A front in words, for the terminal and the report alike. People count its designs from 1.
import {
  digitsFor,
  listed,
  showAll,
  showEstimate,
  showInterval,
  showNumber,
  showPercent,
  showShare,
} from "../../core/messages/format.js";
import { indexOfLeast } from "../../core/numerics/vectors.js";
import type { Json } from "../../run/journal/records.js";
import { objectivesIn, type NamedDesign, type NamedFront, type StatedObjective } from "../../study/objectives.js";
import { FEASIBILITY_HEADING } from "../../tradeoffs/warnings.js";
import { derivedLine, isUnfinished } from "../wording.js";

export const better = ({ goal }: StatedObjective): string => (goal === "maximize" ? "higher" : "lower");

/** The index of the design that is best in this objective. */
export const bestIn = (front: readonly NamedDesign[], { name, goal }: StatedObjective): number =>
  indexOfLeast(front.map(({ values }) => (goal === "maximize" ? -values[name] : values[name])));

export const restsOnModel = ({ basis }: NamedDesign): boolean => Object.values(basis).includes("model");

export const hasIntervals = (front: readonly NamedDesign[]): boolean =>
  front.some(({ intervals }) => Object.values(intervals).some(([low, high]) => low < high));

/** Without noise, a design simply meets the constraints. */
const surelyMeets = (design: NamedDesign) => design.feasibility === 1 && !hasIntervals([design]);

export function feasibilityLine(design: NamedDesign): string | undefined {
  if (design.feasibility === undefined) return undefined;
  const chance = surelyMeets(design) ? "" : ` with probability ${showPercent(design.feasibility)}`;
  const shares = Object.entries(design.passing ?? {}).map(
    ([constraint, share]) => ` Fresh builds that pass ${constraint}: ${showShare(share)}.`,
  );
  return `It meets the constraints${design.passing ? " on the mean" : ""}${chance}.${shares.join("")}`;
}

export const ownRuns = ({ runs }: NamedDesign) => `${runs} run${runs === 1 ? "" : "s"}`;

/** What a design's estimates rest on, in a few words. */
function showBasis(design: NamedDesign): string {
  const kinds = Object.values(design.basis);
  const sources = [kinds.includes("runs") && ownRuns(design), kinds.includes("model") && "the model"];
  return sources.filter(Boolean).join(" and ") || "its parameters";
}

/** An estimate with its interval, short enough for a table's cell. */
export function showCell({ values, intervals }: NamedDesign, name: string): string {
  const [value, interval] = [values[name], intervals[name]];
  if (interval[0] === interval[1]) return showNumber(value, 5);
  const range = interval.every(Number.isFinite) ? showInterval(value, interval) : "no interval";
  return `${showNumber(value, digitsFor(value, interval))} (${range})`;
}

export function headline(result: NamedFront, objectives: readonly StatedObjective[]): string {
  const { length } = result.front;
  const names = listed(objectives.map(({ name }) => name));
  const front = isUnfinished(result) ? "The front so far" : "The front";
  if (length === 0) return `${front} is empty: the study has no design to offer.`;
  if (length === 1) return `${front} has one design: no other that was found does better in any of ${names}.`;
  return `${front} has ${length} designs that trade ${names}. None beats another in every objective.`;
}

/** The rows of a table of these designs, with its header first. */
export function designRows(
  { front, knee }: NamedFront,
  objectives: readonly StatedObjective[],
  indices = [...front.keys()],
) {
  const hasLimits = front.some(({ feasibility }) => feasibility !== undefined);
  const areSure = front.every(surelyMeets);
  const header = objectives.map((objective) => `${objective.name} (${better(objective)} is better)`);
  return [
    ["Design", ...header, "Rests on", ...(hasLimits ? [FEASIBILITY_HEADING] : [])],
    ...indices.map((k) => [
      `${k + 1}${k === knee && front.length > 1 ? " (knee)" : ""}`,
      ...objectives.map(({ name }) => showCell(front[k], name)),
      showBasis(front[k]),
      ...(hasLimits ? [areSure ? "yes" : showPercent(front[k].feasibility ?? 1)] : []),
    ]),
  ];
}

export const KNEE = "the compromise that comes nearest to the best of every objective";
export const MODEL = "a statistical model of all the runs";

/** One design in full, as indented lines. */
export function designLines(design: NamedDesign, definition: Json): string[] {
  const sources = { runs: `, from its own runs`, model: `, from ${MODEL}`, exact: "" };
  const lines = [
    showAll(design.x, 6),
    derivedLine(design, definition),
    ...objectivesIn(definition).map(
      ({ name }) =>
        `${name}: ${showEstimate({ value: design.values[name], interval: design.intervals[name] })}${sources[design.basis[name]]}`,
    ),
    feasibilityLine(design),
  ];
  return lines.filter(Boolean).map((line) => `  ${line}`);
}
