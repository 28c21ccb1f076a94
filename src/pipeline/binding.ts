// Which limits the answer lies on, and where in their sweeps.
import type { Site } from "../core/archive.js";
import type { Limit } from "../core/feasibility.js";
import { clamp, sum } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { quantile } from "../core/statistics/summaries.js";
import { variablesOf, type Inequality } from "../problem/formulas/scoring.js";
import { axisOf, masksOf, tightestIn } from "../problem/formulas/sweeps.js";
import type { Problem } from "../problem/problem.js";
import type { SweepPlaces } from "./types.js";

/** A search ends near a limit and seldom on it. Near is this share of how far its points have lain from the limit. */
const NEAR = 0.02;
/** Under noise it keeps a margin of about two standard errors, and the fresh runs may stray by two more. */
const STANDARD_ERRORS = 4;
/** A limit on parameters is near if moving each by this share of its range would reach it. */
const NUDGE = 1e-3;
/** An output that is the same at so many points is taken for the same at all. */
const POINTS_COMPARED = 10;

/** The room to a limit that counts as none. */
export function slackOf(limit: Limit, answer: Site, sites: readonly Site[]): number {
  const distances = [answer, ...sites].filter(({ count }) => count > 0).map((site) => Math.abs(limit.at(site).mean));
  return Math.max(NEAR * quantile(distances, 0.75), STANDARD_ERRORS * limit.at(answer).standardError);
}

/** The inequalities on parameters alone that x lies on. */
export function bindingOnParameters({ space, domain, onParameters }: Problem, answer: Point): string[] {
  const x = domain.snap(answer);
  const binds = ({ lesser, greater }: Inequality) => {
    const roomAt = (point: Point) => {
      const values = space.decode(point);
      return greater.evaluate((name) => Number(values[name])) - lesser.evaluate((name) => Number(values[name]));
    };
    const room = roomAt(x);
    const losses = x.flatMap((part, i) =>
      [-NUDGE, NUDGE].map((step) => room - roomAt(x.with(i, clamp(part + step, 0, 1)))),
    );
    return room <= sum(losses.filter((loss) => loss > 0));
  };
  return onParameters.filter((one) => one.relation !== "==" && binds(one)).map(({ text }) => text);
}

/** Where the answer's runs come nearest to a mask, or break it most. Undefined for a comparison that is no mask. */
export function placesOf(
  { space, domain }: Problem,
  comparison: Inequality,
  answer: Site,
  sites: readonly Site[],
  slack = 0,
): SweepPlaces | undefined {
  const nominal = space.decode(domain.snap(answer.x));
  const masks = answer.outputs.map((outputs) => masksOf(comparison, variablesOf(space, outputs, nominal)).at(0));
  if (masks.length === 0 || !masks.every((mask) => mask !== undefined)) return undefined;
  const runs = [answer.outputs[0], ...sites.flatMap(({ outputs }) => outputs.slice(0, 1)).slice(0, POINTS_COMPARED)];
  const axis = axisOf(masks[0].sweep, runs, [...comparison.lesser.names, ...comparison.greater.names]);
  const positions = tightestIn(masks, slack);
  return axis === undefined
    ? { values: positions.map((k) => k + 1) }
    : { axis, values: positions.map((k) => (runs[0][axis] as number[])[k]) };
}
