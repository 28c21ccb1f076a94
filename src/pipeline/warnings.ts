// Warnings about the answer that need no runs of their own.
import type { Site } from "../core/archive.js";
import { findingsOn, type Finding } from "../core/messages/findings.js";
import { showNumber } from "../core/messages/format.js";
import type { Point } from "../core/protocol.js";
import type { ValueInterval } from "../surrogate/index.js";
import { boundFindings } from "../problem/bounds.js";
import type { Problem } from "../problem/problem.js";

/** As a share of the range. Some methods approach a bound without ever running on it. */
const NEAR_BOUND = 1e-4;

/** A bound binds if the answer is on it, or next to it with no run in between: in a wide range, near is not on. */
export function bindingBoundFindings({ space, domain }: Problem, answer: Point, sites: readonly Site[]): Finding[] {
  const x = domain.snap(answer);
  const values = space.decode(x);
  const binds = (name: string, bound: number, i: number, edge: number) => {
    const gap = Math.abs(x[i] - edge);
    const isNear = space.axes[i].kind === "real" && gap < NEAR_BOUND;
    return values[name] === bound || (isNear && sites.every((site) => Math.abs(site.x[i] - edge) >= gap));
  };
  return boundFindings(
    space,
    binds,
    (bounds) => `${bounds}. If the range can be widened, a better answer may lie beyond.`,
  );
}

export function rareValueFindings(
  subject: string,
  words: string,
  { rareValues }: ValueInterval,
  freshRuns: number,
): Finding[] {
  if (!rareValues) return [];
  const { count, runs, size } = rareValues;
  return findingsOn(subject, {
    "rare-values":
      `${words} has rare large values: ${count} of ${runs} runs lay far from the usual, by up to ${showNumber(size, 3)}. ` +
      `The ${freshRuns} runs at the answer are too few to average them. The interval allows for those that were seen, ` +
      "but the mean is uncertain. Raise the budget, or confirmation.",
  });
}

export const flatYieldSentence = (doAllPass: boolean): string =>
  doAllPass
    ? "Every build that gave an answer passed, at every design that was tried, so the answer is one of many."
    : "No build passed, at any design that was tried, so the answer is arbitrary. " +
      "First find a design that meets the conditions, with them as constraints and no tolerances, and start from that.";
