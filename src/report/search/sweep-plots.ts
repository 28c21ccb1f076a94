// Each sweep as an engineer would draw it: the answer beside the start, the mask, and the spread of builds.
import * as Plot from "@observablehq/plot";
import { showNumber } from "../../core/messages/format.js";
import { clamp, groupedBy, indexOfLeast, sortedBy } from "../../core/numerics/vectors.js";
import { quantile } from "../../core/statistics/summaries.js";
import type { Json } from "../../run/journal/records.js";
import { ANSWER, BLUE, figure, figures, GREEN, GREY, ORANGE, RED, shorten, shortenMiddle, whole } from "../figure.js";
import { markup, paragraph, section, type Content } from "../html.js";
import { hasBuilds, showPlaces, unitOf } from "../wording.js";
import type { SweepRecord, Trace } from "./sweeps.js";

const MOST_SWEEPS = 12;
/** About one for each pixel. */
const MOST_POINTS = 400;
/** In units of the range that matters: how far beyond it values are drawn. */
const REACH = { selected: 1, others: 3 };
/** Values that go farther still are cut off at this share of the reach. */
const CUT = 0.3;
const MARGIN = 0.06;
const [PALE_BLUE, PALE_GREEN] = ["#b9d3e9", "#d4ebe3"];

/** At each position, a quantile of the runs that share the first one's axis. */
function across(traces: readonly Trace[], share: number): Trace {
  const { along } = traces[0];
  const alike = traces.filter(
    (one) => one.along.length === along.length && one.along.every((at, k) => at === along[k]),
  );
  // The decibels of a perfect null are infinite.
  const columnAt = (k: number) => alike.map(({ values }) => clamp(values[k], -1e300, 1e300));
  return { along, values: along.map((_, k) => quantile(columnAt(k), share)) };
}

/** The range to draw. Decibels plunge at a null and a VSWR soars outside its band, so it follows what the study judges. */
function rangeOf(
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

function sweepPlot(
  { text, axis, answer, start, masks, aims, kept }: SweepRecord,
  name: string,
  runsAre: string,
): Content {
  const [least, middle, most] = [0, 0.5, 1].map((share) => across(answer, share));
  const before = start.length > 0 ? across(start, 0.5) : undefined;
  const { along } = middle;
  const { size, unit } = unitOf(axis, along);
  const hasSpread = least.values.some((value, k) => value !== most.values[k]);
  const worstIn = ({ values }: Trace, some: readonly number[], side: number) =>
    some[indexOfLeast(some.map((k) => -side * values[k]))];
  const worst = aims.flatMap((aim) => (aim.side ? worstIn(middle, aim.kept, aim.side) : []));
  const anchors = [
    ...worst.map((k) => middle.values[k]),
    ...masks.flatMap(({ sweep, side, bounds }) => [...bounds, middle.values[worstIn(middle, sweep.kept, side)]]),
  ];
  const drawn = [least, middle, most, ...(before ? [before] : [])];
  const isKept = new Set(kept);
  const [floor, ceiling] = rangeOf(
    drawn.map(({ values }) => values.filter((_, k) => isKept.has(k) || values.length !== along.length)),
    drawn.flatMap(({ values }) => values.filter((_, k) => !isKept.has(k))),
    anchors,
  );
  if (!(floor < ceiling)) return undefined;
  const held = (value: number) => clamp(value, floor, ceiling);

  const line = (trace: Trace, options: Plot.LineOptions) => {
    const positions = outline(trace.values);
    const values = positions.map((k) => trace.values[k]);
    // A line that leaves the plot ends at its edge, and does not run along it.
    const isOut = (j: number) =>
      values[j] !== held(values[j]) && [j - 1, j + 1].every((i) => held(values[i] ?? values[j]) === held(values[j]));
    const points = positions.map((k, j) => [trace.along[k] / size, isOut(j) ? NaN : held(values[j])]);
    return Plot.line(points, { ...options, marker: points.length <= 15 ? "dot" : undefined });
  };
  const area = (
    positions: readonly number[],
    y1: (j: number) => number,
    y2: (j: number) => number,
    fill: string,
    fillOpacity: number,
  ) =>
    Plot.areaY(positions, {
      x: (k: number) => along[k] / size,
      y1: (_, j) => held(y1(j)),
      y2: (_, j) => held(y2(j)),
      fill,
      fillOpacity,
    });
  const band = (low: Trace, high: Trace) => {
    const positions = sortedBy([...new Set([...outline(low.values), ...outline(high.values)])], (k) => k);
    return area(
      positions,
      (j) => low.values[positions[j]],
      (j) => high.values[positions[j]],
      BLUE,
      0.17,
    );
  };
  const maskMarks = masks.flatMap(({ sweep, side, bounds }) =>
    stretchesOf(sweep.kept).flatMap((stretch): Plot.Markish[] => {
      const corners = outline(stretch.map((j) => bounds[j])).map((i) => stretch[i]);
      const points = corners.map((j) => [along[sweep.kept[j]] / size, bounds[j]]);
      const edge = side > 0 ? ceiling : floor;
      if (points.length === 1) return [Plot.ruleX(points, { x: "0", y1: "1", y2: edge, stroke: RED, strokeWidth: 3 })];
      return [
        area(
          corners.map((j) => sweep.kept[j]),
          (i) => points[i][1],
          () => edge,
          RED,
          0.1,
        ),
        Plot.line(points, { stroke: RED }),
      ];
    }),
  );
  const selections = aims
    .filter((aim) => aim.kept.length < along.length)
    .flatMap((aim) =>
      stretchesOf(aim.kept).map((stretch) =>
        area(
          [stretch[0], stretch.at(-1)!].map((j) => aim.kept[j]),
          () => floor,
          () => ceiling,
          GREEN,
          0.12,
        ),
      ),
    );

  const key = [
    [hasSpread ? `${name}, median` : name, BLUE, true],
    [`${answer.length} ${runsAre}`, PALE_BLUE, hasSpread],
    [
      hasSpread ? `start, ${start.length > 1 ? `median of ${start.length}` : "a single one"}` : "start",
      GREY,
      before !== undefined,
    ],
    ["mask", RED, masks.length > 0],
    ["objective's band", PALE_GREEN, selections.length > 0],
    ["worst", ORANGE, worst.length > 0],
  ] as const;
  const [firstGap, lastGap] = [along[1] - along[0], along.at(-1)! - along.at(-2)!];
  const isLog = along[0] > 0 && along.at(-1)! > 10 * along[0] && lastGap > 5 * firstGap;
  const label = axis === undefined ? "position in the list" : shorten(axis, 40) + (unit && ` (${unit})`);
  const plot = figure(shortenMiddle(text, 90), {
    key: key.flatMap(([entry, colour, isUsed]) => (isUsed ? [[entry, colour] as const] : [])),
    x: { label, ...(isLog && { type: "log", tickFormat: "~g" }), ...(axis === undefined && { tickFormat: whole }) },
    y: { label: null, domain: [floor, ceiling] },
    marginTop: 10,
    marginLeft: 48,
    marks: [
      selections,
      maskMarks,
      hasSpread ? [band(least, most), band(across(answer, 0.25), across(answer, 0.75))] : [],
      before && line(before, { stroke: GREY, strokeDasharray: "4 3" }),
      line(middle, { stroke: BLUE, strokeWidth: 1.8 }),
      Plot.dot(
        worst.map((k) => [along[k] / size, held(middle.values[k])]),
        ANSWER,
      ),
    ],
  });
  const notes = worst.map(
    (k) =>
      `The ${hasSpread ? "median's " : ""}worst is ${showNumber(middle.values[k], 4)}, at ${showPlaces({ axis, values: [along[k]] })}. `,
  );
  return markup`<div>${plot}${notes.length > 0 && markup`<p class="compact">${notes}</p>`}</div>`;
}

/** `name` is that of the design, such as "answer". */
export function sweepSection(sweeps: readonly SweepRecord[], definition: Json, name: string): Content {
  if (sweeps.length === 0) return undefined;
  const runsAre = hasBuilds(definition) ? "builds" : "runs";
  const isRepeated = definition.noise !== "none" && sweeps[0].answer.length > 1;
  return section(
    `The sweeps at the ${name}`,
    paragraph(
      "Each plot is a list that the study's formulas use. ",
      sweeps.some(({ masks }) => masks.length > 0) && "A mask is shaded on the side that it forbids. ",
      isRepeated &&
        `The pale band is the range of the ${runsAre} at the ${name}, and the darker band holds their middle half. `,
      "Values far beyond those that the study judges are cut off. ",
      sweeps.length > MOST_SWEEPS && `These are the first ${MOST_SWEEPS} of ${sweeps.length}.`,
    ),
    figures(sweeps.slice(0, MOST_SWEEPS).map((sweep) => sweepPlot(sweep, name, runsAre))),
  );
}
