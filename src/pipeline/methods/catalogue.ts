// Finds the methods that the options name, and makes the choices left to "auto".
import { direct } from "../../../phase1/direct.js";
import { modelledDesign } from "../../../phase1/expected-improvement.js";
import { spaceFilling, unlessStartLeads } from "../../../phase1/space-filling.js";
import { budgetedQuadratic } from "../../../phase2/budgeted-quadratic.js";
import { kriging } from "../../../phase2/kriging.js";
import { leastSquares, samplesBeforeFit } from "../../../phase2/least-squares/least-squares.js";
import { perturbation } from "../../../phase2/perturbation.js";
import { pooled } from "../../../phase2/pooled/pooled.js";
import { TUNING } from "../../../phase2/pooled/tuning.js";
import { uobyqa } from "../../../phase2/uobyqa/deterministic.js";
import { noisyUobyqa } from "../../../phase2/uobyqa/noisy.js";
import { vnsp } from "../../../phase2/uobyqa/vnsp.js";
import { OptionError } from "../../core/messages/validation.js";
import { termCount } from "../../core/numerics/quadratic.js";
import type { Point } from "../../core/protocol.js";
import { roundUp, type GlobalMethod, type LocalMethod } from "../../core/search.js";
import type { OptimizationProblem } from "../../calibration/problem.js";
import type { SearchSettings } from "../schema.js";
import { runUserMethod } from "./user-method.js";

export interface GlobalPhase {
  readonly run: GlobalMethod;
  /** Its default part of the search's runs, when Phase II follows. */
  runs(total: number): number;
}

export interface LocalPhase {
  readonly name: string;
  readonly run: LocalMethod;
  /** The runs of one start before its first step. */
  readonly setupRuns: number;
  /** Whether it finds and races further starts by itself, and sizes its own regions. */
  readonly isSelfStarting?: boolean;
  /** Whether, without a Phase I, its region is the whole box. */
  readonly spansBoxAlone?: boolean;
}

const isPooled = ({ phase2 }: SearchSettings) => ["auto", "pooled", "gauss-newton"].includes(phase2.method as string);

/** Whether Phase II models a calibration's outputs, rather than its loss. */
export function usesResiduals(
  { phase2, noise }: SearchSettings,
  { calibration, domain }: OptimizationProblem,
): boolean {
  const isPossible = calibration?.isSmooth === true && (calibration.fitsMean || noise === "none");
  if (phase2.method === "gauss-newton" && !isPossible) {
    throw new OptionError(["phase2"], "gauss-newton needs observed data, and a smooth loss of the mean output.");
  }
  return (
    phase2.method === "gauss-newton" ||
    (phase2.method === "auto" && isPossible && domain.discrete.length < domain.axes.length)
  );
}

/** Whether the least-squares search leads. Whole numbers, choices and limits on outputs need the pooled method. */
function usesLeastSquares(settings: SearchSettings, problem: OptimizationProblem): boolean {
  return usesResiduals(settings, problem) && problem.domain.discrete.length === 0 && problem.limits.length === 0;
}

/** Whether there are too many noisy parameters for a model, and enough runs to do without one. */
function usesPerturbation(settings: SearchSettings, { domain, limits, calibration }: OptimizationProblem): boolean {
  const { phase2, noise, statistic, budget } = settings;
  const { length } = domain.axes;
  const isPlain = domain.isPlain && limits.length === 0 && !calibration && !statistic;
  const isLarge = length > TUNING.mostModelled && budget >= TUNING.runsToPerturb * length;
  return phase2.method === "auto" && noise !== "none" && isPlain && isLarge;
}

/** Equation (2) of docs/default-search.md: enough points to start a model, and with a larger budget a slowly falling share of it. */
function designSize(total: number, dimension: number, batch: number): number {
  const wanted = Math.max(dimension + 2, 13 * dimension * (total / (100 * dimension)) ** 0.7);
  return Math.min(total / 2, roundUp(wanted, batch));
}

export async function globalPhase(
  settings: SearchSettings,
  problem: OptimizationProblem,
  start: Point,
): Promise<GlobalPhase | undefined> {
  const { phase1 } = settings;
  switch (phase1.method) {
    case "none":
      return undefined;
    case "auto":
      if (usesLeastSquares(settings, problem))
        return { run: spaceFilling, runs: (total) => samplesBeforeFit(total, start.length, settings.batch) };
      if (usesPerturbation(settings, problem)) return { run: spaceFilling, runs: () => start.length };
      if (isPooled(settings)) {
        const spread = (total: number) => designSize(total, start.length, settings.batch);
        // A short budget cannot refine even one basin, so a good start gets all of it.
        const isShort = settings.budget <= TUNING.runsBeforeExploring * start.length && !phase1.budget;
        const method = (design: GlobalMethod) => (isShort ? unlessStartLeads(design, problem.limits) : design);
        // A model of the value alone would lead a fit, or a study with limits, astray.
        if (usesResiduals(settings, problem) || problem.limits.length > 0)
          return { run: method(spaceFilling), runs: spread };
        const modelled = (total: number) => Math.min(0.75 * total, roundUp(TUNING.modelledRuns, settings.batch));
        return {
          run: method(modelledDesign(TUNING)),
          runs: (total) => Math.max(spread(total), settings.noise === "crn" ? modelled(total) / 2 : modelled(total)),
        };
      }
      return { run: direct(), runs: (total) => 0.25 * total };
    case "latin-hypercube":
      return { run: spaceFilling, runs: (total) => designSize(total, start.length, settings.batch) };
    case "budgeted-quadratic":
      return {
        run: (search) => budgetedQuadratic(phase1)(search, { centre: start, radius: 0.5 }),
        runs: (total) => Math.min(total / 2, 3 * termCount(start.length) + 2),
      };
    case "direct":
      checkReplications("phase1", phase1);
      return { run: direct(phase1), runs: (total) => 0.25 * total };
    case "classification": {
      // Its packages are slow to load.
      const { classification } = await import("../../../phase1/classification.js");
      return { run: classification(phase1), runs: (total) => 0.15 * total };
    }
    default: {
      const { method } = phase1;
      return {
        run: (search) => runUserMethod(method, search, { centre: start, radius: 0.5 }),
        runs: (total) => 0.25 * total,
      };
    }
  }
}

/** `confirmationRuns` are counted as the method counts its own. */
export function localPhase(
  settings: SearchSettings,
  problem: OptimizationProblem,
  confirmationRuns: number,
): LocalPhase | undefined {
  const { phase2, noise } = settings;
  const { limits, calibration } = problem;
  const { dimension } = problem.space;
  if (limits.length > 0 && !isPooled(settings) && phase2.method !== "none") {
    throw new OptionError(
      ["phase2"],
      `only auto, pooled and gauss-newton can follow "${problem.constraints[0].text}", a constraint on outputs.`,
    );
  }
  const interpolating = (name: string, run: LocalMethod, replications: number) => ({
    name,
    run,
    setupRuns: termCount(dimension) * (noise === "none" ? 1 : replications),
  });
  switch (phase2.method) {
    case "none":
      return undefined;
    case "auto":
    case "gauss-newton":
    case "pooled": {
      const isSelfStarting = settings.transition.method === "auto" && Object.keys(settings.transition).length === 1;
      const exploration = settings.phase1.method === "none" || !isSelfStarting ? 0 : undefined;
      const loss = usesResiduals(settings, problem) ? (problem.penalized ?? calibration) : undefined;
      if (usesPerturbation(settings, problem))
        return { name: "perturbation", run: perturbation, setupRuns: 0, isSelfStarting };
      const aims = { limits, confirmationRuns, loss };
      if (loss && usesLeastSquares(settings, problem)) {
        const finish = (shouldExplore: boolean) =>
          pooled(shouldExplore ? { exploration, ...phase2 } : { exploration: 0 }, aims);
        const run = leastSquares({ exploration, ...phase2, loss, finish });
        return { name: "gauss-newton", run, setupRuns: 0, isSelfStarting };
      }
      return { name: "pooled", run: pooled({ exploration, ...phase2 }, aims), setupRuns: 0, isSelfStarting };
    }
    case "kriging":
      return { name: "kriging", run: kriging(phase2), setupRuns: 0, isSelfStarting: true };
    case "budgeted-quadratic":
      return {
        name: "budgeted-quadratic",
        run: budgetedQuadratic(phase2),
        setupRuns: termCount(dimension) + 2,
        spansBoxAlone: true,
      };
    case "uobyqa":
      return interpolating("uobyqa", uobyqa(phase2), phase2.replications ?? 1);
    case "vnsp":
      checkReplications("phase2", phase2);
      return interpolating("vnsp", vnsp(phase2), Math.max(settings.batch, phase2.initialReplications ?? 3));
    case "noisy-uobyqa":
      checkReplications("phase2", phase2);
      return interpolating("noisy-uobyqa", noisyUobyqa(phase2), phase2.initialReplications ?? 3);
    default: {
      const { method } = phase2;
      const run: LocalMethod = (search, region) => runUserMethod(method, search, region);
      return { name: "your method", run, setupRuns: 0 };
    }
  }
}

function checkReplications(phase: string, options: { initialReplications?: number; maxReplications?: number }): void {
  const { initialReplications = 3, maxReplications = Infinity } = options;
  if (maxReplications < initialReplications) {
    throw new OptionError([phase, "maxReplications"], `must be at least initialReplications, ${initialReplications}.`);
  }
}
