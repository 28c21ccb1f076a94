import tychei from "seedrandom/lib/tychei.js";

/** A seeded stream. Of seedrandom's generators, tychei is the fastest whose neighbouring seeds are uncorrelated. */
export class Random {
  /** Uniform on [0, 1). */
  readonly uniform: () => number;
  private spareNormal: number | undefined;

  constructor(uniform: () => number) {
    this.uniform = uniform;
  }

  /** The stream that these labels name. */
  static from(...labels: readonly (string | number)[]): Random {
    const generator = tychei(labels.join(":"));
    return new Random(() => generator.double());
  }

  /** A stream of its own for a sub-task, so that what one task draws never shifts another's draws. */
  fork(): Random {
    return Random.from(this.integer(2 ** 48));
  }

  /** Uniform on 0, …, count − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  exponential(): number {
    return -Math.log(1 - this.uniform());
  }

  /** Box–Muller. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = undefined;
    if (spare !== undefined) return spare;
    const radius = Math.sqrt(2 * this.exponential());
    const angle = 2 * Math.PI * this.uniform();
    this.spareNormal = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }

  /** Marsaglia and Tsang's method, with unit scale. */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * Math.exp(-this.exponential() / shape);
    const offset = shape - 1 / 3;
    for (;;) {
      const normal = this.normal();
      const root = 1 + normal / Math.sqrt(9 * offset);
      const cube = root * root * root;
      if (cube > 0 && -this.exponential() < (normal * normal) / 2 + offset * (1 - cube + Math.log(cube))) {
        return offset * cube;
      }
    }
  }

  /** Exact in logarithmic time: the middle order statistic of the trials' uniforms splits them in two. */
  binomial(trials: number, chance: number): number {
    let successes = 0;
    while (trials > 16) {
      const below = 1 + Math.floor(trials / 2);
      const weight = this.gamma(below);
      const middle = weight / (weight + this.gamma(trials + 1 - below));
      if (middle >= chance) [trials, chance] = [below - 1, chance / middle];
      else [successes, trials, chance] = [successes + below, trials - below, (chance - middle) / (1 - middle)];
    }
    for (let trial = 0; trial < trials; trial++) if (this.uniform() < chance) successes++;
    return successes;
  }

  /** Exact in logarithmic time: the time of a late arrival is drawn at once, and the rest are counted about it. */
  poisson(mean: number): number {
    let count = 0;
    while (mean > 16) {
      const arrivals = Math.floor(0.875 * mean);
      const time = this.gamma(arrivals);
      if (time >= mean) return count + this.binomial(arrivals - 1, mean / time);
      [count, mean] = [count + arrivals, mean - time];
    }
    for (let time = this.exponential(); time < mean; time += this.exponential()) count++;
    return count;
  }

  /** The factor that turns a standard normal into a Student t. */
  studentScale(degrees: number): number {
    return Math.sqrt(degrees / (2 * this.gamma(degrees / 2)));
  }

  triangular(low: number, mode: number, high: number): number {
    const draw = this.uniform() * (high - low);
    return draw < mode - low
      ? low + Math.sqrt(draw * (mode - low))
      : high - Math.sqrt((high - low - draw) * (high - mode));
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const result = [...items];
    for (let i = result.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      [result[i], result[j]] = [result[j], result[i]];
    }
    return result;
  }
}
