// Posteriors of two parameters, a and b, in closed form and by brute force.
import { expect } from "vitest";
import { LINE, TIMES } from "../calibration/support.js";

export const near = (value, tolerance) =>
  expect.toSatisfy((actual) => Math.abs(actual - value) <= tolerance, `${value}`);
export const squares = (objective, x) => objective(x).y.reduce((total, y, t) => total + (y - LINE[t]) ** 2, 0);
export const sumOnly = ({ a, b }) => ({ y: TIMES.map((t) => 1 + (a + b) * t) });
export const normalPrior = (normal) => ({ min: -5, max: 5, prior: normal && { normal } });
export const declared = (standardError, y = LINE) => ({ data: { y }, match: { y: { column: "y", standardError } } });

/** For a model that is linear in a and b, with normal errors and normal or flat priors. */
export function linearPosterior(model, error, [meanA, spreadA] = [0, Infinity], [meanB, spreadB] = [0, Infinity]) {
  const base = model({ a: 0, b: 0 }).y;
  const [u, v, r] = [model({ a: 1, b: 0 }).y, model({ a: 0, b: 1 }).y, LINE].map((y) =>
    y.map((value, t) => (value - base[t]) / error),
  );
  const dot = (one, other) => one.reduce((total, part, t) => total + part * other[t], 0);
  const [aa, ab, bb] = [dot(u, u) + spreadA ** -2, dot(u, v), dot(v, v) + spreadB ** -2];
  const [ra, rb] = [dot(u, r) + meanA / spreadA ** 2, dot(v, r) + meanB / spreadB ** 2];
  const determinant = aa * bb - ab * ab;
  return {
    a: { mean: (bb * ra - ab * rb) / determinant, deviation: Math.sqrt(bb / determinant) },
    b: { mean: (aa * rb - ab * ra) / determinant, deviation: Math.sqrt(aa / determinant) },
    correlation: -ab / Math.sqrt(aa * bb),
  };
}

/** Each parameter's 95% interval. */
export function gridPosterior(parameters, logDensity, cells = 600) {
  const at = (name, k) => parameters[name].min + ((parameters[name].max - parameters[name].min) * (k + 0.5)) / cells;
  const masses = { a: Array(cells).fill(0), b: Array(cells).fill(0) };
  for (let i = 0; i < cells; i++) {
    for (let k = 0; k < cells; k++) {
      const mass = Math.exp(logDensity({ a: at("a", i), b: at("b", k) }));
      masses.a[i] += mass;
      masses.b[k] += mass;
    }
  }
  const intervalOf = (name) =>
    [0.025, 0.975].map((probability) => {
      let left = probability * masses[name].reduce((total, mass) => total + mass);
      return at(
        name,
        masses[name].findIndex((mass) => (left -= mass) < 0),
      );
    });
  return { a: intervalOf("a"), b: intervalOf("b") };
}
