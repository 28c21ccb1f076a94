// Where the next descent begins. Equations are those of docs/least-squares.md.
import type { Site } from "../../../src/core/archive.js";
import { distance, indexOfLeast, sortedBy } from "../../../src/core/numerics/vectors.js";
import type { Point } from "../../../src/core/protocol.js";

/** Only so many of the lowest samples are considered, which bounds the time that a choice takes. */
const MOST_CONSIDERED = 100;

/**
 * The sample that best combines a low loss with distance from every lower sample and from the points `visited`, by
 * (16). Such a sample is the likeliest to lie in a basin of its own.
 */
export function mostPromising(samples: readonly Site[], visited: readonly Point[]): Site | undefined {
  const ranked = sortedBy(samples, ({ mean }) => mean).slice(0, MOST_CONSIDERED);
  const merits = ranked.map(({ x }, rank) => {
    const others = [...visited, ...ranked.slice(0, rank).map((lower) => lower.x)];
    return Math.min(...others.map((other) => distance(x, other))) / Math.sqrt(1 + rank);
  });
  return ranked.at(indexOfLeast(merits.map((merit) => -merit)));
}

/** Boender and Rinnooy Kan's rule (17): whether so many descents, ending at so many minima, leave none to expect. */
export function areAllMinimaFound(descents: number, minima: number): boolean {
  return descents > minima + 2 && (minima * (descents - 1)) / (descents - minima - 2) < minima + 0.5;
}
