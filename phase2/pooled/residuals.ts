// The local model of a calibration: the loss of the modelled mean outputs, with its Gauss–Newton curvature.
// Outputs are nearly linear where the loss is a narrow valley, so far fewer runs pin them down.
import type { SmoothLoss } from "../../src/core/loss.js";
import { clamp, dot, norm, unitVector } from "../../src/core/numerics/vectors.js";
import type { Noise } from "../../src/core/protocol.js";
import { MultiOutputFitter, type SmoothFunction } from "../../src/surrogate/index.js";
import type { ModelFitter } from "./local-model.js";

export function residualFitter(dimension: number, noise: Noise, loss: SmoothLoss): ModelFitter {
  const fitter = new MultiOutputFitter(dimension, noise, loss);
  return (ellipsoid, observations) => {
    const outputs = fitter.fit(ellipsoid, observations);
    if (!outputs) return undefined;
    const { model } = outputs;
    const atCentre = outputs.meansAt(ellipsoid.locate(ellipsoid.centre));
    const [base, scale] = [loss.of(atCentre), outputs.scale ** 2];
    const steps = ellipsoid.extents.map((extent, i) => unitVector(dimension, i).map((part) => part * extent));
    const surface: SmoothFunction = {
      value: (point) => (loss.of(outputs.meansAt(point)) - base) / scale,
      expand(point) {
        const { slopes, curvatures } = loss.derivatives(outputs.meansAt(point));
        const columns = steps.map((step) => outputs.slopeAt(point.x, step));
        const weighted = columns.map((column) => column.map((part, j) => (part * curvatures[j]) / scale));
        return {
          gradient: columns.map((column) => dot(column, slopes) / scale),
          hessian: columns.map((column) => weighted.map((other) => dot(column, other))),
        };
      },
    };
    // Errors in the outputs reach the loss through the residuals too. The coefficients measure how
    // rough each series is.
    const { slopes } = loss.derivatives(atCentre);
    const roughness = norm(outputs.coefficientsOf(slopes)) / scale / norm(model.coefficients);
    const sensitivity = Math.hypot(1, clamp(roughness || 0, 0, 1e3));
    return {
      model,
      surface,
      base,
      scale,
      sensitivity,
      levelWeight: (0.3 * dimension) / sensitivity ** 2,
      valueAt: ({ point }) => surface.value(point),
      heightAt: ({ point }) => point.squaredNorm,
    };
  };
}
