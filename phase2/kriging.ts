// The surrogate loop of Deng (2007), section 4.1.2: fit a kriging model, minimize it by Nelder–Mead from several starts
// and on each branch of the discrete parameters, simulate those minimizers, and fit again.
import { isNoiseFree, type Site } from "../src/core/archive.js";
import { nelderMead } from "../src/core/numerics/nelder-mead.js";
import { distance, indexOfLeast, moveInCube, sequence, sortedBy } from "../src/core/numerics/vectors.js";
import type { Point } from "../src/core/protocol.js";
import { sample, type LocalMethod, type Search } from "../src/core/search.js";
import { aboutMinimum, Ellipsoid, Fitter, nearby, type GaussianProcess } from "../src/surrogate/index.js";

export interface KrigingOptions {
  /** Runs at each point. Default: from the budget, at most 10 as in the thesis. */
  readonly replications?: number;
  /** The most combinations of discrete values that Nelder–Mead is run on in a round, likeliest first. Default 12. */
  readonly maxBranches?: number;
}

const STARTS = 3;
const FINAL_RADIUS = 1e-6;
/** Normal noise seldom misses the other points' prediction by so many standard errors. */
const OUTLIER_ERRORS = 3.5;

export function kriging({ replications: stated, maxBranches = 12 }: KrigingOptions): LocalMethod {
  return function* (search, region) {
    const { dimension, domain, noise, archive } = search;
    const replications = stated ?? Math.max(1, Math.min(10, Math.floor(search.budget / (60 * dimension))));
    // Under CRN the surrogate is fitted to one sample path, which has no noise of its own.
    const fitter = new Fitter(dimension, noise === "crn" ? "none" : noise, {
      isObjective: true,
      outlierErrors: OUTLIER_ERRORS,
    });
    const sites = new Set<Site>();
    const simulate = function* (points: readonly Point[]) {
      for (const site of yield* sample(
        search,
        points.map((x) => domain.snap(x)),
        replications,
      ))
        sites.add(site);
    };
    const promising = sortedBy(archive.successful(), ({ mean }) => mean).slice(0, search.budget / (5 * replications));
    let [centre, radius] = [domain.snap(region.centre), Math.max(region.radius, 0.25)];
    yield* simulate([centre, ...promising.map(({ x }) => x)]);

    for (let idle = 0; radius > FINAL_RADIUS && idle < 20;) {
      const before = search.remaining();
      const steps = domain.discrete.map((i) => centre.map((_, k) => (k === i ? domain.stepAt(centre, i) : 0)));
      const ellipsoid = Ellipsoid.ball(centre, radius).widened(steps);
      const around = (count: number) =>
        sequence(count, () =>
          domain.snap(
            moveInCube(centre, ellipsoid.offsetOf(centre.map(() => search.random.normal() / Math.sqrt(dimension)))),
          ),
        );
      const { near } = nearby(
        [...sites].filter(({ count }) => count > 0),
        ellipsoid,
      );
      const training = near.length > dimension + 1 ? aboutMinimum(near, ellipsoid) : undefined;
      if (training?.scale) {
        const isExact = noise !== "white" || (isNoiseFree(near) && near.some(({ count }) => count > 2));
        const model = fitter.fit(ellipsoid, training, { isExact });
        const failures = [...sites].filter(({ count }) => count === 0);
        const minima = surrogateMinima(model, search, maxBranches, failures);
        const moved = Math.sqrt(ellipsoid.squaredNormOf(minima[0].x));
        // The point of lowest confidence bound keeps the design from collapsing on the minimizers, which the
        // thesis's 1,558 points did not need.
        const predictions = around(10 * dimension).map((x) => model.predict(ellipsoid.locate(x)));
        const byLowerBound = sortedBy(
          predictions,
          (prediction) => prediction.mean - 2 * Math.sqrt(Math.max(0, model.covariance(prediction, prediction))),
        );
        const points = [...minima.slice(0, STARTS).map(({ x }) => x), ...byLowerBound.map(({ point }) => point.x)];
        const count = Math.max(
          Math.min(minima.length, STARTS) + Math.ceil(dimension / 2),
          Math.ceil(search.batch / replications),
        );
        const noiseShare = Math.min(...model.ownVariances);
        yield* simulate(points.slice(0, count));
        // A minimizer that turns out clearly worse than the centre was the surrogate's mistake.
        const [tried, held] = [archive.at(minima[0].x), archive.at(centre)];
        const slack = 4 * training.scale * Math.sqrt(noiseShare);
        const isSound = tried.count > 0 && (held.count === 0 || tried.mean <= held.mean + slack);
        if (isSound) centre = tried.x;
        search.recommend(centre, training.base + training.scale * model.mean(ellipsoid.locate(centre)));
        radius *= isSound && moved > 0.7 ? 1.2 : noiseShare > 0.02 ? 1 : 0.8;
        radius = Math.min(radius, 0.5);
      } else yield* simulate(around(dimension + 2));
      idle = search.remaining() === before ? idle + 1 : 0;
    }
  };
}

/** The surrogate's distinct local minima within two radii, lowest first. */
function surrogateMinima(model: GaussianProcess, { domain }: Search, maxBranches: number, failures: readonly Site[]) {
  const { ellipsoid, data } = model;
  const inside = (x: Point) =>
    domain.relax(
      moveInCube(
        x,
        x.map(() => 0),
      ),
    );
  const isFailing = (x: Point) => {
    const nearest = Math.min(...failures.map((site) => distance(site.x, x)));
    return nearest < Infinity && data.every(({ point }) => distance(point.x, x) > nearest);
  };
  const surrogate = (x: Point) => {
    const point = ellipsoid.locate(inside(x));
    const barrier = point.squaredNorm > 4 || isFailing(point.x) ? 1e9 * (1 + point.squaredNorm) : 0;
    return model.mean(point) + (10 * distance(x, point.x)) / ellipsoid.radii[0] + barrier;
  };
  const continuous = [...ellipsoid.centre.keys()].filter((i) => !domain.discrete.includes(i));
  const branches = (domain.combinations(ellipsoid.centre, 5000) ?? domain.neighbours(ellipsoid.centre)).map((x) =>
    domain.snap(x),
  );
  const starts = [
    ...sortedBy([ellipsoid.centre, ...(domain.discrete.length > 0 ? branches : [])], surrogate).slice(0, maxBranches),
    ...sortedBy(
      data.map(({ point }) => domain.snap(point.x)),
      surrogate,
    ).slice(1, STARTS),
  ];
  const found = starts.map((start) => {
    const x = domain.snap(inside(nelderMead(surrogate, start, continuous, ellipsoid.radii[0] / 3).x));
    return { x, value: surrogate(x) };
  });
  const minima: typeof found = [];
  while (found.length > 0) {
    const [lowest] = found.splice(indexOfLeast(found.map(({ value }) => value)), 1);
    if (minima.every(({ x }) => distance(x, lowest.x) > ellipsoid.radii[0] / 10)) minima.push(lowest);
  }
  return minima;
}
