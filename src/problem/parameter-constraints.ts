// From the comparisons on parameters alone to the domain in which every run is made.
import { OptionError } from "../core/messages/validation.js";
import { dot, sum } from "../core/numerics/vectors.js";
import { Domain } from "../core/space/domain.js";
import { NonlinearDomain } from "../core/space/nonlinear-domain.js";
import type { NonlinearConstraint } from "../core/space/nonlinear.js";
import type { LinearConstraint } from "../core/space/polytope.js";
import { firstValue, type Space } from "../core/space/space.js";
import { Random } from "../core/statistics/random.js";
import type { Inequality } from "./formulas/scoring.js";

type Constraint = LinearConstraint | NonlinearConstraint;

const isLinear = (constraint: Constraint) => "coefficients" in constraint;

/** The lesser side and the greater, at these values of the axes. */
function sidesAt({ lesser, greater }: Inequality, space: Space, values: readonly number[]): number[] {
  const valueOf = (name: string) => {
    const [parameter, i] = [space.parameters[name], space.free.indexOf(name)];
    if (i < 0) return Number(firstValue(parameter));
    return "choices" in parameter ? Number(parameter.choices[Math.round(values[i])]) : values[i];
  };
  return [lesser.evaluate(valueOf), greater.evaluate(valueOf)];
}

const excessOf = (comparison: Inequality, space: Space) => (values: readonly number[]) =>
  sidesAt(comparison, space, values).reduce((lesser, greater) => lesser - greater);

/** Reads the coefficients off the formulas, and tests them at random points. */
function linearOf(comparison: Inequality, space: Space): LinearConstraint | undefined {
  const { axes } = space;
  const excess = excessOf(comparison, space);
  const origin = axes.map(() => 0);
  const constants = sum(sidesAt(comparison, space, origin).map(Math.abs));
  const bound = -excess(origin);
  // A power of two adds no rounding error.
  const steps = axes.map(({ min, max }) => 2 ** Math.floor(Math.log2(Math.max(-min, max))));
  const coefficients = steps.map((step, i) => (excess(origin.with(i, step)) + bound) / step);
  const random = Random.from("linearity");
  for (let trial = 0; trial < 20; trial++) {
    const values = axes.map(({ min, max }) => [min, max, min + (max - min) * random.uniform()][random.integer(3)]);
    const size = constants + sum(steps.map((step, i) => Math.abs(coefficients[i]) * step));
    if (!(Number.isFinite(size) && Math.abs(excess(values) - dot(coefficients, values) + bound) <= 1e-12 * size))
      return undefined;
  }
  return { coefficients, relation: comparison.relation, bound, size: constants };
}

function constraintOf(comparison: Inequality, space: Space): Constraint {
  const { lesser, greater, relation, path } = comparison;
  const names = [...lesser.names, ...greater.names];
  const axes = [...space.free.keys()].filter((i) => names.includes(space.free[i]));
  const hasChoice = axes.some((i) => space.axes[i].kind === "choice");
  // Random points can miss a narrow bend, so an inequality must also be linear as it is written.
  const looksLinear = [lesser, greater].every((side) => side.degree((name) => Number(space.free.includes(name))) <= 1);
  const linear = !hasChoice && (looksLinear || relation === "==") && linearOf(comparison, space);
  if (linear) return linear;
  if (relation === "==") {
    throw new OptionError(
      path,
      "an equality must be linear, and use no choice. Solve it for one parameter, and move that one to derived: " +
        'in place of "a * b == 2", write derived: { b: 2 / a }. Or give a range, as in "1.99 <= a * b <= 2.01".',
    );
  }
  return { axes, excess: excessOf(comparison, space), isStrict: relation === "<" };
}

function domainWithin({ axes }: Space, constraints: readonly Constraint[]): Domain {
  const linear = constraints.filter((constraint) => isLinear(constraint));
  const nonlinear = constraints.filter((constraint): constraint is NonlinearConstraint => !isLinear(constraint));
  return nonlinear.length > 0 ? new NonlinearDomain(axes, linear, nonlinear) : new Domain(axes, linear);
}

function contradiction(space: Space, comparisons: readonly Inequality[], constraints: readonly Constraint[]) {
  // Dropping each constraint that the contradiction does not need leaves a least set of culprits.
  let culprits = [...constraints.keys()];
  for (const k of constraints.keys()) {
    const rest = culprits.filter((other) => other !== k);
    const others = rest.map((other) => constraints[other]);
    if (domainWithin(space, others).isEmpty) culprits = rest;
  }
  const texts = culprits.map((k) => `"${comparisons[k].text}"`).join(" and ");
  const uses = (one: Constraint, i: number) => (isLinear(one) ? one.coefficients[i] !== 0 : one.axes.includes(i));
  const discrete = space.axes.filter(
    ({ kind }, i) => kind === "integer" && culprits.some((k) => uses(constraints[k], i)),
  );
  const whole = discrete.some(({ levels }) => levels) ? ", on their series and steps" : ", in whole numbers";
  const within = `within the parameters' bounds${discrete.length > 0 ? whole : ""}`;
  const { path } = comparisons[culprits[0]];
  // A search that finds nothing is no proof.
  if (!culprits.every((k) => isLinear(constraints[k])))
    return new OptionError(
      path,
      `no point was found that meets ${texts} ${within}. If there is one, narrow the bounds.`,
    );
  return new OptionError(
    path,
    culprits.length > 1 ? `${texts} contradict each other ${within}.` : `${texts} cannot hold ${within}.`,
  );
}

export function domainOf(space: Space, comparisons: readonly Inequality[]): Domain {
  const constraints = comparisons.map((comparison) => constraintOf(comparison, space));
  const domain = domainWithin(space, constraints);
  if (domain.isEmpty) throw contradiction(space, comparisons, constraints);
  return domain;
}
