// Recorded arithmetic, laid out to be worked out many times with two derivatives.
// A largest operand has none at its kinks, so it is rounded off to τ log Σ exp(aᵢ / τ).
import type { Operation, Scalar } from "./operations.js";
import type { Vector } from "./vectors.js";

/** An operand with less than this share of a rounded extreme is left out of the derivatives. */
const LEAST_SHARE = 1e-4;
/** So many τ below the largest operand, a share is below rounding error. */
const DEPTH = 36;

/** Adds weight × (a bᵀ + b aᵀ) / 2 to the packed lower triangle of a matrix. */
function addOuter(packed: Float64Array, weight: number, a: Float64Array, b: Float64Array): void {
  if (!weight || !Number.isFinite(weight)) return;
  for (let i = 0, row = 0; i < a.length; row += ++i) {
    const first = 0.5 * weight * a[i];
    const second = 0.5 * weight * b[i];
    if (first !== 0 || second !== 0) for (let k = 0; k <= i; k++) packed[row + k] += first * b[k] + second * a[k];
  }
}

export class Tape {
  /** The indices of the inputs that it reads. Its methods take their values in this order. */
  readonly inputs: number[] = [];
  /** For each result, its typical change between the probes. */
  units: readonly number[] = [];
  private readonly inputNodes: number[] = [];
  private readonly steps: {
    readonly node: number;
    readonly operation: Operation;
    readonly operands: Int32Array;
    readonly given: number[];
    /** Of a sum or a rounded extreme: each operand's weight. */
    readonly weights: Float64Array;
    /** Of an extreme: τ, for each unit of softness. */
    unit: number;
  }[] = [];
  private readonly results: readonly number[];
  private readonly values: Float64Array;
  private readonly isConstant: boolean[] = [];
  private softness = 0;
  private gradients: Float64Array[] = [];

  constructor(results: readonly Scalar[]) {
    const [nodes, values] = [new Map<Scalar, number>(), [] as number[]];
    const nodeOf = (scalar: Scalar): number => {
      const known = nodes.get(scalar);
      if (known !== undefined) return known;
      const operands = typeof scalar === "object" && "operands" in scalar ? scalar.operands.map(nodeOf) : [];
      const node = values.push(typeof scalar === "number" ? scalar : scalar.value) - 1;
      nodes.set(scalar, node);
      this.isConstant.push(typeof scalar === "number");
      if (typeof scalar === "number") return node;
      if ("index" in scalar) {
        this.inputs.push(scalar.index);
        this.inputNodes.push(node);
      } else {
        const { operation } = scalar;
        const weights = new Float64Array(operation.derivatives ? 2 : operands.length);
        if (operation.weight) for (let k = 0; k < weights.length; k++) weights[k] = operation.weight(k, weights.length);
        const given = operands.map(() => 0.5);
        this.steps.push({ node, operation, operands: new Int32Array(operands), given, weights, unit: 1 });
      }
      return node;
    };
    this.results = results.map(nodeOf);
    this.values = Float64Array.from(values);
  }

  /** Learns the size of each extreme's leading operands' changes, and of the results', from inputs about `base`. */
  calibrate(base: Vector, probes: readonly Vector[]): this {
    const { values } = this;
    const changes = new Float64Array(values.length);
    const others = probes.map((probe) => (this.evaluate(probe), values.slice()));
    this.evaluate(base);
    for (const other of others)
      for (let node = 0; node < values.length; node++)
        changes[node] += Math.abs(other[node] - values[node]) / others.length || 0;
    for (const step of this.steps) {
      const { extreme } = step.operation;
      if (!extreme) continue;
      const leading = [...step.operands].sort((a, b) => extreme * (values[b] - values[a])).slice(0, 2);
      step.unit = changes[step.node] = Math.min(...leading.map((node) => changes[node] || Infinity));
      if (step.unit === Infinity) step.unit = changes[step.node] = 0;
    }
    this.units = this.results.map((node) => changes[node]);
    return this;
  }

  /** With a softness of 0, the results are exact. */
  evaluate(inputs: Vector, softness = 0): number[] {
    const { values, inputNodes } = this;
    this.softness = softness;
    for (let k = 0; k < inputNodes.length; k++) values[inputNodes[k]] = inputs[k];
    for (const { node, operation, operands, given, weights, unit } of this.steps) {
      const { extreme } = operation;
      if (!extreme) {
        for (let k = 0; k < operands.length; k++) given[k] = values[operands[k]];
        values[node] = operation.of(given);
        continue;
      }
      const temperature = softness * unit;
      let [top, total] = [-Infinity, 0];
      for (let k = 0; k < operands.length; k++) top = Math.max(top, extreme * values[operands[k]]);
      for (let k = 0; k < operands.length; k++) {
        const gap = top - extreme * values[operands[k]];
        total += weights[k] = gap === 0 ? 1 : gap < DEPTH * temperature ? Math.exp(-gap / temperature) : 0;
      }
      for (let k = 0; k < operands.length; k++) weights[k] = weights[k] > LEAST_SHARE ? weights[k] / total : 0;
      values[node] = extreme * (total > 1 ? top + temperature * Math.log(total) : top);
    }
    return this.results.map((node) => values[node]);
  }

  /**
   * At the inputs that were last evaluated, and by the variables of which `slopeOf` writes an input's gradient. It adds the
   * curvature that the arithmetic gives Σ factor × result to `hessian`, and gives that sum's derivative by each input.
   */
  expand(
    factors: readonly number[],
    dimension: number,
    slopeOf: (input: number, gradient: Float64Array) => void,
    hessian: Float64Array,
  ): { gradients: Float64Array[]; byInput: number[] } {
    const { values, steps, isConstant, inputNodes } = this;
    const [adjoints, isReached] = [new Float64Array(values.length), new Uint8Array(values.length)];
    this.results.forEach((node, k) => {
      adjoints[node] += factors[k];
      if (factors[k] !== 0) isReached[node] = 1;
    });
    const reached = [];
    for (let s = steps.length - 1; s >= 0; s--) {
      const { node, operation, operands, given, weights } = steps[s];
      if (!isReached[node]) continue;
      const partials = operation.derivatives?.(values[node], given[0], given[1]);
      if (partials) for (let k = 0; k < 2; k++) weights[k] = Number.isFinite(partials[2 * k]) ? partials[2 * k] : 0;
      reached.push({ step: steps[s], partials });
      for (let k = 0; k < operands.length; k++) {
        if (isConstant[operands[k]] || (weights[k] === 0 && !partials)) continue;
        isReached[operands[k]] = 1;
        adjoints[operands[k]] += adjoints[node] * weights[k];
      }
    }

    if (this.gradients.at(-1)?.length !== dimension) this.gradients = Array<Float64Array>(values.length + 1);
    const blank = (node: number) => (this.gradients[node] ??= new Float64Array(dimension)).fill(0);
    const [{ gradients }, gap] = [this, blank(values.length)];
    for (let k = 0; k < inputNodes.length; k++) if (isReached[inputNodes[k]]) slopeOf(k, blank(inputNodes[k]));
    for (const { step, partials } of reached.reverse()) {
      const { node, operation, operands, weights, unit } = step;
      const [own, adjoint] = [blank(node), adjoints[node]];
      for (let k = 0; k < operands.length; k++) {
        if (weights[k] === 0 || isConstant[operands[k]]) continue;
        const [weight, gradient] = [weights[k], gradients[operands[k]]];
        for (let i = 0; i < dimension; i++) own[i] += weight * gradient[i];
      }
      if (partials) {
        const [a, b] = [0, 1].map((k) => isReached[operands[k]] && !isConstant[operands[k]] && gradients[operands[k]]);
        if (a) addOuter(hessian, adjoint * partials[1], a, a);
        if (b) addOuter(hessian, adjoint * partials[3], b, b);
        if (a && b) addOuter(hessian, 2 * adjoint * partials[4], a, b);
      }
      if (!operation.extreme) continue;
      // The curvature of a rounded extreme is the covariance of its operands' gradients, over τ.
      for (let k = 0; k < operands.length; k++) {
        if (weights[k] === 0 || weights[k] === 1) continue;
        const gradient = isConstant[operands[k]] ? undefined : gradients[operands[k]];
        for (let i = 0; i < dimension; i++) gap[i] = (gradient ? gradient[i] : 0) - own[i];
        addOuter(hessian, (adjoint * operation.extreme * weights[k]) / (this.softness * unit), gap, gap);
      }
    }
    return {
      gradients: this.results.map((node) => (isReached[node] && !isConstant[node] ? gradients[node] : blank(node))),
      byInput: inputNodes.map((node) => adjoints[node]),
    };
  }
}
