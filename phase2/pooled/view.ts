// What a basin sees of the objective in one round.
import type { Noise, Point } from "../../src/core/protocol.js";
import type { Frame } from "./frame.js";
import { Learner } from "./learning.js";
import type { Model, Probe } from "./model.js";
import type { Observation } from "./pool.js";
import { surfaceOf, type Surface } from "./surface.js";
import { windowOf } from "./window.js";

export interface View {
  /** It plans the runs, and says how much is in doubt. */
  readonly model: Model;
  /** The objective is base + scale × surface. */
  readonly surface: Surface;
  readonly base: number;
  readonly scale: number;
  /** The surface's doubt for each unit of the model's. */
  readonly leverage: number;
  /** What it is worth to learn the model's level, beside its differences. */
  readonly levelWeight: number;
  /** The limits on outputs, as the runs nearby show them. */
  readonly fences?: readonly Fence[];
  valueAt(probe: Probe): number;
  /** The height that sets the noise of a run there. */
  heightAt(probe: Probe, best: Probe): number;
  /** Tells the view that a run is planned. */
  foresee?(x: Point, height: number): void;
}

/** A limit's excess is (offset + the model) × scale. The offset includes a margin for doubt. */
export interface Fence {
  readonly model: Model;
  readonly surface: Surface;
  readonly offset: number;
  readonly margin: number;
  readonly scale: number;
}

/** Gives a basin its view of each round's observations, or undefined if they are too few or all alike. */
export type Lens = (frame: Frame, observations: readonly Observation[]) => View | undefined;

/** Models the objective's values themselves. */
export function valueLens(dimension: number, noise: Noise): Lens {
  const learner = new Learner(dimension, noise, true);
  return (frame, observations) => {
    const window = windowOf(observations, frame);
    if (window.scale === 0) return undefined;
    const model = learner.fit(frame, window);
    return {
      model,
      surface: surfaceOf(model),
      base: window.base,
      scale: window.scale,
      leverage: 1,
      levelWeight: 0,
      valueAt: (probe) => probe.mean,
      heightAt: (probe, best) => Math.max(0, probe.mean - best.mean),
      foresee: (x, height) => learner.foresee(x, height * window.scale),
    };
  };
}
