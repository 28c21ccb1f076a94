// Each parameter, derived value and error size as a column of draws, with its prior.
import type { Posterior } from "../../inference/posterior/types.js";
import { showValue } from "../../core/messages/format.js";
import { bisect } from "../../core/numerics/bisection.js";
import { clamp, sequence } from "../../core/numerics/vectors.js";
import type { Axis } from "../../core/space/axis.js";
import type { ParameterValue, Space } from "../../core/space/space.js";
import type { Prior } from "../../core/statistics/priors.js";
import { Random } from "../../core/statistics/random.js";
import { quantile } from "../../core/statistics/summaries.js";
import type { Definition } from "../../library/task.js";
import { parseDerived } from "../../problem/formulas/derived.js";
import { errorName } from "./wording.js";

/** A distribution before the data is seen. */
export interface Marginal {
  quantile(probability: number): number;
  cdf(value: number): number;
}

export interface DrawnValues {
  readonly name: string;
  readonly kind: Axis["kind"];
  readonly isLog: boolean;
  /** Of a choice, its place in `labels`. */
  readonly draws: readonly number[];
  readonly labels?: readonly string[];
  readonly prior?: Marginal;
}

/** Enough for a smooth outline of the prior of a derived value. */
const PRIOR_DRAWS = 10_000;
/** A positive quantity is drawn on a log scale if the ends of its 95% interval are this many times apart. */
const WIDE_RATIO = 30;
const BISECTIONS = 40;

/** The distribution function is found by bisection, since a density may be infinite at a bound. */
function beliefOf(prior: Prior): Marginal {
  return {
    quantile: (probability) => prior.quantile(probability),
    cdf: (value) => bisect((share) => prior.quantile(share) < value, [0, 1], { steps: BISECTIONS }),
  };
}

export function parameterQuantities({ draws }: Posterior, space: Space, priors: readonly Prior[]): DrawnValues[] {
  return space.free.map((name, i) => {
    const parameter = space.parameters[name];
    const choices = "choices" in parameter ? parameter.choices : undefined;
    const { kind, isLog } = space.axes[i];
    return {
      ...{ name, kind, isLog, prior: beliefOf(priors[i]) },
      draws: draws.map((draw) => (choices ? choices.indexOf(draw[name]) : Number(draw[name]))),
      labels: choices?.map((choice) => showValue(choice)),
    };
  });
}

function realQuantity(name: string, values: readonly number[], prior?: Marginal): DrawnValues {
  const draws = values.filter(Number.isFinite);
  const isLog = draws.every((value) => value > 0) && quantile(draws, 0.975) > WIDE_RATIO * quantile(draws, 0.025);
  return { name, kind: "real", isLog, draws, prior };
}

function drawFrom(space: Space, priors: readonly Prior[], random: Random): Record<string, ParameterValue> {
  const values = { ...space.decode(priors.map(() => 0)) };
  space.free.forEach((name, i) => {
    const [parameter, { kind, min, max }] = [space.parameters[name], space.axes[i]];
    const value = priors[i].quantile(random.uniform());
    const level = kind === "real" ? value : clamp(Math.round(value), min, max);
    values[name] = "choices" in parameter ? parameter.choices[level] : level;
  });
  return values;
}

/** A derived value's prior is the one that the parameters' priors imply. It is unknown if it has uncertain inputs. */
export async function derivedQuantities(
  { draws }: Posterior,
  definition: Definition,
  space: Space,
  priors: readonly Prior[],
): Promise<DrawnValues[]> {
  const derived = await parseDerived(definition, space);
  if (derived.names.length === 0) return [];
  const random = Random.from(definition.seed, "prior");
  const implied = sequence(PRIOR_DRAWS, () => derived.at(drawFrom(space, priors, random)));
  return derived.names.map((name) => {
    const sample = implied.map((values) => values[name]);
    const prior: Marginal = {
      quantile: (probability) => quantile(sample, probability),
      cdf: (value) => sample.filter((one) => one < value).length / sample.length,
    };
    const values = draws.map((draw) => (typeof draw[name] === "number" ? draw[name] : NaN));
    return realQuantity(name, values, sample.every(Number.isFinite) ? prior : undefined);
  });
}

export const errorQuantities = ({ errors }: Posterior): DrawnValues[] =>
  Object.entries(errors).map(([output, fitted]) => realQuantity(errorName(output, fitted), fitted.draws));

/** To the scale on which a quantity is drawn, and back. */
export const transformsOf = ({ isLog }: DrawnValues): [to: (value: number) => number, from: (at: number) => number] =>
  isLog ? [Math.log, Math.exp] : [Number, Number];
