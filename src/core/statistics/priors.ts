// What is believed of each parameter before the data is seen.
import { clamp } from "../numerics/vectors.js";
import type { Axis } from "../space/axis.js";
import type { Parameter, Space } from "../space/space.js";
import { familyOf, type Distribution } from "./families.js";
import { logConcaveQuantile } from "./log-concave.js";

/** A distribution that is cut at a parameter's bounds. The levels of an integer or a choice each reach ½ either way. */
export interface Prior {
  /** Whether the user gave it. Otherwise it is flat on the parameter's scale. */
  readonly isStated: boolean;
  readonly low: number;
  readonly high: number;
  /** For a unit of the value, up to a constant. It is −∞ where the distribution has no mass, and never +∞. */
  logDensity(value: number): number;
  quantile(probability: number): number;
}

function endsOf({ kind, min, max }: Axis): [number, number] {
  return kind === "real" ? [min, max] : [min - 0.5, max + 0.5];
}

function flatPrior(axis: Axis): Prior {
  const [low, high] = endsOf(axis);
  const [to, from] = axis.isLog ? [Math.log, Math.exp] : [Number, Number];
  return {
    isStated: false,
    low,
    high,
    logDensity: (value) => (axis.isLog ? -Math.log(value) : 0),
    quantile: (probability) => clamp(from((1 - probability) * to(low) + probability * to(high)), low, high),
  };
}

function statedPrior(axis: Axis, distribution: Distribution): Prior {
  const [low, high] = endsOf(axis);
  const { support, logDensity, scale, logDensityOfT, modeOfT } = familyOf(distribution);
  const [first, last] = [Math.max(low, support[0]), Math.min(high, support[1])];
  let quantileOfT: ((probability: number) => number) | undefined;
  return {
    isStated: true,
    low,
    high,
    logDensity: (value) => (value < support[0] || value > support[1] ? -Infinity : logDensity(value)),
    quantile(probability) {
      if (probability <= 0 || probability >= 1) return probability <= 0 ? first : last;
      quantileOfT ??= logConcaveQuantile(logDensityOfT, modeOfT, scale.to(first), scale.to(last));
      return clamp(scale.from(quantileOfT(probability)), first, last);
    },
  };
}

/** The distributions that the user gave, by the parameter's name. */
export function statedPriors({ parameters }: Space): Record<string, Distribution> {
  return Object.fromEntries(
    Object.entries(parameters).flatMap(([name, one]) => ("min" in one && one.prior ? [[name, one.prior]] : [])),
  );
}

export function withoutPriors({ parameters }: Space): Record<string, Parameter> {
  const bare = (one: Parameter) => Object.fromEntries(Object.entries(one).filter(([key]) => key !== "prior"));
  return Object.fromEntries(Object.entries(parameters).map(([name, one]) => [name, bare(one) as Parameter]));
}

/** One for each parameter that is free to vary. */
export function priorsOf(space: Space): Prior[] {
  const stated = new Map(Object.entries(statedPriors(space)));
  return space.axes.map((axis, i) => {
    const distribution = stated.get(space.free[i]);
    return distribution ? statedPrior(axis, distribution) : flatPrior(axis);
  });
}
