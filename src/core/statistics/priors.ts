// What is believed of each parameter before the data is seen.
import type { Axis } from "../space/axis.js";
import type { Space } from "../space/space.js";
import { normalCdf, normalQuantile } from "./distributions.js";

/** A distribution that is cut at a parameter's bounds. The levels of an integer or a choice each reach ½ either way. */
export interface Prior {
  /** Whether the user gave it. Otherwise it is flat on the parameter's scale. */
  readonly isStated: boolean;
  readonly low: number;
  readonly high: number;
  /** For a unit of the value, up to a constant. */
  logDensity(value: number): number;
  quantile(probability: number): number;
}

/** One for each parameter that is free to vary. */
export function priorsOf(space: Space): Prior[] {
  return space.axes.map((axis: Axis, i) => {
    const { prior } = space.parameters[space.free[i]] as { prior?: { normal?: number[]; lognormal?: number[] } };
    const reach = axis.kind === "real" ? 0 : 0.5;
    const [low, high] = [axis.min - reach, axis.max + reach];
    const isLog = prior ? !!prior.lognormal : axis.isLog;
    const [to, from] = isLog ? [Math.log, Math.exp] : [Number, Number];
    const given = prior?.normal ?? prior?.lognormal;
    const z = (value: number) => (to(value) - given![0]) / given![1];
    return {
      isStated: !!prior,
      low,
      high,
      logDensity: (value) => (given ? -(z(value) ** 2) / 2 : 0) - (isLog ? Math.log(value) : 0),
      quantile: (p) =>
        from(
          given
            ? given[0] + given[1] * normalQuantile((1 - p) * normalCdf(z(low)) + p * normalCdf(z(high)))
            : (1 - p) * to(low) + p * to(high),
        ),
    };
  });
}
