// What a user should know before trusting a front.
import { boundFindings } from "../problem/bounds.js";
import { finding, findingsOn, type Finding } from "../core/messages/findings.js";
import { listed, showPercent } from "../core/messages/format.js";
import type { ParameterValues } from "../core/space/space.js";
import { median } from "../core/statistics/summaries.js";
import type { Check } from "./estimates.js";
import type { FrontModel } from "./model.js";
import type { Design } from "./types.js";

export interface CheckedFront {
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
export function findingsAbout(design: Design<unknown>, findings: readonly Finding[]): Finding[] {
  const own = isDoubtful(design) ? [finding("doubtful-design", "design", `${DOUBT} for this design.`)] : [];
  return [...findings.filter(({ code }) => code !== "doubtful-design"), ...own];
}

const designs = (count: number) => `${count} design${count === 1 ? "" : "s"}`;

function emptyFront({ problem, archive }: FrontModel, { dropped }: CheckedFront): string {
  if (dropped.failing > 0 && dropped.infeasible === 0) return "The front is empty: every design failed its fresh runs.";
  const sites = archive.successful();
  const unmet = problem.constraints.filter(({ limit }) => sites.every((site) => limit.at(site).mean > 0));
  const cause =
    unmet.length > 0
      ? `No point that was run met ${unmet.map(({ text }) => text).join(", nor ")}.`
      : "Each was met somewhere, but no design is likely to meet them all.";
  return `The front is empty, because of the constraints on outputs. ${cause} Loosen them, widen the ranges or raise the budget.`;
}

function noiseFindings(model: FrontModel): Finding[] {
  const hasOutputs = model.quantities.some((_, k) => model.responseOf(k));
  return findingsOn("study", {
    "unexpected-noise":
      !model.isSaidNoisy &&
      !model.isExact &&
      'noise is "none", but two runs with the same parameters differed. The simulator was treated as noisy.',
    "no-noise":
      model.isSaidNoisy &&
      model.isExact &&
      hasOutputs &&
      "Runs with the same parameters always agreed, so the values are taken as exact. That is wrong if the simulator " +
        'has rare random events. If it has none, noise: "none" saves the repeated runs.',
  });
}

/** About each objective, and then each constraint. */
function responseFindings(model: FrontModel, { front, checks }: CheckedFront): Finding[] {
  const { objectives, constraints } = model.problem;
  return [...objectives.map(({ name }) => name), ...constraints.map(({ text }) => text)].flatMap((name, k) => {
    const subject = k < objectives.length ? name : `the constraint ${name}`;
    const isObjective = k < objectives.length;
    if (model.isFlat(k))
      return findingsOn(name, {
        flat:
          isObjective &&
          `Every run of the search gave ${subject} the same value, so it played no part. If it has rare events, none was seen.`,
      });
    const compared = isObjective ? front : [];
    const values = compared.map((design) => design.values[name]);
    const width = median(compared.map(({ intervals }) => intervals[name][1] - intervals[name][0]));
    // The first explains the others.
    return findingsOn(name, {
      "model-contradicted":
        checks[k].isContradicted &&
        `Fresh runs disagreed with the model of ${subject}. The intervals were widened to match, but the designs may not be the best. Raise the budget.`,
      "rare-values":
        model.responseOf(k)?.diagnosis.hasTails &&
        `Some runs of ${subject} lay far from the usual. The intervals allow for those that were seen, but the mean is uncertain. More budget would help.`,
      tie:
        values.length > 1 &&
        width > Math.max(...values) - Math.min(...values) &&
        `The intervals of ${subject} are wider than its change along the front, so the designs may not really differ in it.`,
    }).slice(0, 1);
  });
}

export function frontFindings(model: FrontModel, checked: CheckedFront): Finding[] {
  const { front, dropped, isChecked } = checked;
  if (front.length === 0) return [finding("infeasible", "front", emptyFront(model, checked))];
  const doubtful = front.flatMap((design, k) => (isDoubtful(design) ? String(k + 1) : []));
  const bounds = boundFindings(
    model.problem.space,
    (name, bound) => front.every(({ x }) => x[name] === bound),
    (reached) => `Along the whole front, ${reached}. If the range can be widened, better designs may lie beyond.`,
  );
  const ofFront = findingsOn("front", {
    unconfirmed:
      !isChecked && "No fresh runs have checked these designs, so their intervals rest on the model's word alone.",
    "single-design":
      front.length === 1 && "The front is a single design: no trade-off between the objectives was found.",
    "failed-runs":
      dropped.failing > 0 &&
      `Left out ${designs(dropped.failing)} whose fresh runs all failed. Designs near them that were not run may fail too.`,
    infeasible:
      dropped.infeasible > 0 &&
      `Left out ${designs(dropped.infeasible)} that fresh runs showed likely to break a constraint.`,
    "doubtful-design":
      doubtful.length > 0 &&
      `${DOUBT} for design${doubtful.length > 1 ? "s" : ""} ${listed(doubtful)}, counting from 1. ` +
        `See the column "${FEASIBILITY_HEADING}", which is feasibility in the result.`,
  });
  return [...noiseFindings(model), ...responseFindings(model, checked), ...ofFront, ...bounds];
}
