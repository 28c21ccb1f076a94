// Which ends of the parameters' ranges an answer has reached.
import { showNumber } from "../core/messages/format.js";
import { isSwitch } from "../core/space/axis.js";
import type { Space } from "../core/space/space.js";

/** A phrase for each bound that `binds`. `edge` is the bound's place on the cube's `axis`, 0 or 1. */
export function boundsReached(
  space: Space,
  binds: (name: string, bound: number, axis: number, edge: number) => boolean,
): string[] {
  return space.axes.flatMap((axis, i) => {
    if (isSwitch(axis)) return [];
    const name = space.free[i];
    return [axis.min, axis.max].flatMap((bound, edge) =>
      binds(name, bound, i, edge) ? `${name} is on its ${edge ? "upper" : "lower"} bound, ${showNumber(bound)}` : [],
    );
  });
}
