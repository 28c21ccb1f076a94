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
interface Scale {
  readonly to: (value: number) => number;
  readonly from: (t: number) => number;
}

export interface Family {
  readonly support: Pair;
  /** Within the support, for a unit of the value, up to a constant. */
  readonly logDensity: (value: number) => number;
  readonly scale: Scale;
  /** The same for a unit of t. It is concave. */
  readonly logDensityOfT: (t: number) => number;
  readonly modeOfT: number;
}

const LINEAR: Scale = { to: (value) => value, from: (t) => t };
const LOG: Scale = { to: Math.log, from: Math.exp };
const LOGIT: Scale = { to: (value) => Math.log(value) - Math.log1p(-value), from: (t) => Math.exp(-softPlus(-t)) };

/** log(1 + eᵗ) */
function softPlus(t: number): number {
  return Math.max(t, 0) + Math.log1p(Math.exp(-Math.abs(t)));
}

/** The logarithm of a power of the gap to an end. Where that is infinite, the gap is the `least` that a double can show. */
function logPower(gap: number, power: number, least: number): number {
  return power === 0 ? 0 : power * Math.log(power < 0 ? Math.max(gap, least) : gap);
}

function linear(support: Pair, mode: number, logDensity: (value: number) => number): Family {
  return { support, logDensity, scale: LINEAR, logDensityOfT: logDensity, modeOfT: mode };
}

function bell([mean, deviation]: Pair): (t: number) => number {
  return (t) => -(((t - mean) / deviation) ** 2) / 2;
}

export function familyOf({ normal, lognormal, uniform, triangular, beta, gamma }: Distribution): Family {
  if (normal) return linear([-Infinity, Infinity], normal[0], bell(normal));
  if (uniform) return linear(uniform, uniform[0], () => 0);
  if (triangular) {
    const [low, mode, high] = triangular;
    return linear([low, high], mode, (value) =>
      value === mode ? 0 : Math.log(value < mode ? (value - low) / (mode - low) : (high - value) / (high - mode)),
    );
  }
  if (lognormal) {
    const logDensityOfT = bell(lognormal);
    const logDensity = (value: number) => (value > 0 ? logDensityOfT(Math.log(value)) - Math.log(value) : -Infinity);
    return { support: [0, Infinity], logDensity, scale: LOG, logDensityOfT, modeOfT: lognormal[0] };
  }
  if (beta) {
    const [a, b] = beta;
    return {
      support: [0, 1],
      logDensity: (value) => logPower(value, a - 1, Number.MIN_VALUE) + logPower(1 - value, b - 1, Number.EPSILON / 2),
      scale: LOGIT,
      logDensityOfT: (t) => -a * softPlus(-t) - b * softPlus(t),
      modeOfT: Math.log(a / b),
    };
  }
  const [shape, size] = gamma!;
  return {
    support: [0, Infinity],
    logDensity: (value) => logPower(value, shape - 1, Number.MIN_VALUE) - value / size,
    scale: LOG,
    logDensityOfT: (t) => shape * t - Math.exp(t) / size,
    modeOfT: Math.log(shape * size),
  };
}
