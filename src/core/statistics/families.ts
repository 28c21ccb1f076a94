// The distributions that users can name, each on a scale where the logarithm of its density is concave.

type Pair = readonly [number, number];

/** Exactly one of these. */
export interface Distribution {
  /** [mean, standard deviation] */
  readonly normal?: Pair;
  /** [mean, standard deviation] of the natural logarithm */
  readonly lognormal?: Pair;
  /** [low, high] */
  readonly uniform?: Pair;
  /** [low, mode, high] */
  readonly triangular?: readonly [number, number, number];
  /** [a, b], for a value from 0 to 1 */
  readonly beta?: Pair;
  /** [shape, scale] */
  readonly gamma?: Pair;
}

/** A change of variable from the value to t. */
interface ChangeOfVariable {
  readonly to: (value: number) => number;
  readonly from: (t: number) => number;
}

export interface Family {
  readonly support: Pair;
  /** Within the support, for a unit of the value, up to a constant. */
  readonly logDensity: (value: number) => number;
  /** Its derivatives. At a corner, the curvature is that of a parabola which stays below it. */
  readonly slope: (value: number) => number;
  readonly curvature: (value: number) => number;
  readonly scale: ChangeOfVariable;
  /** The log density for a unit of t. It is concave. */
  readonly logDensityOfT: (t: number) => number;
  readonly modeOfT: number;
}

/** As a share of a triangle's base. It keeps the curvature at the corner finite. */
const LEAST_GAP_TO_CORNER = 1e-4;

const LINEAR: ChangeOfVariable = { to: (value) => value, from: (t) => t };
const LOG: ChangeOfVariable = { to: Math.log, from: Math.exp };
const LOGIT: ChangeOfVariable = {
  to: (value) => Math.log(value) - Math.log1p(-value),
  from: (t) => Math.exp(-softPlus(-t)),
};

/** log(1 + eᵗ) */
function softPlus(t: number): number {
  return Math.max(t, 0) + Math.log1p(Math.exp(-Math.abs(t)));
}

/** The logarithm of a power of the gap to an end. Where that is infinite, the gap is the `least` that a double can show. */
function logPower(gap: number, power: number, least: number): number {
  return power === 0 ? 0 : power * Math.log(power < 0 ? Math.max(gap, least) : gap);
}

/** A power of 0 adds nothing to a derivative, even at an end. */
const over = (power: number, gap: number) => (power === 0 ? 0 : power / gap);

function linear(support: Pair, modeOfT: number, shape: Pick<Family, "logDensity" | "slope" | "curvature">): Family {
  return { support, ...shape, scale: LINEAR, logDensityOfT: shape.logDensity, modeOfT };
}

function triangle([low, mode, high]: readonly number[]): Family {
  const endBeside = (value: number) => (value < mode || mode === high ? low : high);
  const slope = (value: number) => 1 / (value - endBeside(value));
  const toCorner = (value: number) => Math.max(Math.abs(value - mode), LEAST_GAP_TO_CORNER * (high - low));
  return linear([low, high], mode, {
    logDensity: (value) => Math.log((value - endBeside(value)) / (mode - endBeside(value))),
    slope,
    curvature: (value) => -Math.max(slope(value) ** 2, Math.abs(slope(value)) / toCorner(value)),
  });
}

function bell([mean, deviation]: Pair): (t: number) => number {
  return (t) => -(((t - mean) / deviation) ** 2) / 2;
}

export function familyOf({ normal, lognormal, uniform, triangular, beta, gamma }: Distribution): Family {
  if (normal) {
    const [mean, variance] = [normal[0], normal[1] ** 2];
    const slope = (value: number) => (mean - value) / variance;
    return linear([-Infinity, Infinity], mean, { logDensity: bell(normal), slope, curvature: () => -1 / variance });
  }
  if (uniform) return linear(uniform, uniform[0], { logDensity: () => 0, slope: () => 0, curvature: () => 0 });
  if (triangular) return triangle(triangular);
  if (lognormal) {
    const logDensityOfT = bell(lognormal);
    const logDensity = (value: number) => (value > 0 ? logDensityOfT(Math.log(value)) - Math.log(value) : -Infinity);
    const power = (value: number) => (lognormal[0] - Math.log(value)) / lognormal[1] ** 2 - 1;
    return {
      support: [0, Infinity],
      logDensity,
      slope: (value) => power(value) / value,
      curvature: (value) => -(power(value) + lognormal[1] ** -2) / value ** 2,
      scale: LOG,
      logDensityOfT,
      modeOfT: lognormal[0],
    };
  }
  if (beta) {
    const [a, b] = beta;
    return {
      support: [0, 1],
      logDensity: (value) => logPower(value, a - 1, Number.MIN_VALUE) + logPower(1 - value, b - 1, Number.EPSILON / 2),
      slope: (value) => over(a - 1, value) - over(b - 1, 1 - value),
      curvature: (value) => -over(a - 1, value ** 2) - over(b - 1, (1 - value) ** 2),
      scale: LOGIT,
      logDensityOfT: (t) => -a * softPlus(-t) - b * softPlus(t),
      modeOfT: Math.log(a / b),
    };
  }
  const [shape, size] = gamma!;
  return {
    support: [0, Infinity],
    logDensity: (value) => logPower(value, shape - 1, Number.MIN_VALUE) - value / size,
    slope: (value) => over(shape - 1, value) - 1 / size,
    curvature: (value) => -over(shape - 1, value ** 2),
    scale: LOG,
    logDensityOfT: (t) => shape * t - Math.exp(t) / size,
    modeOfT: Math.log(shape * size),
  };
}
