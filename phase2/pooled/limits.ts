// Limits on outputs. Each has a model of its own, and enters the surface as a term of an augmented Lagrangian.
import type { Limit } from "../../src/core/feasibility.js";
import type { Noise, Point } from "../../src/core/protocol.js";
import { clamp, indexOfLeast, largestMagnitude, sum } from "../../src/core/numerics/vectors.js";
import { descend, type Terrain } from "./descent.js";
import type { Place } from "./frame.js";
import { Learner } from "./learning.js";
import { surfaceOf, type Surface } from "./surface.js";
import type { Fence, Lens, View } from "./view.js";
import { levelWindowOf } from "./window.js";

export interface LimitRules {
  readonly limits: readonly Limit[];
  /** The fresh runs that will test the answer. It keeps far enough inside each limit for them to show it. */
  readonly confirmationRuns: number;
}

/** In standard errors. */
const MARGIN = 2.2;
const PENALTY = 6;
const UPDATES = 12;

export function limitedLens(
  lens: Lens,
  dimension: number,
  noise: Noise,
  { limits, confirmationRuns }: LimitRules,
): Lens {
  const learners = limits.map(() => new Learner(dimension, noise, false));
  return (frame, observations) => {
    const fences = limits.flatMap((limit, k): Fence[] => {
      const series = observations.map((source) => {
        const { x, mean, count, deviation, outputs } = limit.at(source);
        return { x, mean, count, deviation, outputs, block: source.block };
      });
      const window = levelWindowOf(series, frame);
      if (window.scale === 0) return [];
      const model = learners[k].fit(frame, window);
      const centre = model.probe(frame.locate(frame.centre));
      const ofConfirmation = noise === "none" ? 1e-6 : model.runVarianceAt(centre.place) / confirmationRuns;
      const margin = MARGIN * Math.sqrt(Math.max(0, model.between(centre, centre)) + ofConfirmation);
      return [
        { model, surface: surfaceOf(model), offset: window.base / window.scale + margin, margin, scale: window.scale },
      ];
    });
    const view = lens(frame, observations);
    if (view || fences.length === 0) return view && { ...view, fences };
    // The objective is flat here, but the limits still have somewhere to go.
    const zeros = frame.centre.map(() => 0);
    const surface: Surface = { value: () => 0, expand: () => ({ gradient: zeros, hessian: zeros.map(() => zeros) }) };
    const flat = { surface, base: observations[0].mean, scale: 1, leverage: 0, levelWeight: 0 };
    return { ...flat, model: fences[0].model, valueAt: () => 0, heightAt: ({ place }) => place.reach, fences };
  };
}

const excessAt = ({ surface, offset }: Fence, place: Place) => offset + surface.value(place);

/** How far the limits are missed at a place, in their windows' units. Half of each margin is forgiven. */
export function violationAt({ fences = [] }: View, place: Place): number {
  return sum(fences.map((fence) => Math.max(0, excessAt(fence, place) - fence.margin / 2)));
}

function lagrangian(objective: Surface, fences: readonly Fence[], multipliers: readonly number[]): Surface {
  const force = (k: number, place: Place) => Math.max(0, multipliers[k] + PENALTY * excessAt(fences[k], place));
  return {
    value: (place) =>
      objective.value(place) + sum(multipliers.map((held, k) => force(k, place) ** 2 - held * held)) / (2 * PENALTY),
    expand(place) {
      let { gradient, hessian } = objective.expand(place);
      fences.forEach((fence, k) => {
        const pull = force(k, place);
        if (pull === 0) return;
        const own = fence.surface.expand(place);
        gradient = gradient.map((slope, i) => slope + pull * own.gradient[i]);
        hessian = hessian.map((row, i) =>
          row.map((entry, j) => entry + pull * own.hessian[i][j] + PENALTY * own.gradient[i] * own.gradient[j]),
        );
      });
      return { gradient, hessian };
    },
  };
}

/** The way down within the limits, and the view in which its end is a free minimum. */
export function descendWithin(
  view: View,
  terrain: Terrain,
  from: Point,
  length: number,
): { view: View; path: Place[] } {
  const { fences = [] } = view;
  if (fences.length === 0) return { view, path: descend(view.surface, terrain, from, length) };
  let multipliers = fences.map(() => 0);
  for (let update = 1; ; update++) {
    const surface = lagrangian(view.surface, fences, multipliers);
    const path = descend(surface, terrain, from, length);
    const end = path.at(-1)!;
    const next = multipliers.map((held, k) => clamp(held + PENALTY * excessAt(fences[k], end), 0, 1e3));
    const isSettled = largestMagnitude(next.map((value, k) => value - multipliers[k])) < 1e-3;
    if (isSettled || update === UPDATES) {
      const merited = { ...view, surface, valueAt: ({ place }: { place: Place }) => surface.value(place) };
      return { view: guidedByDoubt(merited, multipliers, end), path };
    }
    multipliers = next;
  }
}

/** Runs are planned by whichever model's doubt costs most: the objective's, or that of a limit that binds. */
function guidedByDoubt(view: View, multipliers: readonly number[], place: Place): View {
  const fences = view.fences!;
  const doubts = fences.map(({ model }) => {
    const probe = model.probe(place);
    return Math.sqrt(Math.max(1e-20, model.between(probe, probe)));
  });
  // A limit that rounding keeps slack has no multiplier, yet it decides whether the next level will do.
  const weights = multipliers.map((held, k) => clamp(held, excessAt(fences[k], place) > -1 ? 0.3 : 0, 3));
  const k = indexOfLeast(doubts.map((doubt, j) => -doubt * weights[j]));
  const { model } = view;
  const aside = model.frame.offsetOf(place.whitened.map(() => 0.5 / Math.sqrt(place.x.length)));
  const probes = [place, model.frame.locate(place.x.map((part, i) => part + aside[i]))].map((at) => model.probe(at));
  if (doubts[k] * weights[k] <= view.leverage * model.doubtBetween(probes[0], probes[1])) return view;
  return {
    ...view,
    model: fences[k].model,
    leverage: weights[k],
    levelWeight: Math.min(10, 0.8 / (weights[k] * doubts[k])),
    heightAt: (probe) => probe.place.reach,
    foresee: undefined,
  };
}
