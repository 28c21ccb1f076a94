// Fits one output again and again as runs come in, in the way that its diagnosis calls for.
// The equations are numbered as in docs/model.md.
import { dot, indexOfLeast, sequence, sum } from "../../core/numerics/vectors.js";
import type { Noise, Point } from "../../core/protocol.js";
import type { Diagnosis, Traits } from "../noise/diagnosis.js";
import { PLAIN, shiftedLog, type Scale } from "../scale.js";
import { fitChance } from "./chance.js";
import { DenseOutput } from "./dense-output.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { Fitter, type FitRules } from "./fitter.js";
import { runVariance } from "./kernel.js";
import type { Observation } from "./observations.js";
import { aboutCentre, aboutMinimum } from "./training-set.js";

export interface OutputRules extends FitRules {
  /** With this, an output of only two values is modelled in log odds, which are most exact about this mean. */
  readonly threshold?: number;
  /** Whether other scales than the plain one are tried. */
  readonly triesScales?: boolean;
  /** A fit is also started afresh whenever its points have grown by this factor. By default it never is. */
  readonly restartGrowth?: number;
}

/** A scale that is behind is refitted only on every so many calls. */
const CALLS_PER_RIVAL = 2;
/** The log likelihood by which a rival fit must beat the leading one. */
const TAKEOVER = 2;
/** A tangent is taken at no less than this share of a point's own mean, or a step would overshoot. */
const LEAST_LEVEL = 0.05;

/** The pole is tried at the range of the means below them, and then at a quarter of the last depth each time. */
const POLE_DEPTHS = 10;
/** The pole keeps so many standard deviations of a run below the lowest mean, or the logarithm would fit the noise. */
const POLE_CLEARANCE = 5;

export class OutputFitter {
  /** For each scale. */
  private readonly fitters: Fitter[] = [];
  private leader = 0;
  private depth: number | undefined;
  private calls = 0;
  private restartAt = 0;
  /** The last fit's mean at each of its points. */
  private lastMeans = new Map<Point, number>();
  private lastChance: DenseOutput | undefined;

  constructor(
    private readonly dimension: number,
    private readonly noise: Noise,
    private readonly rules: OutputRules = {},
  ) {}

  /** Notes the height that a point is expected to have, before it is run. */
  expectHeight(x: Point, height: number): void {
    this.fitters[this.leader].expectHeight(x, height);
  }

  /** Undefined if the observations do not vary. */
  fit(
    ellipsoid: Ellipsoid,
    observations: readonly Observation[],
    diagnosis: Traits & Partial<Diagnosis> = {},
  ): DenseOutput | undefined {
    const { isObjective, threshold, triesScales, restartGrowth } = this.rules;
    const { levels } = diagnosis;
    if (levels && threshold !== undefined && levels[0] < threshold && threshold < levels[1])
      return (this.lastChance = fitChance(ellipsoid, observations, levels, threshold, this.lastChance));

    // An objective's zero means nothing, so its logarithm is of the height above a pole that is learned.
    const lowest = Math.min(...observations.map(({ mean }) => mean));
    const withPole = () => (this.depth ? [PLAIN, shiftedLog(lowest, this.depth)] : [PLAIN]);
    let scales = (triesScales && (isObjective ? withPole() : !levels && diagnosis.scales?.())) || [PLAIN];
    const fitOn = (k: number, fitter = (this.fitters[k] ??= new Fitter(this.dimension, this.noise, this.rules))) => {
      const { tangents, logSlopes } = this.tangentsOf(observations, scales[k], isObjective || diagnosis.isExact);
      const training = (isObjective ? aboutMinimum : aboutCentre)(tangents, ellipsoid, diagnosis.jump);
      if (training.scale === 0) return undefined;
      const process = fitter.fit(ellipsoid, training, diagnosis);
      const evidence = process.logLikelihood() + logSlopes - tangents.length * Math.log(training.scale);
      return {
        k,
        fitter,
        evidence,
        training,
        output: new DenseOutput(process, training.base, training.scale, scales[k]),
      };
    };
    const leading = (this.leader > 0 && this.leader < scales.length && fitOn(this.leader)) || fitOn(0);
    if (!leading) return undefined;
    if (triesScales && isObjective) {
      this.depth = leading.training.isShifted ? undefined : this.depthOfPole(leading.output, observations, diagnosis);
      scales = leading.k > 0 ? scales : withPole();
    }
    const rivals = [];
    const turn = this.calls++ / CALLS_PER_RIVAL;
    if (scales.length > 1 && Number.isInteger(turn))
      rivals.push(fitOn((leading.k + 1 + (turn % (scales.length - 1))) % scales.length));
    // A fit that has taken an output's bends for noise stays that way. Rare large values would pass for bends.
    if (restartGrowth && observations.length >= this.restartAt && !diagnosis.hasTails) {
      this.restartAt = restartGrowth * observations.length;
      rivals.push(fitOn(leading.k, new Fitter(this.dimension, this.noise, { ...this.rules, startsShort: true })));
    }
    const { k, fitter, output } = rivals.reduce(
      (best, rival) => (rival && rival.evidence > best!.evidence + TAKEOVER ? rival : best),
      leading,
    )!;
    [this.leader, this.fitters[k]] = [k, fitter];
    if (scales.length > 1 && !isObjective) {
      const means = output.process.fittedValues().map(output.scale.invert);
      this.lastMeans = new Map(observations.map(({ x, mean }, i) => [x, Number.isFinite(means[i]) ? means[i] : mean]));
    }
    return output;
  }

  /** Equation (7): the depth that makes the means likeliest under this fit's covariance, whatever its overall size. */
  private depthOfPole({ process, unit }: DenseOutput, observations: readonly Observation[], { jump = 0 }: Traits) {
    const means = observations.map(({ mean }) => mean);
    const [lowest, highest] = [Math.min(...means), Math.max(...means)];
    const noise = this.noise === "none" ? 0 : unit * Math.sqrt(runVariance(process.weights, 0));
    const depths = sequence(POLE_DEPTHS, (k) => (highest - lowest) / 4 ** k).filter(
      (depth) => depth > POLE_CLEARANCE * Math.max(noise, jump) && lowest - depth < lowest,
    );
    const misfits = depths.map((depth) => {
      const { apply, slope } = shiftedLog(lowest, depth);
      const whitened = process.factor.whiten(Float64Array.from(means, (mean) => apply(mean) - lowest));
      return (means.length / 2) * Math.log(dot(whitened, whitened)) - sum(means.map((mean) => Math.log(slope(mean))));
    });
    return depths.at(indexOfLeast(misfits));
  }

  /**
   * Equation (5). Runs go through the scale's tangent at the fitted mean, and not through the scale itself, which would
   * model their geometric mean. Each fit is thus a step of iteratively reweighted least squares.
   */
  private tangentsOf(observations: readonly Observation[], scale: Scale, isExact = false) {
    let logSlopes = 0;
    if (scale === PLAIN) return { tangents: observations, logSlopes };
    const tangents = observations.map(({ x, mean, count, deviation, outputs, block }) => {
      const fitted = isExact ? mean : (this.lastMeans.get(x) ?? mean);
      const scaled = scale.apply(mean !== 0 && fitted / mean < LEAST_LEVEL ? LEAST_LEVEL * mean : fitted);
      const level = scale.invert(scaled);
      const slope = scale.slope(level);
      logSlopes += Math.log(slope);
      return { x, mean: scaled + slope * (mean - level), count, deviation: slope * deviation, outputs, block };
    });
    return { tangents, logSlopes };
  }
}
