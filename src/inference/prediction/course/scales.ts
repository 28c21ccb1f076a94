// The scale on which an output is adjusted, and the range that its values must keep to.
import { clamp } from "../../../core/numerics/vectors.js";
import { mean, skewnessOf } from "../../../core/statistics/summaries.js";
import { PLAIN, type Scale } from "../../../surrogate/index.js";
import { finite, type Columns } from "../ensemble.js";

type CourseScale = Pick<Scale, "apply" | "invert">;

const ROOT: CourseScale = {
  apply: (value) => Math.sqrt(Math.max(0, value)),
  invert: (value) => Math.max(0, value) ** 2,
};

/** Below the least value that the runs gave, it goes on straight, so that an observation of 0 stays finite. */
const logarithm = (least: number): CourseScale => ({
  apply: (value) => (value >= least ? Math.log(value) : Math.log(least) + value / least - 1),
  invert: (value) => (value >= Math.log(least) ? Math.exp(value) : least * (1 + value - Math.log(least))),
});

/** The skewness of 400 normal values has a standard error of 0.12, so chance seldom reaches this. */
const CLEAR_SKEWNESS = 0.3;
/** An extreme that this share of the runs reach exactly is a limit of the model, such as a capacity. */
const SHARE_AT_LIMIT = 0.05;

export class ValueRange {
  readonly least: number = Infinity;
  readonly most: number = -Infinity;
  readonly isWhole: boolean = true;
  private readonly floor: number;
  private readonly ceiling: number;

  constructor(columns: Columns) {
    for (const column of columns) {
      for (const value of finite(column)) {
        [this.least, this.most] = [Math.min(this.least, value), Math.max(this.most, value)];
        this.isWhole &&= Number.isInteger(value);
      }
    }
    // A value that every run has at some place, such as the first, says nothing of the others.
    const isLimit = (extreme: number) =>
      columns.some((column) => {
        const values = finite(column);
        const count = values.filter((value) => value === extreme).length;
        return count > Math.max(1, SHARE_AT_LIMIT * values.length) && count < values.length;
      });
    const { least, most } = this;
    this.floor = isLimit(least) ? least : least >= 0 ? 0 : -Infinity;
    this.ceiling = isLimit(most) ? most : least >= 0 && most <= 1 ? 1 : Infinity;
  }

  /** A whole number is rounded up with the chance of its fraction, by `uniform`, which keeps the mean as it is. */
  admit(value: number, uniform: number): number {
    return clamp(this.isWhole ? Math.floor(value + uniform) : value, this.floor, this.ceiling);
  }
}

/** Counts take the square root, which evens out their variance. Sizes with a long upper tail take the logarithm. */
export function scaleOf(columns: Columns, { least, most, isWhole } = new ValueRange(columns)): CourseScale {
  if (!(least >= 0) || (isWhole && most <= 1)) return PLAIN;
  if (isWhole) return ROOT;
  const skewness = mean(columns.map((column) => skewnessOf([...finite(column)])).filter(Number.isFinite));
  return skewness < CLEAR_SKEWNESS ? PLAIN : least > 0 ? logarithm(least) : ROOT;
}
