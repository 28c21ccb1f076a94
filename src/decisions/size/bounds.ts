// The paper's bounds on effort and error, with φ = 0.618, not its 1.618.
import { GOLDEN } from "./golden-section.js";

export interface SearchBounds {
  /** Of the golden section, at each resource. */
  readonly iterations: number;
  /** Points that the binary search may visit with one control: equation (5). */
  readonly points: number;
  /** That every interval at one resource holds: equation (9). */
  readonly probabilityCorrect: number;
  /** The expected error in a control, as a share of its range: equation (12). */
  readonly controlError: number;
  /** The expected error in the resource before the final checks: equation (15). */
  readonly resourceError: number;
}

/**
 * n(K, ε, L): enough for the value to be within the tolerance of its minimum, where the second derivative is at most
 * 1/K.
 */
export function iterationsFor(curvature: number, tolerance: number, width: number): number {
  return Math.max(0, Math.ceil(Math.log(Math.sqrt((2 * tolerance) / curvature) / width) / Math.log(GOLDEN)));
}

export function boundsOf(iterations: number, resources: number, significance: number): SearchBounds {
  const steps = Math.ceil(Math.log2(resources + 1));
  const probabilityCorrect = (1 - significance) ** (iterations + 1);
  return {
    iterations,
    points: steps * (iterations + 1),
    probabilityCorrect,
    controlError: significance * (1 - GOLDEN ** (iterations + 1)),
    resourceError: resources * (1 - probabilityCorrect) * (1 - 2 ** -steps),
  };
}
