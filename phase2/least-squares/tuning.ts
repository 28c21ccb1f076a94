// Every tuned constant of the least-squares search. docs/least-squares.md has the equations that they enter.

export const TUNING = {
  /** Phase I's runs for each parameter. They only choose the first start, since each restart draws its own. */
  samplesPerParameter: 2,
  /** Further samples for each parameter before a restart: a sample costs one run, and a descent costs many. */
  samplesPerRestart: 1,
  /** In the unit cube. A wider first step leaves the start's basin, and a narrower one wastes runs on growing. */
  initialRadius: 0.1,
  /** The runs in a model, for each parameter. One fixes the slopes, and the others show the curvature. */
  neighboursPerParameter: 3,
  /** A far run is left out if the outputs change so many times faster on the way to it than to any near one. */
  steepestFarRun: 30,
  /** κ of (3), in radii. Beyond it, terms of higher order outweigh the quadratic ones. */
  smoothnessLength: 10,
  /** The weight of each step's evidence for the logarithmic scale in (7). At 0, outputs keep their own scale. */
  linkLearningRate: 0.3,
  /** The corrections (9) of a step for the outputs' curvature, which let it follow a bent valley. */
  corrections: 3,
  /** α of (12). At 0 the region is a ball in the cube; at 1 it lets weak parameters run off to their bounds. */
  scalingPower: 0.6,
  /** In radii, without noise. A geometry run this near gives almost a derivative, which stays good while the radius shrinks. */
  geometryDistance: 0.1,
  /** Above this slope error (10), a failed step is blamed on the geometry and not on the radius. */
  poorGeometry: 3,
  /** Above this slope error, no step is tried. */
  unusableGeometry: 30,
  /** A descent has stalled when it gains less than this share of its loss in (15). */
  stallShare: 0.05,
  /** Without noise, the share of the runs that restarts leave for taking the best descents to convergence. */
  polishShare: 0.25,
  /** With noise, the share that they leave for the pooled model, which needs many runs to average the noise out. */
  pooledShare: 0.7,
  /** The most descents, which bounds the time that choosing a start takes. At 1 there are no restarts. */
  mostDescents: 1000,
  /** ρ of (13). The outputs must change by so many times their noise, in squares, for a weak slope to show. */
  signalToNoise: 500,
  /** In the unit cube: the most that noise may widen a region, along a direction in which the outputs hardly change. */
  widestForNoise: 0.3,
  /** q of (14): the outputs' quadratic terms over their linear ones at the region's edge, in squares. */
  curvatureShare: 0.003,
  /** Whether the pooled model starts in the shape (18) of the valley. From a ball it takes many rounds to learn it. */
  handsOverShape: true,
};

/** Each switches one heuristic off, when it is assigned to `TUNING`. */
export const ABLATIONS: Record<string, Partial<typeof TUNING>> = {
  "linear models": { neighboursPerParameter: 1, corrections: 0 },
  "no curvature correction": { corrections: 0 },
  "no logarithmic outputs": { linkLearningRate: 0 },
  "no parameter scaling": { scalingPower: 0 },
  "no restarts": { mostDescents: 1 },
  "no samples between restarts": { samplesPerRestart: 0 },
  "no exclusion of far runs": { steepestFarRun: Infinity },
  "no shape for the pooled model": { handsOverShape: false },
  "no descents under noise": { pooledShare: 1 },
};
