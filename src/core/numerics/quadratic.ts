import type { Rows } from "./matrices.js";
import { dot, sequence, type Vector } from "./vectors.js";

/** The change gᵀs + ½ sᵀHs over a step s. */
export interface Quadratic {
  readonly gradient: readonly number[];
  readonly hessian: Rows;
}

/** How many coefficients a quadratic has. */
export function termCount(dimension: number): number {
  return ((dimension + 1) * (dimension + 2)) / 2;
}

/** The terms 1, xᵢ, then for each i the products xᵢxⱼ with j < i and ½xᵢ². Their coefficients are c, g and H. */
export function quadraticTerms(x: Vector, terms = new Float64Array(termCount(x.length))): Float64Array {
  let next = 0;
  terms[next++] = 1;
  for (let i = 0; i < x.length; i++) terms[next++] = x[i];
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) terms[next++] = x[i] * x[j];
    terms[next++] = 0.5 * x[i] * x[i];
  }
  return terms;
}

/** The quadratic with these coefficients of `quadraticTerms`, expanded about `centre`. */
export function expandAbout(coefficients: Vector, centre: Vector): Quadratic {
  const dimension = centre.length;
  const entry = (i: number, j: number) => coefficients[1 + dimension + (i * (i + 1)) / 2 + j];
  const hessian = sequence(dimension, (i) => sequence(dimension, (j) => (j <= i ? entry(i, j) : entry(j, i))));
  return { gradient: hessian.map((row, i) => coefficients[1 + i] + dot(row, centre)), hessian };
}

export function changeOver({ gradient, hessian }: Quadratic, step: Vector): number {
  let total = 0;
  for (let i = 0; i < step.length; i++) total += step[i] * (gradient[i] + 0.5 * dot(hessian[i], step));
  return total;
}

export function scaleQuadratic({ gradient, hessian }: Quadratic, factor: number): Quadratic {
  const times = (row: readonly number[]) => row.map((value) => value * factor);
  return { gradient: times(gradient), hessian: hessian.map(times) };
}
