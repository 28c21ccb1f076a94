// Finds the methods that the options name, and makes the choices left to "auto".
import { direct } from "../../phase1/direct.js";
import { uobyqa } from "../../phase2/uobyqa/deterministic.js";
import { noisyUobyqa } from "../../phase2/uobyqa/noisy.js";
import { vnsp } from "../../phase2/uobyqa/vnsp.js";
import type { Point } from "../core/protocol.js";
import { termCount } from "../core/quadratic.js";
import type { GlobalMethod, LocalMethod } from "../core/search.js";
import { OptionError } from "../core/validation.js";
import type { StudySettings } from "./schema.js";
import { runUserMethod } from "./user-method.js";

export interface GlobalPhase {
  readonly run: GlobalMethod;
  /** Its default share of the search's runs, when Phase II follows. */
  readonly share: number;
}

export interface LocalPhase {
  readonly name: string;
  readonly run: LocalMethod;
  /** The runs of one start before its first step. */
  readonly setupRuns: number;
}

export async function globalPhase({ phase1 }: StudySettings, start: Point): Promise<GlobalPhase | undefined> {
  switch (phase1.method) {
    case "none":
      return undefined;
    case "auto":
      return { run: direct(), share: 0.25 };
    case "direct":
      checkReplications("phase1", phase1);
      return { run: direct(phase1), share: 0.25 };
    case "classification": {
      // Its packages are slow to load.
      const { classification } = await import("../../phase1/classification.js");
      return { run: classification(phase1), share: 0.15 };
    }
    default: {
      const { method } = phase1;
      return { run: (search) => runUserMethod(method, search, { centre: start, radius: 0.5 }), share: 0.25 };
    }
  }
}

export function localPhase(settings: StudySettings, dimension: number): LocalPhase | undefined {
  const { phase2, noise } = settings;
  const interpolating = (name: string, run: LocalMethod, replications: number) => ({
    name,
    run,
    setupRuns: termCount(dimension) * (noise === "none" ? 1 : replications),
  });
  switch (phase2.method) {
    case "none":
      return undefined;
    case "auto": {
      const method = ({ none: "uobyqa", crn: "vnsp", white: "noisy-uobyqa" } as const)[noise];
      const phase = localPhase({ ...settings, phase2: { method } }, dimension)!;
      return 2 * phase.setupRuns <= settings.budget ? phase : undefined;
    }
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
