// The slopes of the model's log likelihood, by the logarithms of the kernel's weights.
import { stridedDot } from "../../core/numerics/cholesky.js";
import { sequence } from "../../core/numerics/vectors.js";
import { seedShare, type GaussianProcess } from "./gaussian-process.js";
import { kernel, misfitVariance, runVariance, WEIGHT } from "./kernel.js";

/** With α = K⁻¹y and Kₚ a derivative of K: the gradient ½ tr((ααᵀ − K⁻¹)Kₚ), and the information ½ (Kₚα)ᵀK⁻¹(K_qα). */
export function likelihoodSlopes({ data, weights, coefficients, factor }: GaussianProcess, inverse: Float64Array) {
  const [size, count] = [data.length, weights.length];
  const gradient = new Float64Array(count);
  const slopes = new Float64Array(count);
  const products = new Float64Array(size * count);
  const unpaired = WEIGHT.axes + data[0].point.scaled.length;
  const information = sequence(count, () => new Float64Array(count));

  for (let i = 0, entry = 0; i < size; i++) {
    const datum = data[i];
    slopes.fill(0);
    for (let j = 0; j < i; j++) {
      const share = seedShare(datum, data[j]);
      kernel(weights, datum.point, data[j].point, share, slopes);
      const first = coefficients[i];
      const second = coefficients[j];
      const residual = first * second - inverse[entry++];
      for (let p = 0, end = share > 0 ? count : unpaired; p < end; p++) {
        gradient[p] += residual * slopes[p];
        products[i * count + p] += slopes[p] * second;
        products[j * count + p] += slopes[p] * first;
      }
    }

    kernel(weights, datum.point, datum.point, seedShare(datum, datum), slopes);
    const { height, source } = datum;
    const noiseTerms = [WEIGHT.noise, WEIGHT.noiseByHeight, WEIGHT.noiseBySquare].map(
      (p, power) => [p, weights[p] * height ** power] as const,
    );
    for (const [p, term] of noiseTerms) slopes[p] = (datum.pooledShare * term) / source.count;
    slopes[WEIGHT.misfit] = misfitVariance(weights, datum.height);
    const residual = 0.5 * (coefficients[i] * coefficients[i] - inverse[entry++]);
    for (let p = 0; p < count; p++) {
      gradient[p] += residual * slopes[p];
      products[i * count + p] += slopes[p] * coefficients[i];
    }

    // The scatter of a point's own runs. Its say is capped, since noise also varies in ways that the model lacks.
    if (source.block !== undefined || source.count < 2) continue;
    const [variance, degrees] = [runVariance(weights, height), Math.min(5, source.count - 1)];
    const excess = Math.min(10, datum.sampleVariance / variance) - 1;
    for (const [p, term] of noiseTerms) {
      gradient[p] += (0.5 * degrees * excess * term) / variance;
      for (const [q, other] of noiseTerms) information[p][q] += (0.5 * degrees * term * other) / (variance * variance);
    }
  }

  const whitened = sequence(count, (p) => factor.whiten(Float64Array.from(data, (_, i) => products[i * count + p])));
  for (let p = 0; p < count; p++) {
    for (let q = 0; q <= p; q++) information[p][q] += 0.5 * stridedDot(whitened[p], 0, whitened[q], 0, size);
  }
  return { gradient, information };
}
