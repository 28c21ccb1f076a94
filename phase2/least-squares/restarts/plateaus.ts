// A simulator that rounds a parameter, or moves in steps, has no slope along it. A descent then ends on whichever plateau
// it has reached, so the plateaus on either side are tried.
import { clamp, indexOfLeast } from "../../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../../src/core/protocol.js";
import { sample } from "../../../src/core/search.js";
import { runAt, type FitRun } from "../runs.js";
import type { Fit } from "../state.js";

/** In the unit cube. A plateau that is narrower than this is not looked for. */
const TEST_STEP = 1e-5;
/** In the unit cube. Steps double from this length, so none passes over a plateau as wide as the one that it left. */
const FIRST_STEP = 0.002;

/** The lowest run on the next plateaus along the parameters, if it is lower than the centre. */
export function* lowerPlateau({ search, loss }: Fit, centre: FitRun): Step<Point | undefined> {
  const changed: FitRun[] = [];
  const simulated = centre.outputs.length - (loss.axes?.length ?? 0);
  /** Makes the moves, and gives those that left the outputs as they were. */
  function* unchanged(moves: readonly { axis: number; step: number }[]) {
    const points = moves
      .slice(0, search.remaining())
      .map(({ axis, step }) => search.domain.snap(centre.x.with(axis, clamp(centre.x[axis] + step, 0, 1))));
    const sites = yield* sample(search, points);
    return moves.filter((_, k) => {
      if (!sites.at(k)?.count) return false;
      const run = runAt(sites[k], loss);
      const isSame = run.outputs.subarray(0, simulated).every((output, j) => output === centre.outputs[j]);
      if (!isSame) changed.push(run);
      return isSame;
    });
  }

  const flat = yield* unchanged(centre.x.map((part, axis) => ({ axis, step: part < 0.5 ? TEST_STEP : -TEST_STEP })));
  // What so short a step gains along a smooth parameter is left to the descent.
  changed.length = 0;
  let moves = flat.flatMap(({ axis }) => [FIRST_STEP, -FIRST_STEP].map((step) => ({ axis, step })));
  while (moves.length > 0) {
    moves = (yield* unchanged(moves))
      .filter(({ axis, step }) => Math.abs(centre.x[axis] + step - 0.5) < 0.5)
      .map(({ axis, step }) => ({ axis, step: 2 * step }));
  }
  const lowest = [centre, ...changed][indexOfLeast([centre, ...changed].map((run) => run.loss))];
  return lowest.loss < centre.loss ? lowest.x : undefined;
}
