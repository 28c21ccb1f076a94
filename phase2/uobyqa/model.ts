import type { Site } from "../../src/core/archive.js";
import type { Point } from "../../src/core/protocol.js";
import type { Quadratic } from "../../src/core/numerics/quadratic.js";
import { distance, largestMagnitude, sortedBy } from "../../src/core/numerics/vectors.js";
import { LagrangeBasis } from "./lagrange.js";

/** A quadratic about the incumbent, in units of `scale` so that no size of objective overflows it. */
export interface Interpolant extends Quadratic {
  readonly scale: number;
}

/** The interpolation points, with the incumbent among them. */
export class InterpolationSet {
  readonly sites: Site[];
  readonly basis: LagrangeBasis;
  incumbent: Site;

  /** `sites` is an initial set, in the order of `quadraticTerms`. */
  constructor(sites: readonly Site[]) {
    this.sites = [...sites];
    this.incumbent = sites[0];
    this.basis = new LagrangeBasis(sites[0].x);
    // Axis points go in before plane points, which keeps every pivot away from zero.
    const movedAxes = (j: number) => sites[j].x.filter((value, i) => value !== sites[0].x[i]).length;
    for (const j of sortedBy([...sites.keys()], movedAxes)) this.basis.replace(j, this.basis.valuesAt(sites[j].x));
  }

  get centre(): Point {
    return this.incumbent.x;
  }

  /** The model of these values. It is built afresh, so a huge value leaves no rounding error behind when it goes. */
  model(values: readonly number[], scale?: number): Interpolant {
    const level = values[this.sites.indexOf(this.incumbent)];
    const rises = values.map((value) => value - level);
    const unit = scale ?? (largestMagnitude(rises) || 1);
    const scaled = rises.map((rise) => rise / unit);
    return { ...this.basis.interpolate(scaled, this.centre), scale: unit };
  }

  replace(index: number, site: Site, lagrangeValues = this.basis.valuesAt(site.x)): void {
    this.basis.replace(index, lagrangeValues);
    this.sites[index] = site;
  }

  /** Moves the base to the incumbent once the search has travelled far, as measured in `radius`. */
  recentre(radius: number): void {
    if (distance(this.basis.origin, this.centre) > 10 * radius) this.basis.moveBase(this.centre);
  }
}
