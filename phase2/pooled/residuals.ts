// The view of a calibration: the loss of the modelled mean outputs, with its Gauss–Newton curvature.
// Outputs are nearly linear where the loss is a narrow valley, so far fewer runs pin them down.
import type { SmoothLoss } from "../../src/core/loss.js";
import type { Noise } from "../../src/core/protocol.js";
import { clamp, dot, norm, unitVector } from "../../src/core/numerics/vectors.js";
import { OutputLearner } from "./outputs.js";
import type { Surface } from "./surface.js";
import type { Lens } from "./view.js";

export function residualLens(dimension: number, noise: Noise, loss: SmoothLoss): Lens {
  const learner = new OutputLearner(dimension, noise, loss);
  return (frame, observations) => {
    const outputs = learner.fit(frame, observations);
    if (!outputs) return undefined;
    const { model } = outputs;
    const atCentre = outputs.meansAt(frame.locate(frame.centre));
    const [base, scale] = [loss.of(atCentre), outputs.scale ** 2];
    const steps = frame.extents.map((extent, i) => unitVector(dimension, i).map((part) => part * extent));
    const surface: Surface = {
      value: (place) => (loss.of(outputs.meansAt(place)) - base) / scale,
      expand(place) {
        const { slopes, curvatures } = loss.derivatives(outputs.meansAt(place));
        const columns = steps.map((step) => outputs.slopeAt(place.x, step));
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
    const roughness = norm(outputs.coefficients.map((row) => dot(row, slopes) / scale)) / norm(model.coefficients);
    const leverage = Math.hypot(1, clamp(roughness || 0, 0, 1e3));
    return {
      model,
      surface,
      base,
      scale,
      leverage,
      levelWeight: (0.3 * dimension) / leverage ** 2,
      valueAt: ({ place }) => surface.value(place),
      heightAt: ({ place }) => place.reach,
    };
  };
}
