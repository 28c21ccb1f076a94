// Which ends of the parameters' ranges an answer has reached.
import { showNumber } from "../core/messages/format.js";
import type { Space } from "../core/space/space.js";

/** A whole number with fewer values than this is a switch, whose ends are all that it has. */
const LEAST_LEVELS = 4;

/** A phrase for each bound that `binds`. `edge` is the bound's place on the cube's `axis`, 0 or 1. */
export function boundsReached(
  space: Space,
  binds: (name: string, bound: number, axis: number, edge: number) => boolean,
): string[] {
  return space.axes.flatMap(({ kind, min, max }, i) => {
    if (kind === "choice" || (kind === "integer" && max - min + 1 < LEAST_LEVELS)) return [];
    const name = space.free[i];
    return [min, max].flatMap((bound, edge) =>
      binds(name, bound, i, edge) ? `${name} is on its ${edge ? "upper" : "lower"} bound, ${showNumber(bound)}` : [],
    );
  });
}
