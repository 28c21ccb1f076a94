import type { Point } from "../../src/core/protocol.js";
import { expandAbout, quadraticTerms, termCount, type Quadratic } from "../../src/core/numerics/quadratic.js";
import { dot, sequence, subtract, type Vector } from "../../src/core/numerics/vectors.js";

/**
 * The Lagrange functions of an interpolation set: function j is 1 at point j and 0 at the others.
 * They are stored about a base point, so that small steps far from the origin keep their digits.
 */
export class LagrangeBasis {
  private base: Point;
  private readonly functions: Float64Array[];

  /** Starts from the monomials; `replace` each in turn to get a Lagrange basis. */
  constructor(base: Point) {
    this.base = base;
    const size = termCount(base.length);
    this.functions = sequence(size, (j) => new Float64Array(size).fill(1, j, j + 1));
  }

  get origin(): Point {
    return this.base;
  }

  valuesAt(x: Point): number[] {
    const terms = quadraticTerms(subtract(x, this.base));
    // The first points lie on axes and planes, where nearly all terms vanish.
    const present = [...terms.keys()].filter((k) => terms[k] !== 0);
    return this.functions.map((coefficients) => {
      let total = 0;
      for (const k of present) total += coefficients[k] * terms[k];
      return total;
    });
  }

  /** Puts a new point, at which the functions have `values`, in the place of point `index`. */
  replace(index: number, values: readonly number[]): void {
    const pivot = this.functions[index];
    for (let k = 0; k < pivot.length; k++) pivot[k] /= values[index];
    this.functions.forEach((coefficients, j) => {
      const factor = values[j];
      if (j === index || factor === 0) return;
      for (let k = 0; k < pivot.length; k++) coefficients[k] -= factor * pivot[k];
    });
  }

  /** The quadratic that takes these values at the points, equation (3.13). */
  interpolate(values: Vector, centre: Point): Quadratic {
    const total = new Float64Array(this.functions.length);
    this.functions.forEach((coefficients, j) => {
      const weight = values[j];
      for (let k = 0; k < total.length; k++) total[k] += weight * coefficients[k];
    });
    return expandAbout(total, subtract(centre, this.base));
  }

  function(index: number, centre: Point): Quadratic {
    return expandAbout(this.functions[index], subtract(centre, this.base));
  }

  moveBase(base: Point): void {
    const shift = subtract(base, this.base);
    const terms = quadraticTerms(shift);
    for (const coefficients of this.functions) {
      const constant = dot(coefficients, terms);
      coefficients.set([constant, ...expandAbout(coefficients, shift).gradient]);
    }
    this.base = base;
  }
}
