// The local model of a calibration: the loss of the modelled mean outputs, with its Gauss–Newton curvature.
// Outputs are nearly linear where the loss is a narrow valley, so far fewer runs pin them down.
import type { SmoothLoss } from "../../../src/core/loss.js";
import { clamp, dot, norm, unitVector } from "../../../src/core/numerics/vectors.js";
import type { Noise, Point } from "../../../src/core/protocol.js";
import { MultiOutputFitter, type LocalPoint, type SmoothFunction } from "../../../src/surrogate/index.js";
import type { ModelFitter } from "./local-model.js";

export function residualFitter(dimension: number, noise: Noise, loss: SmoothLoss): ModelFitter {
  const fitter = new MultiOutputFitter(dimension, noise, loss);
  /** Coordinates are known exactly, so the model's smoothed ones are replaced. */
  const withCoordinates = (values: Float64Array, x: Point) => {
    loss.axes?.forEach((i, k, { length }) => (values[values.length - length + k] = x[i]));
    return values;
  };
  return (ellipsoid, observations) => {
    const outputs = fitter.fit(ellipsoid, observations);
    if (!outputs) return undefined;
    const { model } = outputs;
    const meansAt = (point: LocalPoint) => withCoordinates(outputs.meansAt(point), point.x);
    const atCentre = meansAt(ellipsoid.locate(ellipsoid.centre));
    const [base, scale] = [loss.of(atCentre), outputs.scale ** 2];
    const steps = ellipsoid.extents.map((extent, i) => unitVector(dimension, i).map((part) => part * extent));
    const surface: SmoothFunction = {
      value: (point) => (loss.of(meansAt(point)) - base) / scale,
      expand(point) {
        const { slopes, curvatures } = loss.derivatives(meansAt(point));
        const columns = steps.map((step) => withCoordinates(outputs.slopeAt(point.x, step), step));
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
    const ofOutputs = withCoordinates(slopes, Array<number>(dimension).fill(0));
    const roughness = norm(outputs.coefficientsOf(ofOutputs)) / scale / norm(model.coefficients);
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
