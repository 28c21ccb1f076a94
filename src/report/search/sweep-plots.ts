// Each sweep as an engineer would draw it: the answer beside the start, the mask, and the spread of builds.
import * as Plot from "@observablehq/plot";
import { showNumber } from "../../core/messages/format.js";
import { clamp, indexOfLeast } from "../../core/numerics/vectors.js";
import { quantile } from "../../core/statistics/summaries.js";
import type { Json } from "../../run/journal/records.js";
import { ANSWER, BLUE, figure, figures, GREY, ORANGE, RED, shorten, shortenMiddle, whole } from "../figure.js";
import { markup, paragraph, section, type Content } from "../html.js";
import { hasBuilds, showPlaces, unitOf } from "../wording.js";
import { rangeOf, SweepMarks } from "./sweep-marks.js";
import type { SweepRecord, Trace } from "./sweeps.js";

const MOST_SWEEPS = 12;
const [PALE_BLUE, PALE_GREEN] = ["#b9d3e9", "#d4ebe3"];

/** Those that have the first one's axis. Runs that choose their own steps have no common one. */
const alignedIn = (traces: readonly Trace[]) => traces.filter(({ along }) => String(along) === String(traces[0].along));

/** A quantile at each position. The decibels of a perfect null are infinite, which no quantile can take. */
function across(traces: readonly Trace[], share: number): Trace {
  const { along } = traces[0];
  const columnAt = (k: number) => traces.map(({ values }) => clamp(values[k], -1e300, 1e300));
  return { along, values: along.map((_, k) => quantile(columnAt(k), share)) };
}

function axisScale(axis: string | undefined, along: readonly number[], unit: string): Plot.ScaleOptions {
  if (axis === undefined) return { label: "position in the list", tickFormat: whole };
  const label = shorten(axis, 40) + (unit && ` (${unit})`);
  const [firstGap, lastGap] = [along[1] - along[0], along.at(-1)! - along.at(-2)!];
  const isSweptByRatio = along[0] > 0 && along.at(-1)! > 10 * along[0] && lastGap > 5 * firstGap;
  return isSweptByRatio ? { label, type: "log", tickFormat: "~g" } : { label };
}

/** `run` is the word for one, and is absent if all the runs at a design are the same. */
function sweepPlot(sweep: SweepRecord, name: string, run: string | undefined): Content {
  const { text, axis, masks, aims } = sweep;
  const [answer, start] = [sweep.answer, sweep.start].map(alignedIn);
  const [least, low, middle, high, most] = [0, 0.25, 0.5, 0.75, 1].map((share) => across(answer, share));
  const before = start.length > 0 ? [across(start, 0.5)] : [];
  const { along, values } = middle;
  const worstOf = (kept: readonly number[], side: number) => kept[indexOfLeast(kept.map((k) => -side * values[k]))];
  const worst = aims.flatMap(({ kept, side }) => (side ? worstOf(kept, side) : []));
  const [drawn, selected] = [[least, middle, most, ...before], new Set(sweep.kept)];
  const [floor, ceiling] = rangeOf(
    drawn.map((trace) => trace.values.filter((_, k) => selected.has(k) || trace.values.length !== along.length)),
    drawn.flatMap((trace) => trace.values.filter((_, k) => !selected.has(k))),
    [
      ...worst.map((k) => values[k]),
      ...masks.flatMap(({ sweep: { kept }, side, bounds }) => [...bounds, values[worstOf(kept, side)]]),
    ],
  );
  if (!(floor < ceiling)) return undefined;

  const { size, unit } = unitOf(axis, along);
  const marks = new SweepMarks(along, size, floor, ceiling);
  const bands = aims.filter(({ kept }) => kept.length < along.length);
  const hasSpread = least.values.some((value, k) => value !== most.values[k]);
  const named = (design: string, { length }: readonly Trace[]) =>
    run ? `${design}, ${length > 1 ? `median of ${length} ${run}s` : `one ${run}`}` : design;
  const key = [
    [named(name, answer), BLUE, true],
    ["their spread", PALE_BLUE, hasSpread],
    [named("start", start), GREY, start.length > 0],
    ["mask", RED, masks.length > 0],
    ["objective's band", PALE_GREEN, bands.length > 0],
    ["worst", ORANGE, worst.length > 0],
  ] as const;
  const plot = figure(shortenMiddle(text, 90), {
    key: key.flatMap(([entry, colour, isUsed]) => (isUsed ? [[entry, colour] as const] : [])),
    x: axisScale(axis, along, unit),
    y: { label: null, domain: [floor, ceiling] },
    marginTop: 10,
    marks: [
      bands.map(({ kept }) => marks.selection(kept)),
      masks.map((mask) => marks.mask(mask)),
      hasSpread ? [marks.band(least, most), marks.band(low, high)] : [],
      before.map((trace) => marks.line(trace, { stroke: GREY, strokeDasharray: "4 3" })),
      marks.line(middle, { stroke: BLUE, strokeWidth: 1.8 }),
      Plot.dot(
        worst.map((k) => marks.pointAt(k, values[k])),
        ANSWER,
      ),
    ],
  });
  const notes = worst.map(
    (k) =>
      `The ${hasSpread ? "median's " : ""}worst is ${showNumber(values[k], 4)}, at ${showPlaces({ axis, values: [along[k]] })}. `,
  );
  return markup`<div>${plot}${notes.length > 0 && markup`<p class="compact">${notes}</p>`}</div>`;
}

/** `name` is that of the design, such as "answer". */
export function sweepSection(sweeps: readonly SweepRecord[], definition: Json, name: string): Content {
  if (sweeps.length === 0) return undefined;
  const run = definition.noise === "none" ? undefined : hasBuilds(definition) ? "build" : "run";
  const isRepeated = run !== undefined && sweeps[0].answer.length > 1;
  return section(
    `The sweeps at the ${name}`,
    paragraph(
      "Each plot is a list that the study's formulas use. ",
      sweeps.some(({ masks }) => masks.length > 0) && "A mask is shaded on the side that it forbids. ",
      isRepeated &&
        `The pale band is the range of the ${run}s at the ${name}, and the darker band holds their middle half. `,
      "Values far beyond those that the study judges are cut off. ",
      sweeps.length > MOST_SWEEPS && `These are the first ${MOST_SWEEPS} of ${sweeps.length}.`,
    ),
    figures(sweeps.slice(0, MOST_SWEEPS).map((sweep) => sweepPlot(sweep, name, run))),
  );
}
