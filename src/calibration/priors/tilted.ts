// One prior times a normal likelihood, by quadrature. Expectation propagation calls that the tilted distribution.
import { bisect } from "../../core/numerics/bisection.js";
import { dot, sequence, sum } from "../../core/numerics/vectors.js";
import { normalCdf } from "../../core/statistics/distributions.js";
import type { AxisPrior } from "./axis-prior.js";

export interface Normal {
  readonly mean: number;
  readonly variance: number;
}

export interface Tilted extends Normal {
  quantile(probability: number): number;
}

/** Cells grow by this factor away from the answer, from the least, so that they resolve a likelihood of any width. */
const CELLS = { least: 1e-10, growth: 1.03 };

/** So many evenly spaced quantiles stand for a distribution in a sum. */
const ATOMS = 400;
const BISECTIONS = 40;

/** The quantiles of `slope` times a tilted variable's offset from its mean, plus an independent normal one. */
export function quantilesOfSum(
  tilted: Tilted,
  slope: number,
  rest: Normal,
  probabilities: readonly number[],
): number[] {
  const atoms = sequence(ATOMS, (k) => rest.mean + slope * (tilted.quantile((k + 0.5) / ATOMS) - tilted.mean));
  const deviation = Math.sqrt(Math.max(Number.MIN_VALUE, rest.variance));
  const range = [Math.min(...atoms) - 5 * deviation, Math.max(...atoms) + 5 * deviation] as const;
  const atomsBelow = (value: number) => sum(atoms.map((atom) => normalCdf((value - atom) / deviation)));
  return probabilities.map((probability) =>
    bisect((value) => atomsBelow(value) < probability * ATOMS, range, { steps: BISECTIONS }),
  );
}

/** All positions are offsets from the answer's, in the unit cube. */
export class PriorGrid {
  private readonly edges: number[];
  private readonly middles: number[];
  private readonly logMasses: number[];

  constructor(prior: AxisPrior, position: number) {
    const steps = sequence(Math.ceil(-Math.log(CELLS.least) / Math.log(CELLS.growth)), (k) => CELLS.growth ** -k);
    const all = [0, 1, ...prior.landmarks, ...steps.flatMap((step) => [position + step, position - step])];
    const edges = [...new Set(all)].filter((edge) => edge >= 0 && edge <= 1).sort((a, b) => a - b);
    const middles = edges.slice(1).map((edge, k) => (edges[k] + edge) / 2);
    // The density is taken before the shift, which would round a cell beside a pole onto it.
    this.logMasses = middles.map((middle, k) => prior.logDensityAt(middle) + Math.log(edges[k + 1] - edges[k]));
    [this.edges, this.middles] = [edges, middles].map((list) => list.map((one) => one - position));
  }

  tilted(likelihood: Normal): Tilted {
    const { edges, middles } = this;
    const shares = this.sharesUnder(likelihood);
    const mean = dot(shares, middles);
    const squares = middles.map((middle, k) => (middle - mean) ** 2 + (edges[k + 1] - edges[k]) ** 2 / 12);
    return {
      mean,
      variance: dot(shares, squares),
      quantile(probability) {
        let k = 0;
        while (k < shares.length - 1 && probability > shares[k]) probability -= shares[k++];
        return edges[k] + ((edges[k + 1] - edges[k]) * probability) / shares[k];
      },
    };
  }

  /** The chance, under the prior, that an estimate with this variance would come out lower than it did. */
  chanceBelow({ mean, variance }: Normal): number {
    const chances = this.middles.map((middle) => normalCdf((mean - middle) / Math.sqrt(variance)));
    return dot(this.sharesUnder({ mean: 0, variance: Infinity }), chances);
  }

  private sharesUnder({ mean, variance }: Normal): number[] {
    const logs = this.logMasses.map((logMass, k) => logMass - (this.middles[k] - mean) ** 2 / variance / 2);
    const top = Math.max(...logs);
    const masses = logs.map((log) => Math.exp(log - top));
    const total = sum(masses);
    return masses.map((mass) => mass / total);
  }
}
