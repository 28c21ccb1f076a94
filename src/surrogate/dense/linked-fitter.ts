// Fits one output again and again as runs come in, and learns its link as it goes.
import { indexOfLeast, sequence, sum } from "../../core/numerics/vectors.js";
import type { Noise, Point } from "../../core/protocol.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { Fitter, type FitRules } from "./fitter.js";
import { PLAIN, linked, linkLikelihood, logLink, type Scale } from "../scale.js";
import type { Observation } from "./observations.js";
import { Surrogate } from "./surrogate.js";
import { aboutCentre, aboutMinimum } from "./training-set.js";

export interface LinkedSurrogate {
  /** Of the linked mean. */
  readonly surrogate: Surrogate;
  readonly link: Scale;
  /** The log likelihood of the means in their own units, by which two fits to them compare. */
  readonly evidence: number;
}

/** The pole is tried at the range of the means from them, and then at a quarter of the last distance each time. */
const POLE_DISTANCES = 10;
/** With many observations a fit is dear, so the link that is behind is refitted only on every so many calls. */
const CALLS_PER_COMPARISON = 4;

export class LinkedFitter {
  private readonly plain: Fitter;
  private readonly logarithmic: Fitter;
  /** How far the pole lies below the lowest mean, or if negative above the highest. */
  private distance: number | undefined;
  private isLogged = false;
  private calls = 0;

  /** An objective's pole can only lie below it, which leaves the values near its minimum as they are. */
  constructor(
    dimension: number,
    private readonly noise: Noise,
    private readonly isObjective: boolean,
    private readonly rules: FitRules,
  ) {
    this.plain = new Fitter(dimension, noise, isObjective, rules);
    this.logarithmic = new Fitter(dimension, noise, isObjective, rules);
  }

  /** Notes the height that a point is expected to have, before it is run. */
  expectHeight(x: Point, height: number): void {
    (this.isLogged ? this.logarithmic : this.plain).expectHeight(x, height);
  }

  /** Undefined if the observations do not vary. The link is also defined at each of `thresholds`. */
  fit(
    ellipsoid: Ellipsoid,
    observations: readonly Observation[],
    { thresholds = [] }: { thresholds?: readonly number[] } = {},
  ): LinkedSurrogate | undefined {
    const { isObjective, rules } = this;
    const means = observations.map(({ mean }) => mean);
    const reference =
      means[indexOfLeast(isObjective ? means : observations.map(({ x }) => ellipsoid.squaredNormOf(x)))];
    const [lowest, highest] = [Math.min(...means, ...thresholds), Math.max(...means, ...thresholds)];
    const linkAt = (distance: number) => {
      const pole = (distance > 0 ? lowest : highest) - distance;
      return Number.isFinite(pole) && (pole < lowest || pole > highest) ? logLink(pole, reference) : PLAIN;
    };
    const fitWith = (isLogged: boolean) => {
      const link = isLogged ? linkAt(this.distance!) : PLAIN;
      const training = (isObjective ? aboutMinimum : aboutCentre)(linked(observations, link), ellipsoid, rules.jump);
      if (training.scale === 0) return undefined;
      const process = (isLogged ? this.logarithmic : this.plain).fit(ellipsoid, training);
      const evidence =
        process.logLikelihood() +
        sum(means.map((mean) => Math.log(link.slope(mean) / training.scale))) -
        (isLogged ? rules.linkEvidence : 0);
      return {
        surrogate: new Surrogate(process, training.base, training.scale),
        link,
        evidence,
        isShifted: training.isShifted,
      };
    };

    const leading = fitWith(this.isLogged);
    if (!leading) return undefined;
    const { process, scale } = leading.surrogate;
    const deviation =
      this.noise === "none" ? 0 : scale * Math.sqrt(process.runVarianceAt(ellipsoid.locate(ellipsoid.centre)));
    const sizes = sequence(POLE_DISTANCES, (k) => (highest - lowest) / 4 ** k).filter(
      (size) => size > rules.poleClearance * Math.max(deviation, rules.jump ?? 0),
    );
    const distances = [...sizes, ...(isObjective ? [] : sizes.map((size) => -size))];
    if (distances.length === 0 || leading.isShifted || rules.linkEvidence === Infinity) {
      this.isLogged = false;
      return leading;
    }
    const isDue = observations.length <= rules.thoroughUpTo || this.calls++ % CALLS_PER_COMPARISON === 0;
    const choosePole = ({ process }: Surrogate) => {
      const scores = distances.map((distance) => -linkLikelihood(process, means, linkAt(distance), reference));
      this.distance = distances[indexOfLeast(scores)];
    };
    if (this.isLogged || (isDue && (this.distance === undefined || observations.length > rules.thoroughUpTo)))
      choosePole(leading.surrogate);
    const rival = isDue ? fitWith(!this.isLogged) : undefined;
    if (rival && !this.isLogged) choosePole(rival.surrogate);
    if (!rival || rival.evidence <= leading.evidence) return leading;
    this.isLogged = !this.isLogged;
    return rival;
  }
}
