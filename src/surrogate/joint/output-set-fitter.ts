// Fits all the values that a study's formulas read, again and again as runs come in. Each named output has its own scale.
import type { Formulation } from "../../core/formulation.js";
import { dot, evenlyPicked, groupedBy, indexOfLeast, sequence, sum } from "../../core/numerics/vectors.js";
import type { Noise, Outputs, Point } from "../../core/protocol.js";
import { mean } from "../../core/statistics/summaries.js";
import type { Ellipsoid } from "../dense/ellipsoid.js";
import { MultiOutputFitter, type MultiOutputProcess } from "../dense/multi-output.js";
import type { Observation } from "../dense/observations.js";
import { OutputSet, type ModelledValue } from "./output-set.js";
import { SMOOTHINGS, type Smoothing } from "./smoothings.js";

/** So many of an output's values judge its scale, and so many the kernel. */
const [JUDGES, KERNEL_JUDGES] = [12, 60];
/** The log likelihood, for each value, by which another scale must lead, and the share of earlier fits' leads that is kept. */
const EVIDENCE = { takeover: 2, memory: 0.7 };
/** Each kernel costs a fit of its own, so further noisy outputs share the last. */
const MOST_KERNELS = 6;

const [PLAIN] = SMOOTHINGS;

interface NamedOutput {
  readonly indices: readonly number[];
  scale: Smoothing;
  /** For each scale, its lead over the plain one. */
  readonly evidence: number[];
}

/** Named outputs that share a kernel. */
class SharedFitter {
  readonly indices: readonly number[];
  private readonly units: Float64Array;
  private fitter: MultiOutputFitter | undefined;

  constructor(
    private readonly outputs: readonly NamedOutput[],
    private readonly noise: Noise,
    private readonly read: Formulation["read"],
  ) {
    this.indices = outputs.flatMap(({ indices }) => indices);
    this.units = new Float64Array(this.indices.length);
  }

  fit(
    ellipsoid: Ellipsoid,
    observations: readonly Observation[],
    triesScales: boolean,
  ): MultiOutputProcess | undefined {
    const runs = observations.flatMap(({ x, outputs }) => outputs.map((one) => this.read(one, x)!));
    const admits = (scale: Smoothing, { indices }: NamedOutput) =>
      scale === PLAIN || runs.every((run) => indices.every((j) => scale.admits(run[j])));
    for (const output of this.outputs)
      if (!admits(output.scale, output)) [output.scale, this.fitter] = [PLAIN, undefined];

    const rows = observations.map(({ x, outputs }) => this.read(outputs[0], x)!);
    const centre = indexOfLeast(observations.map(({ x }) => ellipsoid.squaredNormOf(x)));
    const changesOf = (j: number, { apply }: Smoothing) => {
      const base = apply(rows[centre][j]);
      return new Float64Array(rows.map((row) => apply(row[j]) - base));
    };
    const fitted = () => {
      let end = 0;
      const judges: number[] = [];
      for (const { indices, scale } of this.outputs) {
        judges.push(
          ...evenlyPicked(
            sequence(indices.length, (k) => end + k),
            KERNEL_JUDGES,
          ),
        );
        const sizes = evenlyPicked(indices, JUDGES).map((j) => mean(changesOf(j, scale).map(Math.abs)));
        this.units.fill(
          mean(sizes) * Math.sqrt(Math.min(indices.length, KERNEL_JUDGES)) || 1,
          end,
          (end += indices.length),
        );
      }
      this.fitter ??= new MultiOutputFitter(ellipsoid.dimension, this.noise, {
        read: this.reader(),
        units: this.units,
        judges,
      });
      return this.fitter.fit(ellipsoid, observations);
    };
    const first = fitted();
    if (!first || !triesScales) return first;

    // Equation (7) of docs/model.md, in which each value has a size of its own.
    const likelihoodOf = (j: number, scale: Smoothing) => {
      const whitened = first.model.factor.whiten(changesOf(j, scale));
      const slopes = rows.map((row) => Math.log(Math.abs(scale.derivatives(row[j], scale.apply(row[j]))[0])));
      return -sum(slopes) - (rows.length / 2) * Math.log(dot(whitened, whitened));
    };
    for (const output of this.outputs) {
      const { indices, evidence } = output;
      const judges = evenlyPicked(indices, JUDGES).filter((j) => rows.some((row) => row[j] !== rows[0][j]));
      const plain = judges.map((j) => likelihoodOf(j, PLAIN));
      for (let s = 1; s < SMOOTHINGS.length && judges.length > 0; s++) {
        const isAdmitted = judges.every((j) => rows.every((row) => SMOOTHINGS[s].admits(row[j])));
        const lead = isAdmitted ? mean(judges.map((j, k) => likelihoodOf(j, SMOOTHINGS[s]) - plain[k])) : NaN;
        evidence[s] = Number.isFinite(lead) ? EVIDENCE.memory * evidence[s] + lead : -EVIDENCE.takeover;
      }
      const best = indexOfLeast(evidence.map((lead) => -lead));
      const isAhead = evidence[best] > evidence[SMOOTHINGS.indexOf(output.scale)] + EVIDENCE.takeover;
      if (isAhead && admits(SMOOTHINGS[best], output)) [output.scale, this.fitter] = [SMOOTHINGS[best], undefined];
    }
    return this.fitter ? first : fitted();
  }

  private reader() {
    const scales = this.outputs.flatMap(({ indices, scale }) => indices.map(() => scale));
    return (outputs: Outputs, x: Point) => {
      const values = this.read(outputs, x)!;
      return this.units.map((_, k) => scales[k].apply(values[this.indices[k]]));
    };
  }
}

export class OutputSetFitter {
  private readonly outputs: readonly NamedOutput[];
  private fitters: readonly SharedFitter[] | undefined;

  /** Every run that it is given must have the formulation's lengths. */
  constructor(
    private readonly noise: Noise,
    private readonly formulation: Pick<Formulation, "lengths" | "read">,
    private readonly triesScales = true,
  ) {
    let end = 0;
    this.outputs = formulation.lengths.map((length) => ({
      indices: sequence(length, () => end++),
      scale: PLAIN,
      evidence: SMOOTHINGS.map(() => 0),
    }));
  }

  /** Undefined if nothing varies. The ellipsoid's axes must be the parameters'. */
  fit(ellipsoid: Ellipsoid, observations: readonly Observation[]): OutputSet | undefined {
    if (observations.length < 2) return undefined;
    const { read } = this.formulation;
    this.fitters ??= this.byKernel(observations).map((outputs) => new SharedFitter(outputs, this.noise, read));
    const fits = this.fitters.map((fitter) => fitter.fit(ellipsoid, observations, this.triesScales));
    if (!fits.some(Boolean)) return undefined;
    const scales = this.outputs.flatMap(({ indices, scale }) => indices.map(() => scale));
    const scaled = (outputs: Outputs, x: Point) => read(outputs, x)!.map((value, j) => scales[j].apply(value));
    const any = scaled(observations[0].outputs[0], observations[0].x);
    const values = Array<ModelledValue>(any.length);
    this.fitters.forEach(({ indices }, f) =>
      indices.forEach((j, position) => {
        values[j] = { scale: scales[j], base: fits[f]?.base[position] ?? any[j], fit: fits[f], position };
      }),
    );
    return new OutputSet(values, scaled);
  }

  /** Exact outputs share one. A noisy one needs its own, or the exact ones would have its noise taken for signal. */
  private byKernel(observations: readonly Observation[]): NamedOutput[][] {
    const runsOf = ({ x, outputs }: Observation) => outputs.map((one) => this.formulation.read(one, x)!);
    const byPoint = [...groupedBy(observations, ({ x }) => String(x)).values()];
    const repeats = byPoint.map((alike) => alike.flatMap(runsOf)).filter(({ length }) => length > 1);
    const differ = ({ indices }: NamedOutput) =>
      repeats.length === 0 || repeats.some((runs) => runs.some((run) => indices.some((j) => run[j] !== runs[0][j])));
    let noisy = 0;
    const kernelOf = (output: NamedOutput) =>
      this.noise !== "none" && differ(output) ? Math.min(++noisy, MOST_KERNELS) : 0;
    return [...groupedBy(this.outputs, kernelOf).values()];
  }
}
