// The scales on which the values of a sweep may be modelled. The first leaves them as they are.

/** A scale in which an output is smooth, though its own values have a null or a sharp bend. */
export interface Smoothing {
  readonly admits: (value: number) => boolean;
  readonly apply: (value: number) => number;
  readonly invert: (scaled: number) => number;
  /** The output's first and second derivative by the scaled value. */
  readonly derivatives: (value: number, scaled: number) => [number, number];
  /** Whether `invert` needs a value above 0. */
  readonly isPositive?: boolean;
}

const DECIBEL = 10 * Math.LOG10E;

/** The power behind a level in decibels, or with a sign of −1 behind a loss. */
const powerOf = (sign: number): Smoothing => ({
  admits: (value) => Math.abs(value) <= 1000,
  apply: (value) => Math.exp((sign * value) / DECIBEL),
  invert: (scaled) => sign * DECIBEL * Math.log(scaled),
  derivatives: (_, scaled) => [(sign * DECIBEL) / scaled, (-sign * DECIBEL) / scaled ** 2],
  isPositive: true,
});

/** A magnitude has a corner at a null, and decibels plunge there, but the power is smooth. */
export const SMOOTHINGS: readonly Smoothing[] = [
  { admits: () => true, apply: (value) => value, invert: (scaled) => scaled, derivatives: () => [1, 0] },
  powerOf(1),
  powerOf(-1),
  {
    admits: (value) => value >= 0 && value < 1e100,
    apply: (value) => value * value,
    invert: Math.sqrt,
    derivatives: (value) => [0.5 / value, -0.25 / value ** 3],
    isPositive: true,
  },
  { admits: (value) => value > 0, apply: Math.log, invert: Math.exp, derivatives: (value) => [value, value] },
];
