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
  /** κ of (3), in radii. Beyond it, terms of higher order outweigh the quadratic ones. */
  smoothnessLength: 10,
  /** The weight of each step's evidence for the logarithmic scale in (7). At 0, outputs keep their own scale. */
  linkLearningRate: 0.3,
  /** The corrections (9) of a step for the outputs' curvature, which let it follow a bent valley. */
  corrections: 3,
  /** α of (12). At 0 the region is a ball in the cube; at 1 it lets weak parameters run off to their bounds. */
  scalingPower: 0.6,
  /** In radii. A geometry run this near gives almost a derivative, which stays good while the radius shrinks. */
  geometryDistance: 0.1,
  /** Above this slope error (10), a failed step is blamed on the geometry and not on the radius. */
  poorGeometry: 3,
  /** Above this slope error, no step is tried. */
  unusableGeometry: 30,
  /** A descent has stalled when it gains less than this share of its loss in (14). */
  stallShare: 0.05,
  /** It has also stalled when it closes less than this share of its distance from the best descent. */
  catchUpShare: 0.1,
  /** Without noise, the share of the runs that is kept for taking the best descents to convergence. */
  polishShare: 0.25,
  /** With noise, the share of the runs that is kept for the pooled model. */
  pooledShare: 0.5,
  /** The most descents. At 1 there are no restarts. */
  mostDescents: 1000,
};

/** Each switches one heuristic off, when it is assigned to `TUNING`. */
export const ABLATIONS: Record<string, Partial<typeof TUNING>> = {
  "linear models": { neighboursPerParameter: 1, corrections: 0 },
  "no curvature correction": { corrections: 0 },
  "no logarithmic outputs": { linkLearningRate: 0 },
  "no parameter scaling": { scalingPower: 0 },
  "no restarts": { mostDescents: 1 },
  "no samples between restarts": { samplesPerRestart: 0 },
  "no catch-up test": { catchUpShare: 0 },
  "no descents under noise": { pooledShare: 1 },
};
