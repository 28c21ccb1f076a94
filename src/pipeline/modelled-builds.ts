// Builds of the answer on the model of an exact simulator, which cost nothing, and how far real builds bear that model out.
import { asBuilt, nearest } from "../../phase2/formulas/evidence.js";
import type { Site } from "../core/archive.js";
import type { Formulation } from "../core/formulation.js";
import { Tape } from "../core/numerics/tape.js";
import { norm, sequence } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import type { Domain } from "../core/space/domain.js";
import { standardDeviation } from "../core/statistics/summaries.js";
import { Ellipsoid, OutputSetFitter } from "../surrogate/index.js";

/** For each constraint and then each condition: the excess that the model expects of a build, and how wrong that may be. */
export type ModelledBuild = readonly { readonly excess: number; readonly doubt: number }[];

/** Their own luck then moves a share by about a point. */
const BUILDS = 5000;
/** Fewer fresh builds say too little of the model's errors. */
const LEAST_FRESH = 8;
/** Each fit starts from the last one's weights and scales. */
const FITS = 4;
/** A run that failed within so many radii may stand for builds that the model knows nothing of. */
const FAILURE_RADII = 2;

/** The model is fitted to the search's `sites`, so the `fresh` runs test it. Undefined where it cannot be trusted. */
export function modelledBuilds(formulation: Formulation, domain: Domain, sites: readonly Site[], fresh: Site) {
  const { builds } = formulation;
  if (!builds || fresh.count < LEAST_FRESH || fresh.failures > 0 || sites.includes(fresh)) return undefined;
  if (![fresh, ...sites].every(({ x, outputs }) => outputs.every((one) => formulation.read(one, x)))) return undefined;
  const x = domain.snap(fresh.x);
  // No run is handed a negative seed.
  const places = sequence(BUILDS, (k) => builds.draw(-1 - k)(x));
  const [searched, tests] = [asBuilt(sites, builds), asBuilt([fresh], builds)];
  const late = searched.slice(searched.length >> 1);
  const centre = places[0].map((_, i) => x[i] ?? 0);
  const spreadOf = (points: readonly Point[], i: number) => standardDeviation(points.map((point) => point[i]));
  const latePlaces = late.map((run) => run.x);
  const extents = centre.map(
    (_, i) =>
      Math.sqrt(centre.length) * (spreadOf(places, i) > 1e-12 ? spreadOf(places, i) : spreadOf(latePlaces, i) || 1),
  );
  const region = Ellipsoid.aligned(centre, extents);
  const isNear = (site: Site) => region.squaredNormOf(centre.map((part, i) => site.x[i] ?? part)) < FAILURE_RADII ** 2;
  if (sites.some((site) => site.failures > 0 && isNear(site))) return undefined;

  const near = nearest(searched, region, domain.choices);
  const fitter = new OutputSetFitter("none", formulation);
  const outputs = sequence(FITS, () => fitter.fit(region, near)).at(-1);
  if (!outputs) return undefined;
  const limitsOf = (...values: Parameters<Formulation["of"]>) => {
    const { excesses, conditions } = formulation.of(...values);
    return [...excesses, ...conditions];
  };
  const [tape, { process }] = [new Tape(limitsOf(outputs.terms())), outputs];
  const predict = (place: Point) => {
    const projection = process.predict(region.locate(place));
    const error = Math.sqrt(Math.max(1e-20, process.covariance(projection, projection)));
    return { excesses: tape.evaluate(outputs.meansAt(place, tape.inputs)), error };
  };
  // Equation (6) of docs/formula-search.md. The model says where it is less sure, and the fresh builds say by how much.
  const misses = tests.map(({ x: place, outputs: [given] }) => {
    const { excesses, error } = predict(place);
    return limitsOf([...formulation.read(given, place)!]).map((real, q) => ((real as number) - excesses[q]) / error);
  });
  const allowance = (1 + 2 / Math.sqrt(tests.length)) / Math.sqrt(tests.length);
  const sizes = misses[0].map((_, q) => allowance * norm(misses.map((miss) => miss[q])));
  return places.map((place): ModelledBuild => {
    const { excesses, error } = predict(place);
    return excesses.map((excess, q) => ({ excess, doubt: sizes[q] * error }));
  });
}
