// A problem's formulas in the form that a search through its outputs takes.
import type { Formulation } from "../../core/formulation.js";
import { apply, calculate, OPERATIONS, type Scalar } from "../../core/numerics/operations.js";
import { sum } from "../../core/numerics/vectors.js";
import type { Outputs, Point } from "../../core/protocol.js";
import type { Axis } from "../../core/space/axis.js";
import type { ParameterValues } from "../../core/space/space.js";
import { builtValue } from "../builds/tolerances.js";
import { maximizesYield, type Problem } from "../problem.js";
import type { Formula } from "./formula.js";
import { elementsOf, elementwise, isList, type Value } from "./lists.js";
import { variableIn, type Inequality } from "./scoring.js";

/** The key of an objective that has no formula. No output that a formula can name has it. */
const SCORE = "";

/** Unlike a design, a build may lie beyond the bounds. */
function unboundedPosition({ min, max, isLog }: Axis, value: number): number {
  return isLog ? Math.log(Math.max(value / min, 1e-3)) / Math.log(max / min) : (value - min) / (max - min);
}

function placesOf({ space, domain, builds, derived }: Problem): Formulation["builds"] {
  if (!builds?.isExact) return undefined;
  const { names } = derived.tolerances;
  const fixed = names.filter((name) => !space.free.includes(name));
  const axes = space.free.flatMap((name, i) => (names.includes(name) ? i : []));
  const placeOf = (x: Point, nominal: ParameterValues, built: ParameterValues) => {
    const place = [...x, ...fixed.map((name) => Number(built[name]) - Number(nominal[name]))];
    for (const i of axes) place[i] = unboundedPosition(space.axes[i], Number(built[space.free[i]]));
    return place;
  };
  return {
    placeOf(outputs, x) {
      const nominal = space.decode(domain.snap(x));
      return placeOf(domain.snap(x), nominal, builds.builtIn(outputs, nominal));
    },
    draw(seed) {
      const build = builds.build(seed);
      return (x) => {
        const nominal = space.decode(x);
        return placeOf(x, nominal, build(nominal));
      };
    },
  };
}

/** `first` is a successful run's outputs, which show the lengths of the lists. */
export function formulationOf(
  problem: Problem,
  objectives: readonly { readonly formula?: Formula; readonly sign: 1 | -1 }[],
  first: Outputs,
): Formulation {
  const { space, domain, scoring } = problem;
  const comparisons = problem.constraints.flatMap(({ comparison }) => comparison ?? []);
  const conditions = problem.yield?.conditions ?? [];
  const sides = [...comparisons, ...conditions].flatMap(({ lesser, greater }) => [lesser, greater]);
  const formulas = [...objectives.map(({ formula }) => formula), ...sides];
  const names = formulas.flatMap((one) => one?.names ?? SCORE);
  const isOwn = (name: string) => name === SCORE || space.names.includes(name);
  const keysOf = (name: string) => (isOwn(name) || Object.hasOwn(first, name) ? name : [`${name}.re`, `${name}.im`]);
  const keys = [...new Set(names.flatMap(keysOf))];
  const lengths = keys.map((key) => (isOwn(key) ? 1 : elementsOf(first[key]).length));
  const starts = lengths.map((_, k) => sum(lengths.slice(0, k)));

  const selecting = formulas.flatMap((one) => one?.selectors.flatMap(keysOf) ?? []);
  let selectors: string | undefined;

  const known = new WeakMap<Outputs, Float64Array>();
  const readAnew = (outputs: Outputs, x: Point) => {
    const parameters = space.decode(domain.snap(x.slice(0, space.dimension)));
    const own = (key: string) =>
      key === SCORE ? scoring.score(outputs, parameters) : builtValue(key, outputs, parameters);
    const lists = keys.map((key) => elementsOf(isOwn(key) ? own(key) : outputs[key]));
    if (lists.some(({ length }, k) => length !== lengths[k])) return undefined;
    // A selection that differs from run to run makes its formula jump.
    const ownSelectors = String(lists.filter((_, k) => selecting.includes(keys[k])));
    if (ownSelectors !== (selectors ??= ownSelectors)) return undefined;
    const values = new Float64Array(sum(lengths));
    lists.forEach((list, k) => values.set(list, starts[k]));
    return values.every(Number.isFinite) ? known.set(outputs, values).get(outputs) : undefined;
  };

  return {
    lengths,
    parameters: starts.filter((_, k) => space.names.includes(keys[k])),
    read: (outputs, x) => known.get(outputs) ?? readAnew(outputs, x),
    of(values) {
      const read = (key: string): Value<Scalar> => {
        const k = keys.indexOf(key);
        return lengths[k] === 1 ? values[starts[k]] : values.slice(starts[k], starts[k] + lengths[k]);
      };
      const valueOf = (formula?: Formula) =>
        formula ? formula.evaluate((name) => (isOwn(name) ? read(name) : variableIn(first, name, read))) : read(SCORE);
      const worstOf = ({ lesser, greater, text }: Inequality) => {
        const excess = elementwise<Scalar, Scalar>(
          (a, b) => calculate("subtract", a, b),
          [lesser, greater].map(valueOf),
          () => text,
        );
        return isList(excess) ? apply(OPERATIONS.max, excess) : excess;
      };
      return {
        objectives: objectives.map(({ formula, sign }) => calculate("multiply", sign, valueOf(formula) as Scalar)),
        excesses: comparisons.map(worstOf),
        conditions: conditions.map(worstOf),
      };
    },
    maximizesYield: maximizesYield(problem),
    leastYield: problem.yield?.atLeast,
    builds: placesOf(problem),
  };
}

/**
 * Whether a model of these values can tell more than one of each formula's value. A formula that jumps has no slope to
 * follow. One that is linear in its outputs is just as smooth as they are, unless they are exact and want other scales.
 */
export function gainsFromOutputs(formulation: Formulation, values: Float64Array, isExact: boolean): boolean {
  const { objectives, excesses, conditions } = formulation.of(Array.from(values, (value, index) => ({ index, value })));
  const own = formulation.parameters;
  const known = new Map<Scalar, { degree: number; inputs: number }>();
  let jumps = false;
  const shapeOf = (term: Scalar): { degree: number; inputs: number } => {
    if (typeof term === "number") return { degree: 0, inputs: 0 };
    if ("index" in term)
      return { degree: Number(!own.includes(term.index)), inputs: Number(!own.includes(term.index)) };
    if (known.has(term)) return known.get(term)!;
    const [{ operation }, shapes] = [term, term.operands.map(shapeOf)];
    const degrees = shapes.map(({ degree }) => degree);
    jumps ||= !(operation.weight ?? operation.extreme ?? operation.derivatives);
    const isLinear = operation.weight ?? (operation === OPERATIONS.divide && degrees[1] === 0);
    const degree = isLinear
      ? degrees.reduce((a, b) => Math.max(a, b))
      : sum(degrees) * (operation === OPERATIONS.multiply ? 1 : 2);
    return known.set(term, { degree, inputs: sum(shapes.map(({ inputs }) => inputs)) }).get(term)!;
  };
  const shapes = [...objectives, ...excesses, ...conditions].map(shapeOf);
  const hasStructure = shapes.some(({ degree, inputs }) => degree > 1 || (isExact && inputs > 1));
  return !jumps && (hasStructure || conditions.length > 0 || formulation.builds !== undefined);
}
