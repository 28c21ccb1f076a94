// A front as the command gives it: a summary for the terminal, and front.csv.
import { evenlyPicked } from "../core/numerics/vectors.js";
import {
  bestIn,
  designLines,
  designRows,
  hasIntervals,
  headline,
  KNEE,
  MODEL,
  restsOnModel,
} from "../report/front/wording.js";
import type { Json } from "../run/journal/records.js";
import { objectivesIn, type NamedFront } from "../study/objectives.js";
import { csvLine } from "../tables/csv.js";
import { showTable } from "./terminal.js";

/** The summary shows this many designs at even steps along the front, besides the knee and the best in each objective. */
const EVENLY_SHOWN = 8;

export function frontLines(result: NamedFront, definition: Json): (string | undefined)[] {
  const { front, knee } = result;
  const objectives = objectivesIn(definition);
  const opening = headline(result, objectives);
  if (knee === undefined) return [opening];
  if (front.length === 1) return [opening, ...designLines(front[0], definition)];
  const even = evenlyPicked([...front.keys()], EVENLY_SHOWN);
  const shown = [...new Set([knee, ...objectives.map((one) => bestIn(front, one)), ...even])].sort((a, b) => a - b);
  return [
    opening,
    showTable(designRows(result, objectives, shown)).replace(/^/gm, "  "),
    shown.length < front.length ? `These are ${shown.length} of the designs, and front.csv has them all.` : undefined,
    hasIntervals(front) ? "Each value is an estimated mean, with its 95% interval in brackets." : undefined,
    shown.some((k) => restsOnModel(front[k]))
      ? `"The model" is ${MODEL}, and is less sure than a design's own runs.`
      : undefined,
    `The knee is design ${knee + 1}, ${KNEE}:`,
    ...designLines(front[knee], definition),
  ];
}

export function frontTable({ front, knee }: NamedFront, definition: Json): string {
  const parameters = definition.order as string[];
  const derived = Object.keys(definition.derived ?? {});
  const objectives = objectivesIn(definition).map(({ name }) => name);
  // No name of the user's has a dot. Where two are the same, a parameter keeps its name, and then an objective.
  const apart = (name: string, prefix: string, ...taken: string[][]) =>
    taken.flat().includes(name) ? `${prefix}.${name}` : name;
  const ours = (name: string) => apart(name, "front", parameters, derived, objectives);
  const header = [
    ours("design"),
    ...parameters,
    ...derived.map((name) => apart(name, "derived", objectives)),
    ...objectives.flatMap((name) => [
      apart(name, "objective", parameters),
      `${name}.low`,
      `${name}.high`,
      `${name}.basis`,
    ]),
    ...["runs", "feasibility", "knee"].map(ours),
  ];
  const rows = front.map((design, k) => [
    k + 1,
    ...parameters.map((name) => design.x[name]),
    ...derived.map((name) => design.derived?.[name]),
    ...objectives.flatMap((name) => [design.values[name], ...design.intervals[name], design.basis[name]]),
    design.runs,
    design.feasibility,
    k === knee,
  ]);
  return [header, ...rows].map(csvLine).join("");
}
