// Stochastic golden section (Fenn and Vázquez-Abad, section III), along one control after another.
import type { Site } from "../../core/archive.js";
import type { Point, Step } from "../../core/protocol.js";
import { clamp, distance, subtract, unitVector } from "../../core/numerics/vectors.js";
import type { SequentialTests } from "./sequential-tests.js";

export const GOLDEN = (Math.sqrt(5) - 1) / 2;

export interface ControlSearch {
  readonly tests: SequentialTests;
  /** Of the golden section, on each line. */
  readonly iterations: number;
  /** Whether to stop at the first control that is surely feasible. */
  readonly exitsEarly: boolean;
}

const MOST_SWEEPS = 6;

/** The best point on the line through x, within the unit cube. `share` of the remaining runs may go to it. */
function* searchLine(
  { tests, iterations, exitsEarly }: ControlSearch,
  x: Point,
  direction: readonly number[],
  share: number,
): Step<Site | undefined> {
  const ends = direction.flatMap((part, i) =>
    part === 0 ? [] : [[-x[i] / part, (1 - x[i]) / part].sort((a, b) => a - b)],
  );
  const [least, most] = [Math.max(...ends.map(([end]) => end)), Math.min(...ends.map(([, end]) => end))];
  // Rounding lets a search that comes again find its earlier runs.
  const open = (length: number) =>
    tests.open(x.map((part, i) => clamp(Math.round(1e12 * (part + length * direction[i])) / 1e12, 0, 1)));
  const end = (1 - share) * tests.sampling.remaining();
  const allowance = (stepsLeft: number) => (tests.sampling.remaining() - end) / Math.min(3, stepsLeft);
  let [low, high] = [least, most];
  let at = high - GOLDEN * (high - low);
  let best = yield* open(at);
  for (let iteration = 0; best && iteration <= iterations && !(exitsEarly && tests.isFeasible(best)); iteration++) {
    // The section never reaches an end of its range, where the best control often is.
    const isLast = iteration === iterations;
    if (isLast && low > least && high < most) break;
    const isLeft = at - low < high - at;
    const other = isLast
      ? low === least
        ? least
        : most
      : isLeft
        ? low + GOLDEN * (high - low)
        : high - GOLDEN * (high - low);
    const rival: Site | undefined = yield* open(other);
    if (!rival) break;
    const winner: Site = yield* tests.lower(best, rival, allowance(iterations + 1 - iteration), exitsEarly);
    const [kept, dropped] = winner === best ? [at, other] : [other, at];
    [low, high] = dropped < kept ? [dropped, high] : [low, dropped];
    [best, at] = [winner, kept];
  }
  return best;
}

/** With several controls, each sweep ends along its own net move, which follows a slanting valley. */
export function* goldenSection(search: ControlSearch, start: Site): Step<Site> {
  const { tests, exitsEarly } = search;
  const dimension = start.x.length;
  let best = start;
  for (let sweep = 0; sweep < (dimension > 1 ? MOST_SWEEPS : dimension); sweep++) {
    const before = best;
    for (let line = 0; line < dimension + Number(dimension > 1); line++) {
      if (exitsEarly && tests.isFeasible(best)) return best;
      if (line === dimension && distance(best.x, before.x) === 0) break;
      const direction = line < dimension ? unitVector(dimension, line) : subtract(best.x, before.x);
      const found = yield* searchLine(search, best.x, direction, dimension > 1 ? 0.4 / dimension : 0.6);
      if (found && found !== best)
        best = yield* tests.lower(found, best, tests.sampling.remaining() / (5 * dimension), exitsEarly);
    }
    if (!(tests.level(before) - tests.level(best) > tests.indifference(best) / 2)) break;
  }
  return best;
}
