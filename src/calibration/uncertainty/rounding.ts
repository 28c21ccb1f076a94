// How many digits a simulator prints, read from its outputs.
import type { Vector } from "../../core/numerics/vectors.js";

/** The place value of a number's last digit: 0.01 for 7.25, and 100 for 1,200. */
function lastPlace(value: number): number {
  // Twelve digits forgive the binary error of a product such as 3 × 0.1.
  const [digits, exponent] = value.toExponential(11).split("e");
  return 10 ** (Number(exponent) - digits.split(".")[1].replace(/0+$/, "").length);
}

/**
 * The standard deviation of each output's rounding error, which is even over the last place that any run printed.
 * An output that is the same in all the runs shows no rounding.
 */
export function roundingErrors(runs: readonly Vector[]): Float64Array {
  return Float64Array.from(runs[0], (first, j) => {
    const values = runs.map((run) => run[j]);
    if (values.every((value) => value === first)) return 0;
    return Math.min(...values.filter((value) => value !== 0).map(lastPlace)) / Math.sqrt(12);
  });
}
