// The constraints of a picked study: the front's own, and a limit for each other objective, with no formula limited twice.
import { partsOf } from "../problem/constraints.js";

export interface PickedLimits {
  /** The front's constraints in their order, with a gap for each that a tighter limit replaces. */
  readonly constraints: readonly (string | undefined)[];
  /** By the objective's name. It is one of `constraints` where that was the tighter. */
  readonly limits: ReadonlyMap<string, string>;
}

/** sign × formula ≤ sign × bound. */
interface Bound {
  readonly formula: string;
  readonly sign: number;
  readonly bound: number;
  /** What is left of a chain such as 1 <= a <= 2 without this bound. */
  readonly rest?: string;
}

/** The numbers at either end of a constraint. */
function boundsIn(text: string): Bound[] {
  const parts = partsOf(text);
  return [1, -1].flatMap((direction) => {
    const [number, relation, formula] = direction > 0 ? parts.toReversed() : parts;
    if (!Number.isFinite(Number(number)) || /^=+$/.test(relation)) return [];
    const rest = parts.length > 3 ? (direction > 0 ? parts.slice(0, -2) : parts.slice(2)).join(" ") : undefined;
    const sign = /[<≤]/.test(relation) ? direction : -direction;
    return { formula: formula.replace(/\s/g, ""), sign, bound: Number(number), rest };
  });
}

/** Where a constraint and a new limit bound one formula on the same side, only the tighter is kept. */
export function withoutRepeats(stated: readonly string[], wanted: ReadonlyMap<string, string>): PickedLimits {
  const constraints: (string | undefined)[] = [...stated];
  const limits = new Map(wanted);
  for (const [name, limit] of wanted) {
    const [{ formula, sign, bound }] = boundsIn(limit);
    for (const [k, text] of constraints.entries()) {
      const old = text && boundsIn(text).find((one) => one.formula === formula && one.sign === sign);
      if (!old) continue;
      if (sign * old.bound <= sign * bound) limits.set(name, text);
      else constraints[k] = old.rest;
    }
  }
  return { constraints, limits };
}
