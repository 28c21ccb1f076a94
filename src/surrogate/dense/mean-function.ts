// The model's mean with its first two derivatives, in a ellipsoid's scaled coordinates.
import type { Rows } from "../../core/numerics/matrices.js";
import type { Quadratic } from "../../core/numerics/quadratic.js";
import { dot, sequence } from "../../core/numerics/vectors.js";
import type { Ellipsoid, LocalPoint } from "./ellipsoid.js";
import type { GaussianProcess } from "./gaussian-process.js";
import { WEIGHT, WIDE } from "./kernel.js";

export interface SmoothFunction {
  value(point: LocalPoint): number;
  expand(point: LocalPoint): Quadratic;
}

/** G, for which uᵀGu is the squared norm of the scaled offset u. */
export function metricOf({ whitening, extents }: Ellipsoid): number[][] {
  const columns = extents.map((extent, i) => whitening.map((row) => row[i] * extent));
  return columns.map((column) => columns.map((other) => dot(column, other)));
}

function multiply(matrix: Rows, vector: Float64Array): Float64Array {
  const product = new Float64Array(vector.length);
  for (let i = 0; i < product.length; i++) {
    const row = matrix[i];
    let total = 0;
    for (let k = 0; k < product.length; k++) total += row[k] * vector[k];
    product[i] = total;
  }
  return product;
}

/** For each axis of an aligned ellipsoid, the derivative along it of the mean's covariance with each datum. */
export function covarianceSlopes({ data, weights }: GaussianProcess, point: LocalPoint): Float64Array[] {
  const here = point.scaled;
  const slopes = sequence(here.length, () => new Float64Array(data.length));
  for (let j = 0; j < data.length; j++) {
    const { scaled, squaredNorm } = data[j].point;
    let [inner, square] = [0, 0];
    for (let i = 0; i < here.length; i++) {
      inner += here[i] * scaled[i];
      square += (weights[WEIGHT.isotropic] + weights[WEIGHT.axes + i]) * (here[i] - scaled[i]) ** 2;
    }
    const decay =
      weights[WEIGHT.smooth] * Math.exp(-0.5 * square) + 3 * weights[WEIGHT.rough] * Math.exp(-Math.sqrt(3 * square));
    const trend = WIDE + 2 * weights[WEIGHT.quadratic] * inner;
    for (let i = 0; i < here.length; i++)
      slopes[i][j] =
        scaled[i] * (trend + 2 * weights[WEIGHT.separable] * here[i] * scaled[i]) +
        2 * WIDE * here[i] * squaredNorm -
        decay * (weights[WEIGHT.isotropic] + weights[WEIGHT.axes + i]) * (here[i] - scaled[i]);
  }
  return slopes;
}

export function meanFunctionOf(model: GaussianProcess): SmoothFunction {
  return { value: (point) => model.mean(point), expand: expansionOf(model, model.coefficients) };
}

/** Of the output whose K⁻¹y these coefficients are. */
export function expansionOf(model: GaussianProcess, coefficients: Float64Array): SmoothFunction["expand"] {
  const { data, weights, ellipsoid } = model;
  const { dimension } = ellipsoid;
  const metric = metricOf(ellipsoid);
  // The kernel's squared distance is ΔᵀMΔ.
  const kernelMetric = metric.map((row, i) =>
    row.map((entry, k) => weights[WEIGHT.isotropic] * entry + (i === k ? weights[WEIGHT.axes + i] : 0)),
  );
  const stretched = data.map(({ point }) => multiply(kernelMetric, point.scaled));

  // The trend's part is one fixed quadratic.
  const slope = new Float64Array(dimension);
  const curvature = new Float64Array(dimension * dimension);
  let bowl = 0;
  data.forEach(({ point }, j) => {
    const image = multiply(metric, point.scaled);
    bowl += 2 * WIDE * coefficients[j] * point.squaredNorm;
    for (let i = 0; i < dimension; i++) {
      slope[i] += WIDE * coefficients[j] * image[i];
      curvature[i * dimension + i] += 2 * weights[WEIGHT.separable] * coefficients[j] * point.scaled[i] ** 2;
      const factor = 2 * weights[WEIGHT.quadratic] * coefficients[j] * image[i];
      for (let k = 0; k <= i; k++) curvature[i * dimension + k] += factor * image[k];
    }
  });
  const symmetric = (lower: Float64Array, extra: Rows, factor: number) =>
    sequence(dimension, (i) =>
      sequence(dimension, (k) => lower[Math.max(i, k) * dimension + Math.min(i, k)] + factor * extra[i][k]),
    );
  const trend = symmetric(curvature, metric, bowl);

  const pull = new Float64Array(dimension);
  return ({ scaled }) => {
    const here = multiply(kernelMetric, scaled);
    const gradient = multiply(trend, scaled).map((part, i) => part + slope[i]);
    const bends = new Float64Array(dimension * dimension);
    let firstTotal = 0;
    for (let j = 0; j < data.length; j++) {
      let square = 0;
      for (let i = 0; i < dimension; i++) {
        pull[i] = here[i] - stretched[j][i];
        square += pull[i] * (scaled[i] - data[j].point.scaled[i]);
      }
      const root = Math.sqrt(3 * Math.max(square, 1e-30));
      const smooth = coefficients[j] * weights[WEIGHT.smooth] * Math.exp(-0.5 * square);
      const rough = coefficients[j] * weights[WEIGHT.rough] * Math.exp(-root);
      // Twice the kernel's first derivative by the squared distance, and four times its second.
      const first = -smooth - 3 * rough;
      const second = smooth + (9 * rough) / root;
      firstTotal += first;
      for (let i = 0; i < dimension; i++) {
        gradient[i] += first * pull[i];
        const factor = second * pull[i];
        for (let k = 0; k <= i; k++) bends[i * dimension + k] += factor * pull[k];
      }
    }
    const local = symmetric(bends, kernelMetric, firstTotal);
    return { gradient: [...gradient], hessian: local.map((row, i) => row.map((entry, k) => entry + trend[i][k])) };
  };
}
