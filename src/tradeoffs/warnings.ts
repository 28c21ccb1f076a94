// What a user should know before trusting a front.
import { listed, showPercent } from "../core/messages/format.js";
import type { ParameterValues } from "../core/space/space.js";
import { median } from "../core/statistics/summaries.js";
import { boundsReached } from "../problem/bounds.js";
import type { Check } from "./estimates.js";
import type { FrontModel } from "./model.js";
import type { Design } from "./types.js";

export interface Findings {
  readonly front: readonly Design<ParameterValues>[];
  /** Of each response. */
  readonly checks: readonly Check[];
  /** The chosen designs that their fresh runs ruled out. */
  readonly dropped: { readonly failing: number; readonly infeasible: number };
  readonly isChecked: boolean;
}

/** A design less likely than this to be feasible earns a warning. */
const DOUBTFUL = 0.8;
const DOUBT = `The chance of meeting the constraints is under ${showPercent(DOUBTFUL)}`;

/** The heading under which the summary and the report print a design's feasibility. */
export const FEASIBILITY_HEADING = "Meets the constraints";

const isDoubtful = ({ feasibility = 1 }: Design<unknown>) => feasibility < DOUBTFUL;

/** A front's warnings, for someone who has chosen this design. */
export function warningsAbout(design: Design<unknown>, warnings: readonly string[]): string[] {
  const own = isDoubtful(design) ? [`${DOUBT} for this design.`] : [];
  return [...warnings.filter((warning) => !warning.startsWith(DOUBT)), ...own];
}

const designs = (count: number) => `${count} design${count === 1 ? "" : "s"}`;

function emptyFront({ problem, archive }: FrontModel, { dropped }: Findings): string {
  if (dropped.failing > 0 && dropped.infeasible === 0) return "The front is empty: every design failed its fresh runs.";
  const sites = archive.successful();
  const unmet = problem.constraints.filter(({ limit }) => sites.every((site) => limit.at(site).mean > 0));
  const cause =
    unmet.length > 0
      ? `No point that was run met ${unmet.map(({ text }) => text).join(", nor ")}.`
      : "Each was met somewhere, but no design is likely to meet them all.";
  return `The front is empty, because of the constraints on outputs. ${cause} Loosen them, widen the ranges or raise the budget.`;
}

function noiseWarnings(model: FrontModel): string[] {
  if (!model.isSaidNoisy && !model.isExact)
    return ['noise is "none", but two runs with the same parameters differed. The simulator was treated as noisy.'];
  if (!model.isSaidNoisy || !model.isExact || model.models.every((one) => !one)) return [];
  return [
    "Runs with the same parameters always agreed, so the values are taken as exact. That is wrong if the simulator " +
      'has rare random events. If it has none, noise: "none" saves the repeated runs.',
  ];
}

/** About each objective, and then each constraint. */
function responseWarnings(model: FrontModel, { front, checks }: Findings): string[] {
  const { objectives, constraints } = model.problem;
  const subjects = [...objectives.map(({ name }) => name), ...constraints.map(({ text }) => `the constraint ${text}`)];
  return subjects.flatMap((subject, k) => {
    const fitted = model.models[k];
    if (fitted?.isFlat)
      return k < objectives.length
        ? `Every run of the search gave ${subject} the same value, so it played no part. If it has rare events, none was seen.`
        : [];
    if (checks[k].isContradicted)
      return `Fresh runs disagreed with the model of ${subject}. The intervals were widened to match, but the designs may not be the best. Raise the budget.`;
    if (fitted?.hasHeavyTails)
      return `Some runs of ${subject} lay far from the usual. The intervals allow for those that were seen, but the mean is uncertain. More budget would help.`;
    if (k >= objectives.length || front.length < 2) return [];
    const values = front.map((design) => design.values[subject]);
    const width = median(front.map(({ intervals }) => intervals[subject][1] - intervals[subject][0]));
    return width > Math.max(...values) - Math.min(...values)
      ? `The intervals of ${subject} are wider than its change along the front, so the designs may not really differ in it.`
      : [];
  });
}

export function frontWarnings(model: FrontModel, findings: Findings): string[] {
  const { front, dropped, isChecked } = findings;
  if (front.length === 0) return [emptyFront(model, findings)];
  const doubtful = front.flatMap((design, k) => (isDoubtful(design) ? String(k + 1) : []));
  const bounds = boundsReached(model.problem.space, (name, bound) => front.every(({ x }) => x[name] === bound));
  const notes = [
    !isChecked && "No fresh runs have checked these designs, so their intervals rest on the model's word alone.",
    front.length === 1 && "The front is a single design: no trade-off between the objectives was found.",
    dropped.failing > 0 &&
      `Left out ${designs(dropped.failing)} whose fresh runs all failed. Designs near them that were not run may fail too.`,
    dropped.infeasible > 0 &&
      `Left out ${designs(dropped.infeasible)} that fresh runs showed likely to break a constraint.`,
    doubtful.length > 0 &&
      `${DOUBT} for design${doubtful.length > 1 ? "s" : ""} ${listed(doubtful)}, counting from 1. ` +
        `See the column "${FEASIBILITY_HEADING}", which is feasibility in the result.`,
    bounds.length > 0 &&
      `Along the whole front, ${bounds.join("; ")}. If the range can be widened, better designs may lie beyond.`,
  ];
  return [...noiseWarnings(model), ...responseWarnings(model, findings), ...notes.filter((note) => note !== false)];
}
