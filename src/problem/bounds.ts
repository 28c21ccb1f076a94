// Which ends of the parameters' ranges an answer has reached.
import { finding, type Finding } from "../core/messages/findings.js";
import { showNumber } from "../core/messages/format.js";
import { isSwitch } from "../core/space/axis.js";
import type { Space } from "../core/space/space.js";

/** Names each bound that `binds`, if any does. `edge` is the bound's place on the cube's `axis`, 0 or 1. */
export function boundFindings(
  space: Space,
  binds: (name: string, bound: number, axis: number, edge: number) => boolean,
  sentenceOf: (bounds: string) => string,
): Finding[] {
  const reached = space.free.flatMap((name, i) =>
    [space.axes[i].min, space.axes[i].max].flatMap((bound, edge) =>
      !isSwitch(space.axes[i]) && binds(name, bound, i, edge) ? { name, bound, end: edge ? "upper" : "lower" } : [],
    ),
  );
  if (reached.length === 0) return [];
  const phrases = reached.map(({ name, bound, end }) => `${name} is on its ${end} bound, ${showNumber(bound)}`);
  return [finding("on-bound", reached.map(({ name }) => name).join(", "), sentenceOf(phrases.join("; ")))];
}
