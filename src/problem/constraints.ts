// Constraints as users write them. Those on parameters alone hold at every run; those on outputs hold for the mean.
import { Domain } from "../core/space/domain.js";
import type { LinearConstraint } from "../core/space/polytope.js";
import { Random } from "../core/statistics/random.js";
import { firstValue, type Space } from "../core/space/space.js";
import { OptionError, type Path } from "../core/messages/validation.js";
import { dot, sum } from "../core/numerics/vectors.js";
import { compileFormula, type Formula } from "./formula.js";
import { checkNumeric } from "./scoring.js";

/** lesser ≤ greater. */
export interface Comparison {
  readonly text: string;
  readonly path: Path;
  readonly lesser: Formula;
  readonly greater: Formula;
  readonly relation: LinearConstraint["relation"];
}

const RELATION = /(<=|>=|==|=<|=>|!=|[<>=≤≥])/;

async function chainOf(text: string, space: Space, path: Path): Promise<Comparison[]> {
  const parts = text.split(RELATION).map((part) => part.trim());
  if (parts.length === 1 || parts.includes("") || parts.includes("!=")) {
    throw new OptionError(path, 'must compare two formulas with <=, >=, <, > or ==, as in "a + b <= 7".');
  }
  const sides: Formula[] = [];
  for (let k = 0; k < parts.length; k += 2) sides.push(await compileFormula(parts[k], space.names, path));
  for (const side of sides) checkNumeric(side, space, path);
  return sides.slice(1).map((right, k) => {
    const sign = parts[2 * k + 1];
    const [lesser, greater] = /[>≥]/.test(sign) ? [right, sides[k]] : [sides[k], right];
    const relation = /^[<>]$/.test(sign) ? "<" : /^=+$/.test(sign) ? "==" : "<=";
    return { text: parts.slice(2 * k, 2 * k + 3).join(" "), path, lesser, greater, relation };
  });
}

export async function comparisonsOf(texts: readonly string[], space: Space): Promise<Comparison[]> {
  const comparisons: Comparison[] = [];
  for (const [k, text] of texts.entries()) comparisons.push(...(await chainOf(text, space, ["constraints", k])));
  return comparisons;
}

/** Reads the coefficients off the formulas, and tests them at random points. */
function linearOf({ lesser, greater, relation, path }: Comparison, space: Space): LinearConstraint {
  const { axes, free } = space;
  const choice = [...lesser.names, ...greater.names].find((name) => axes[free.indexOf(name)]?.kind === "choice");
  if (choice)
    throw new OptionError(path, `${choice} is a choice, which a linear constraint cannot use. Make it an integer.`);
  const sidesAt = (values: readonly number[]) =>
    [lesser, greater].map((side) =>
      side.evaluate((name) => values[free.indexOf(name)] ?? Number(firstValue(space.parameters[name]))),
    );
  const excess = (values: readonly number[]) => sidesAt(values).reduce((left, right) => left - right);
  const origin = axes.map(() => 0);
  const constants = sum(sidesAt(origin).map(Math.abs));
  const bound = -excess(origin);
  // A power of two adds no rounding error.
  const steps = axes.map(({ min, max }) => 2 ** Math.floor(Math.log2(Math.max(-min, max))));
  const coefficients = steps.map((step, i) => (excess(origin.with(i, step)) + bound) / step);
  const random = Random.from("linearity");
  for (let trial = 0; trial < 20; trial++) {
    const values = axes.map(({ min, max }) => [min, max, min + (max - min) * random.uniform()][random.integer(3)]);
    const size = constants + sum(steps.map((step, i) => Math.abs(coefficients[i]) * step));
    if (Number.isFinite(size) && Math.abs(excess(values) - dot(coefficients, values) + bound) <= 1e-12 * size) continue;
    throw new OptionError(
      path,
      "a constraint on parameters alone must be linear, as in 2 * a - b <= 7. Write a / b <= 2 as a <= 2 * b; anything else, have the simulator return as an output.",
    );
  }
  return { coefficients, relation, bound, size: constants };
}

function contradiction(
  space: Space,
  comparisons: readonly Comparison[],
  constraints: readonly LinearConstraint[],
): OptionError {
  // Dropping each constraint that the contradiction does not need leaves a least set of culprits.
  let culprits = [...constraints.keys()];
  for (const k of constraints.keys()) {
    const rest = culprits.filter((other) => other !== k);
    if (
      new Domain(
        space.axes,
        rest.map((other) => constraints[other]),
      ).isEmpty
    )
      culprits = rest;
  }
  const texts = culprits.map((k) => `"${comparisons[k].text}"`).join(" and ");
  const whole = space.axes.some(
    ({ kind }, i) => kind === "integer" && culprits.some((k) => constraints[k].coefficients[i] !== 0),
  );
  const within = `within the parameters' bounds${whole ? ", in whole numbers" : ""}`;
  return new OptionError(
    comparisons[culprits[0]].path,
    culprits.length > 1 ? `${texts} contradict each other ${within}.` : `${texts} cannot hold ${within}.`,
  );
}

export async function parseConstraints(
  texts: readonly string[],
  space: Space,
): Promise<{ domain: Domain; onOutputs: Comparison[] }> {
  const comparisons = await comparisonsOf(texts, space);
  const usesOutputs = ({ lesser, greater }: Comparison) =>
    [...lesser.names, ...greater.names].some((name) => !space.names.includes(name));
  const onOutputs = comparisons.filter(usesOutputs);
  const equality = onOutputs.find(({ relation }) => relation === "==");
  if (equality) {
    throw new OptionError(
      equality.path,
      'an output cannot be held equal to a value. Give a range, as in "9 <= wait <= 11". If you meant a parameter, check its spelling.',
    );
  }
  const onParameters = comparisons.filter((comparison) => !usesOutputs(comparison));
  const constraints = onParameters.map((comparison) => linearOf(comparison, space));
  const domain = new Domain(space.axes, constraints);
  if (domain.isEmpty) throw contradiction(space, onParameters, constraints);
  return { domain, onOutputs };
}
