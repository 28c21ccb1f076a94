// The marks of a sweep's plot, held within its range.
import * as Plot from "@observablehq/plot";
import { clamp, groupedBy, sortedBy } from "../../core/numerics/vectors.js";
import { quantile } from "../../core/statistics/summaries.js";
import type { Mask } from "../../problem/formulas/sweeps.js";
import { BLUE, GREEN, RED } from "../figure.js";
import type { Trace } from "./sweeps.js";

/** About one for each pixel. */
const MOST_POINTS = 400;
/** In units of the range that matters: how far beyond it values are drawn. */
const REACH = { selected: 1, others: 3 };
/** Values that go farther still are cut off at this share of the reach. */
const CUT = 0.3;
const MARGIN = 0.06;
/** With no more points than this, each has a dot. */
const MOST_DOTS = 15;

/** The range to draw. Decibels plunge at a null and a VSWR soars outside its band, so it follows what the study judges. */
export function rangeOf(
  selected: readonly (readonly number[])[],
  all: readonly number[],
  anchors: readonly number[],
): number[] {
  const finite = (values: readonly number[]) => values.filter((value) => Math.abs(value) < 1e300);
  const ends = (values: readonly number[], tail = 0) =>
    [tail, 1 - tail].map((share) => quantile(finite(values), share));
  const [low, high] = ends([...selected.flatMap((values) => ends(values, 0.1)), ...anchors]);
  const size = high - low || Math.abs(high) || 1;
  const within = (values: readonly number[], reach: number) =>
    ends(values).map((end) => {
      const nearest = clamp(end, low, high);
      return Math.abs(end - nearest) > reach * size ? nearest + Math.sign(end - nearest) * CUT * reach * size : end;
    });
  const [least, most] = ends([low, high, ...within(selected.flat(), REACH.selected), ...within(all, REACH.others)]);
  const margin = MARGIN * (most - least || size);
  return [least - margin, most + margin];
}

/** The positions to draw: of a long sweep, the lowest and the highest in each stretch, so that no peak is lost. */
function outline(values: readonly number[]): number[] {
  const stretches = groupedBy([...values.keys()], (k) => Math.floor((k * MOST_POINTS) / values.length));
  return [...stretches.values()].flatMap((some) => {
    const ordered = sortedBy(some, (k) => values[k]);
    return some.filter((k) => k === ordered[0] || k === ordered.at(-1));
  });
}

/** The indices into `kept` of each unbroken stretch of it. */
const stretchesOf = (kept: readonly number[]) => [...groupedBy([...kept.keys()], (j) => kept[j] - j).values()];

export class SweepMarks {
  /** `along` has the positions of the masks and the bands, and `size` is the axis's unit. */
  constructor(
    private readonly along: readonly number[],
    private readonly size: number,
    private readonly floor: number,
    private readonly ceiling: number,
  ) {}

  pointAt(position: number, value: number): number[] {
    return [this.along[position] / this.size, this.held(value)];
  }

  line({ along, values }: Trace, options: Plot.LineOptions): Plot.Markish {
    const positions = outline(values);
    const heights = positions.map((k) => this.held(values[k]));
    const points = positions.map((k, j) => {
      // A line that leaves the plot ends at its edge, and does not run along it.
      const isOut =
        values[k] !== heights[j] && heights.slice(Math.max(0, j - 1), j + 2).every((one) => one === heights[j]);
      return [along[k] / this.size, isOut ? NaN : heights[j]];
    });
    return Plot.line(points, { ...options, marker: points.length <= MOST_DOTS ? "dot" : undefined });
  }

  band({ values: low }: Trace, { values: high }: Trace): Plot.Markish {
    const positions = sortedBy([...new Set([...outline(low), ...outline(high)])], (k) => k);
    return this.area(
      positions.map((k) => [k, low[k], high[k]]),
      BLUE,
      0.17,
    );
  }

  mask({ sweep: { kept }, side, bounds }: Mask): Plot.Markish {
    const edge = side > 0 ? this.ceiling : this.floor;
    return stretchesOf(kept).map((stretch) => {
      const corners = outline(stretch.map((j) => bounds[j])).map((i) => [kept[stretch[i]], bounds[stretch[i]], edge]);
      const points = corners.map(([k, bound]) => this.pointAt(k, bound));
      return points.length === 1
        ? Plot.line([...points, this.pointAt(corners[0][0], edge)], { stroke: RED, strokeWidth: 3 })
        : [this.area(corners, RED, 0.1), Plot.line(points, { stroke: RED })];
    });
  }

  selection(kept: readonly number[]): Plot.Markish {
    const columnAt = (j: number) => [kept[j], this.floor, this.ceiling];
    return stretchesOf(kept).map((stretch) => this.area([stretch[0], stretch.at(-1)!].map(columnAt), GREEN, 0.12));
  }

  /** Each column is a position, with the two values between which it is filled. */
  private area(columns: readonly number[][], fill: string, fillOpacity: number): Plot.Markish {
    const rows = columns.map(([k, from, to]) => [...this.pointAt(k, from), this.held(to)]);
    return Plot.areaY(rows, { x: "0", y1: "1", y2: "2", fill, fillOpacity });
  }

  private held(value: number): number {
    return clamp(value, this.floor, this.ceiling);
  }
}
