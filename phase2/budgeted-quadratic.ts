// Bayesian quadratic regression under a budget (Daughety and Turnquist 1980). Though the paper says
// otherwise, tr Λ(x) is the
// fall in Bayes risk that a run at x would bring, so the search goes on while that exceeds the cost of a run.
import { choleskyOf } from "../src/core/numerics/cholesky.js";
import { symmetricEigen } from "../src/core/numerics/matrices.js";
import { nelderMead } from "../src/core/numerics/nelder-mead.js";
import type { Point } from "../src/core/protocol.js";
import { expandAbout, quadraticTerms, termCount, type Quadratic } from "../src/core/numerics/quadratic.js";
import { replicate, roundUp, type LocalMethod, type Search } from "../src/core/search.js";
import { minimizeInRegion } from "../src/core/numerics/subproblem.js";
import { clamp, combine, dot, indexOfLeast, moveInCube, sequence, unitVector } from "../src/core/numerics/vectors.js";

export interface BudgetedQuadraticOptions {
  /** The next run goes to the fitted optimum, the default, or to where it most lowers the risk. */
  readonly rule?: "optimum" | "information";
  /** Restricts the fit to convex quadratics. Without it, the fitted optimum may be a saddle. Default true. */
  readonly convex?: boolean;
  /** The price of a run, in the units of the risk: the summed variances of the coefficients. Default 0. */
  readonly cost?: number;
  /**
   * Half the width of the design region, as a share of each range. Default: the transition's, or alone the whole box.
   */
  readonly initialRadius?: number;
}

/** The centre, the faces, and as many corners of each plane as give three more points than coefficients. */
function startingDesign({ dimension, random }: Search): Point[] {
  const unit = (i: number, sign: number) => unitVector(dimension, i).map((part) => sign * part);
  const planes = sequence(dimension, (i) => sequence(i, (k) => [i, k])).flat();
  const corners = [
    [1, 1],
    [-1, -1],
    [1, -1],
    [-1, 1],
  ].flatMap(([a, b]) => planes.map(([i, k]) => unit(i, a).with(k, b)));
  const spare = sequence(3, () => sequence(dimension, () => 2 * random.uniform() - 1));
  return [unit(0, 0), ...sequence(dimension, (i) => [unit(i, 1), unit(i, -1)]).flat(), ...corners, ...spare].slice(
    0,
    termCount(dimension) + 3,
  );
}

/** The least-squares coefficients whose Hessian is positive semidefinite, by ADMM. */
function restrictToConvex(gram: readonly Float64Array[], free: Float64Array, dimension: number): Float64Array {
  const origin = sequence(dimension, () => 0);
  if (symmetricEigen(expandAbout(free, origin).hessian).values[0] >= 0) return free;
  // In Frobenius's norm an entry off the diagonal counts twice.
  const counts = [0, ...origin, ...sequence(dimension, (i) => sequence(i + 1, (k) => (k === i ? 1 : 2))).flat()];
  const weights = counts.map((count) => 0.3 * count * gram.at(-1)!.at(-1)!);
  const factor = choleskyOf(gram.length, (i, k) => gram[i][k] + (i === k ? weights[i] : 0));
  const moments = gram.map((row) => dot(row, free));
  let [convex, excess]: Float64Array[] = [free, new Float64Array(free.length)];
  for (let iteration = 0; iteration < 200; iteration++) {
    const fitted = factor.solve(convex.map((part, i) => moments[i] + weights[i] * (part - excess[i])));
    const shifted = combine([fitted, excess], [1, 1]);
    const { values, vectors } = symmetricEigen(expandAbout(shifted, origin).hessian);
    const entry = (i: number, k: number) =>
      dot(
        values.map((value) => Math.max(0, value)),
        vectors.map((vector) => vector[i] * vector[k]),
      );
    convex = Float64Array.from([
      ...shifted.slice(0, dimension + 1),
      ...sequence(dimension, (i) => sequence(i + 1, (k) => entry(i, k))).flat(),
    ]);
    excess = combine([shifted, convex], [1, -1]);
  }
  return convex;
}

/** −H⁻¹g, with no step along a direction that has no curvature. */
function stationaryStep({ gradient, hessian }: Quadratic): Float64Array {
  const { values, vectors } = symmetricEigen(hessian);
  return combine(
    vectors,
    vectors.map((vector, k) => (values[k] === 0 ? 0 : -dot(vector, gradient) / values[k])),
  );
}

export function budgetedQuadratic({
  rule = "optimum",
  convex = true,
  cost = 0,
  initialRadius,
}: BudgetedQuadraticOptions): LocalMethod {
  return function* (search, region) {
    const { dimension, domain, archive } = search;
    const radius = Math.min(0.5, initialRadius ?? region.radius);
    const centre = region.centre.map((part) => clamp(part, radius, 1 - radius));
    const pointAt = (offset: ArrayLike<number>) =>
      domain.snap(
        moveInCube(
          centre,
          Array.from(offset, (part) => radius * part),
        ),
      );
    const termsAt = (x: Point) => quadraticTerms(x.map((part, i) => (part - centre[i]) / radius));
    // The fit is in units of the region. The paper's risk is of the coefficients of 1, xᵢ and xᵢxⱼ in the user's units.
    const units = quadraticTerms(
      domain.axes.map(({ min, max, isLog }) => radius * (isLog ? Math.log(max / min) : max - min)),
    );
    const halves = quadraticTerms(centre.map(() => 1));
    const scales = units.map((unit, p) => halves[p] ** 2 / unit);
    const size = units.length;
    const gram = sequence(size, () => new Float64Array(size));
    const moments = new Float64Array(size);
    const used = new Map<Point, number>();
    let [count, squares, level] = [0, 0, NaN];

    let points = startingDesign(search).map(pointAt);
    for (let replications = 1, idle = 0; idle < 20;) {
      const sites = [...new Set(points.map((x) => archive.at(x)))];
      yield* replicate(search, sites, (site) => (used.has(site.x) ? site.next : 0) + replications);
      const before = count;
      for (const { x, values } of sites) {
        const terms = termsAt(x);
        for (const value of values.slice(used.get(x) ?? 0)) {
          // Measuring from the first value keeps the digits of the sum of squares.
          const rise = clamp(value - (level = count++ === 0 ? value : level), -1e100, 1e100);
          terms.forEach(
            (term, i) => ((moments[i] += term * rise), terms.forEach((other, k) => (gram[i][k] += term * other))),
          );
          squares += rise * rise;
        }
        used.set(x, values.length);
      }
      idle = count > before ? 0 : idle + 1;
      const anywhere = () => pointAt(centre.map(() => 2 * search.random.uniform() - 1));
      if (count < size + 3 || idle > 0) {
        // Without noise, a fit that asks for the same point again has converged.
        if (count >= size + 3 && sites.every((site) => site.count > 0)) return;
        points = sequence(search.batch, anywhere);
        continue;
      }

      const factor = choleskyOf(size, (i, k) => gram[i][k] + (i === k ? 1e-12 : 0));
      const free = factor.solve(moments.slice());
      const variance = Math.max(0, squares - dot(free, moments)) / (count - size - 2);
      const gainAt = (x: Point) => {
        const spread = factor.solve(termsAt(x));
        const scaled = spread.map((part, p) => part * scales[p]);
        return (variance * dot(scaled, scaled)) / (1 + dot(termsAt(x), spread));
      };
      const coefficients = convex ? restrictToConvex(gram, free, dimension) : free;
      const model = expandAbout(
        coefficients,
        centre.map(() => 0),
      );
      const inCube = {
        gradient: model.gradient,
        hessian: model.hessian.map((row) => row.map((entry) => entry / radius)),
      };
      const optimum = pointAt(
        convex
          ? minimizeInRegion(inCube, centre, Math.sqrt(dimension)).map((part) => part / radius)
          : stationaryStep(model),
      );
      let next = optimum;
      if (rule === "information") {
        const loss = (offset: Point) => -gainAt(pointAt(offset.map((part) => clamp(part, -1, 1))));
        const starts = sequence(20 * dimension, () => centre.map(() => search.random.integer(3) - 1));
        const { x } = nelderMead(loss, starts[indexOfLeast(starts.map(loss))], [...centre.keys()], 0.3);
        next = pointAt(x.map((part) => clamp(part, -1, 1)));
        if (search.noise === "none" && archive.at(next).next > 0) next = anywhere();
      }
      search.recommend(optimum, level + dot(coefficients, termsAt(optimum)), gainAt(next) - cost);
      if (cost > 0 && gainAt(next) <= cost) return;
      points = [next];
      replications = roundUp(Math.ceil(count / 100), search.batch);
    }
  };
}
