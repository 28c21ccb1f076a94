// A model of all the values that a study's formulas read. They share one kernel, and each named output has its own scale.
import type { Formulation } from "../../core/formulation.js";
import { stridedDot } from "../../core/numerics/cholesky.js";
import { smooth, type Scalar } from "../../core/numerics/operations.js";
import { dot, evenlyPicked, indexOfLeast, sequence, sum, type Vector } from "../../core/numerics/vectors.js";
import type { Noise, Outputs, Point } from "../../core/protocol.js";
import { mean } from "../../core/statistics/summaries.js";
import { SMOOTHINGS, type Smoothing } from "../scale.js";
import type { Ellipsoid } from "./ellipsoid.js";
import type { GaussianProcess } from "./gaussian-process.js";
import { MultiOutputFitter, type MultiOutputProcess } from "./multi-output.js";
import type { Observation } from "./observations.js";

/** So many of an output's values judge its scale. */
const JUDGES = 12;
/** The log likelihood, for each value, by which another scale must lead. Earlier fits count for this share less each time. */
const EVIDENCE = { takeover: 2, memory: 0.7 };
/** A scale is trusted down to this share of the least value that the runs had on it. */
const FLOOR = 0.5;

/** Below `floor` the inverse goes on along its tangent, since a model of a power may well pass through 0. */
function inverseOf({ invert, derivatives }: Smoothing, floor: number) {
  const [value, slope] = [invert(floor), derivatives(invert(floor), floor)[0]];
  return smooth(
    (scaled) => (scaled < floor ? value + slope * (scaled - floor) : invert(scaled)),
    (result, scaled) => (scaled < floor ? [slope, 0] : derivatives(result, scaled)),
  );
}

/** It never changes. Its values are on their scales, and are numbered as a formulation lays them out. */
export class OutputSet {
  readonly process: GaussianProcess;
  private readonly coefficients: Float64Array[] = [];

  constructor(
    private readonly outputs: MultiOutputProcess,
    private readonly scales: readonly Smoothing[],
    /** One run's values. */
    readonly read: (outputs: Outputs, x: Point) => Float64Array,
  ) {
    this.process = outputs.model;
  }

  /** The outputs in their own units, as terms whose inputs are the model's values. One that never varies is a number. */
  terms(): Scalar[] {
    const { base, changes } = this.outputs;
    const [least, most] = [new Float64Array(base.length), new Float64Array(base.length)];
    for (const change of changes)
      for (let j = 0; j < base.length; j++) {
        if (change[j] < least[j]) least[j] = change[j];
        if (change[j] > most[j]) most[j] = change[j];
      }
    return this.scales.map((scale, index) => {
      const [input, value] = [{ index, value: base[index] }, scale.invert(base[index])];
      if (least[index] === most[index]) return value;
      if (scale === SMOOTHINGS[0]) return input;
      const lowest = Math.max(base[index] + least[index], 1e-9 * (base[index] + most[index]));
      const operation = inverseOf(scale, scale.isPositive ? FLOOR * lowest : -Infinity);
      return { operation, operands: [input], value };
    });
  }

  /** K⁻¹y. */
  coefficientsOf(index: number): Float64Array {
    if (this.coefficients[index]) return this.coefficients[index];
    const { changes } = this.outputs;
    const column = new Float64Array(changes.length);
    for (let i = 0; i < column.length; i++) column[i] = changes[i][index];
    return (this.coefficients[index] = this.process.factor.solve(column));
  }

  /** How many independent runs at x would give means as precise as the model's. */
  effectiveRuns(x: Point): number {
    return this.outputs.effectiveRuns(this.process.ellipsoid.locate(x));
  }

  meansAt(x: Point, indices: readonly number[]): Float64Array {
    const covariances = this.process.covariancesAt(this.process.ellipsoid.locate(x));
    const [means, { base }] = [new Float64Array(indices.length), this.outputs];
    for (let k = 0; k < means.length; k++)
      means[k] = base[indices[k]] + stridedDot(covariances, 0, this.coefficientsOf(indices[k]), 0, covariances.length);
    return means;
  }
}

export class OutputSetFitter {
  /** For each named output: the indices of its values, its scale, and the evidence for each scale. */
  private readonly groups: { readonly indices: number[]; scale: Smoothing; readonly evidence: number[] }[];
  private readonly units: Float64Array;
  private scales: Smoothing[] = [];
  private fitter!: MultiOutputFitter;
  private read!: OutputSet["read"];

  /** Every run that it is given must have the formulation's lengths. */
  constructor(
    private readonly dimension: number,
    private readonly noise: Noise,
    private readonly formulation: Pick<Formulation, "lengths" | "read">,
    private readonly triesScales = true,
  ) {
    let end = 0;
    this.groups = formulation.lengths.map((length) => ({
      indices: sequence(length, () => end++),
      scale: SMOOTHINGS[0],
      evidence: SMOOTHINGS.map(() => 0),
    }));
    this.units = new Float64Array(end);
    this.rescale(this.groups.map(({ scale }) => scale));
  }

  /** Undefined if nothing varies. */
  fit(ellipsoid: Ellipsoid, observations: readonly Observation[]): OutputSet | undefined {
    if (observations.length < 2) return undefined;
    const runs = observations.flatMap(({ x, outputs }) => outputs.map((one) => this.formulation.read(one, x)!));
    const admits = (scale: Smoothing, indices: readonly number[]) =>
      scale === SMOOTHINGS[0] || runs.every((run) => indices.every((j) => scale.admits(run[j])));
    this.rescale(this.groups.map(({ scale, indices }) => (admits(scale, indices) ? scale : SMOOTHINGS[0])));

    const rows = observations.map(({ x, outputs }) => this.formulation.read(outputs[0], x)!);
    const centre = indexOfLeast(observations.map(({ x }) => ellipsoid.squaredNormOf(x)));
    const changesOf = (j: number, { apply }: Smoothing) => {
      const base = apply(rows[centre][j]);
      return new Float64Array(rows.map((row) => apply(row[j]) - base));
    };
    const fitted = () => {
      for (const { indices, scale } of this.groups) {
        const sizes = evenlyPicked(indices, JUDGES).map((j) => mean(changesOf(j, scale).map(Math.abs)));
        this.units.fill(mean(sizes) * Math.sqrt(indices.length) || 1, indices[0], indices[0] + indices.length);
      }
      return this.fitter.fit(ellipsoid, observations);
    };
    const first = fitted();
    if (!first) return undefined;

    // As in equation (7) of docs/model.md, each value has a size of its own.
    const likelihoodOf = (j: number, scale: Smoothing) => {
      const whitened = first.model.factor.whiten(changesOf(j, scale));
      const slopes = rows.map((row) => Math.log(Math.abs(scale.derivatives(row[j], scale.apply(row[j]))[0])));
      return -sum(slopes) - (rows.length / 2) * Math.log(dot(whitened, whitened));
    };
    const scales = this.groups.map(({ indices, scale, evidence }) => {
      const judges = evenlyPicked(indices, JUDGES).filter((j) => rows.some((row) => row[j] !== rows[0][j]));
      if (judges.length === 0 || !this.triesScales) return scale;
      const own = judges.map((j) => likelihoodOf(j, SMOOTHINGS[0]));
      SMOOTHINGS.forEach((other, s) => {
        if (s === 0) return;
        const isAdmitted = judges.every((j) => rows.every((row) => other.admits(row[j])));
        const lead = isAdmitted ? mean(judges.map((j, k) => likelihoodOf(j, other) - own[k])) : NaN;
        evidence[s] = Number.isFinite(lead) ? EVIDENCE.memory * evidence[s] + lead : -EVIDENCE.takeover;
      });
      const best = indexOfLeast(evidence.map((lead) => -lead));
      const isAhead = evidence[best] > evidence[SMOOTHINGS.indexOf(scale)] + EVIDENCE.takeover;
      return isAhead && admits(SMOOTHINGS[best], indices) ? SMOOTHINGS[best] : scale;
    });
    const outputs = this.rescale(scales) ? fitted() : first;
    return outputs && new OutputSet(outputs, this.scales, this.read);
  }

  /** It says whether any scale is new. */
  private rescale(scales: readonly Smoothing[]): boolean {
    if (this.fitter && scales.every((scale, g) => scale === this.groups[g].scale)) return false;
    scales.forEach((scale, g) => (this.groups[g].scale = scale));
    const ofValues = (this.scales = this.groups.flatMap(({ indices, scale }) => indices.map(() => scale)));
    this.read = (outputs, x) => this.formulation.read(outputs, x)!.map((value, j) => ofValues[j].apply(value));
    const units: Vector = this.units;
    this.fitter = new MultiOutputFitter(this.dimension, this.noise, { read: this.read, units });
    return true;
  }
}
