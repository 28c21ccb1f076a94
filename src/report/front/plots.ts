// The front in the space of its objectives, and each parameter along it.
import * as Plot from "@observablehq/plot";
import { showNumber, showValue } from "../../core/messages/format.js";
import { clamp, sequence, sortedBy } from "../../core/numerics/vectors.js";
import type { Space } from "../../core/space/space.js";
import type { NamedDesign, NamedFront, StatedObjective } from "../../study/objectives.js";
import { ANSWER, BLUE, figure, GREY, ORANGE, shorten, whole } from "../figure.js";
import type { Markup } from "../html.js";
import { thin, valueScale } from "../search/search.js";
import { bestIn, better, restsOnModel } from "./wording.js";

type ObjectivePair = readonly [across: StatedObjective, up: StatedObjective];

/** From the worst values of a third objective to its best. They differ in lightness, so they need no colour vision. */
const SHADES = ["#a6cee3", "#5aa2d0", "#1f6fb2", "#0a2f5c"];
/** Four objectives need six plots. */
export const MOST_DRAWN_LARGE = 3;
const SIZES = {
  large: { width: 680, height: 360 },
  usual: { width: 420, height: 320 },
  small: { width: 270, height: 180 },
};
/** In pixels: what the axes take from a figure, and the room that a design's number or dot needs. */
const FRAME = { width: 90, height: 64 };
const LABEL = { width: 14, height: 10, dot: 4, gap: 5 };
/** The same for the knee, whose label is a word and a number in larger type. */
const KNEE_LABEL = { width: 58, height: 13, dot: 9 };
/** Fifty designs have a hundred bars, which must stay behind the dots. */
const BAR_OPACITY = 0.25;

const axisLabel = (objective: StatedObjective) => `${shorten(objective.name)} (${better(objective)} is better)`;

/** Holds every estimate, and the intervals as far as they leave the estimates half of the axis. */
function domainOf(front: readonly NamedDesign[], name: string): [number, number] {
  const values = front.map((design) => design.values[name]);
  const ends = front.flatMap(({ intervals }) => intervals[name]).filter(Number.isFinite);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const reach = (most - least) / 2 || Infinity;
  const low = Math.max(least - reach, Math.min(least, ...ends));
  const high = Math.min(most + reach, Math.max(most, ...ends));
  const margin = 0.06 * (high - low) || 0.1 * Math.abs(low) || 1;
  return [low - margin, high + margin];
}

/** A rectangle in pixels, by its centre. */
interface Frame {
  readonly at: readonly number[];
  readonly size: readonly number[];
}

const CORNERS = [
  [1, 1],
  [-1, -1],
  [1, -1],
  [-1, 1],
];

const overlap = (a: Frame, b: Frame, gap = 0) =>
  [0, 1].every((i) => Math.abs(a.at[i] - b.at[i]) < (a.size[i] + b.size[i]) / 2 + gap);

/**
 * Each design's number goes in the first corner of its dot where it covers no other dot and keeps clear of other numbers.
 * `order` says who is first. That is the knee, which is always labelled, where it covers the fewest dots.
 */
function numberPlaces(centres: readonly (readonly number[])[], order: readonly number[], frame: readonly number[]) {
  const roomOf = (k: number) => (k === order[0] ? KNEE_LABEL : LABEL);
  const dots = centres.map((at, k): Frame => ({ at, size: [2 * roomOf(k).dot, 2 * roomOf(k).dot] }));
  const placed: (Frame & { k: number })[] = [];
  for (const k of order) {
    const { width, height, dot } = roomOf(k);
    const size = [width, height];
    const corners = CORNERS.map((corner) => ({
      k,
      size,
      at: centres[k].map((part, i) => part + corner[i] * (size[i] / 2 + dot / 2 + 1)),
    }));
    const covered = (box: Frame) => dots.filter((other, j) => j !== k && overlap(box, other)).length;
    const isInside = ({ at }: Frame) => at[0] > width / 2 && at[0] < frame[0] - width / 2;
    const box =
      k === order[0]
        ? sortedBy(corners.filter(isInside), covered)[0]
        : corners.find((one) => covered(one) === 0 && !placed.some((other) => overlap(one, other, LABEL.gap)));
    if (box) placed.push(box);
  }
  return placed;
}

/** Equal bands of an objective's values, with a shade for each. */
function shading(front: readonly NamedDesign[], { name, goal }: StatedObjective) {
  const values = front.map((design) => design.values[name]);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (least === most) return undefined;
  const shades = goal === "maximize" ? SHADES : SHADES.toReversed();
  const width = (most - least) / shades.length;
  const digits = clamp(2 + Math.ceil(Math.log10(Math.max(-least, most) / (most - least))), 3, 15);
  const edge = (k: number) => showNumber(least + k * width, digits);
  return {
    colours: values.map((value) => shades[Math.min(shades.length - 1, Math.floor((value - least) / width))]),
    key: shades.map(
      (shade, k) => [`${k === 0 ? `${shorten(name)} ` : ""}${edge(k)} to ${edge(k + 1)}`, shade] as const,
    ),
  };
}

/** A dot for each design, hollow where it rests on the model, and a diamond for the knee. */
function dots({ front, knee }: NamedFront, places: readonly (readonly unknown[])[], r: number, colours?: string[]) {
  const rows = front.map((design, k) => {
    const stroke = colours?.[k] ?? BLUE;
    return { x: places[k][0], y: places[k][1], stroke, fill: restsOnModel(design) ? "white" : stroke };
  });
  const channels = { x: "x", y: "y", stroke: "stroke", fill: "fill", strokeWidth: 1.5 };
  return [
    Plot.dot(rows.toSpliced(knee!, 1), { ...channels, r }),
    Plot.dot([rows[knee!]], { x: "x", y: "y", ...ANSWER, stroke: "black", r: 1.8 * r }),
  ];
}

/** Two objectives against each other. Where there is one more, it is shown by shade. */
export function frontPlot(result: NamedFront, pair: ObjectivePair, objectives: readonly StatedObjective[]): Markup {
  const { front, knee } = result;
  const size = objectives.length <= MOST_DRAWN_LARGE ? SIZES.large : SIZES.usual;
  const others = objectives.filter((one) => !pair.includes(one));
  const shaded = others.length === 1 ? shading(front, others[0]) : undefined;
  const domains = pair.map(({ name }) => domainOf(front, name));
  const places = front.map(({ values }) => pair.map(({ name }) => values[name]));

  const bars = pair.map(({ name }, axis) => {
    const rows = front.flatMap((design, k) => {
      const [low, high] = design.intervals[name].map((end) => clamp(end, ...domains[axis]));
      const [stroke, opacity] = k === knee ? [ORANGE, 1] : [GREY, BAR_OPACITY];
      return low < high ? [{ at: places[k][1 - axis], low, high, stroke, opacity }] : [];
    });
    const style = { stroke: "stroke", strokeOpacity: "opacity" };
    return axis === 0
      ? Plot.ruleY(rows, { y: "at", x1: "low", x2: "high", ...style })
      : Plot.ruleX(rows, { x: "at", y1: "low", y2: "high", ...style });
  });

  const frame = [size.width - FRAME.width, size.height - FRAME.height];
  const perPixel = frame.map((pixels, i) => (domains[i][1] - domains[i][0]) / pixels);
  const order = [...new Set([knee!, ...objectives.map((one) => bestIn(front, one)), ...front.keys()])];
  const numbers = numberPlaces(
    places.map((place) => place.map((value, i) => (value - domains[i][0]) / perPixel[i])),
    order,
    frame,
  ).map(({ k, at }) => {
    const [x, y] = at.map((pixels, i) => domains[i][0] + pixels * perPixel[i]);
    return { x, y, text: k === knee ? `knee ${k + 1}` : String(k + 1) };
  });
  const lettering = { x: "x", y: "y", text: "text", fill: "currentColor", stroke: "white" };
  return figure(`${shorten(pair[1].name)} against ${shorten(pair[0].name)}`, {
    ...size,
    key: shaded?.key,
    opacity: { type: "identity" },
    x: { label: axisLabel(pair[0]), domain: domains[0], grid: true },
    y: { label: axisLabel(pair[1]), domain: domains[1] },
    marks: [
      bars,
      dots(result, places, 3.5, shaded?.colours),
      Plot.text(numbers.slice(1), { ...lettering, fontSize: 10 }),
      Plot.text(numbers.slice(0, 1), { ...lettering, fontSize: 12, fontWeight: "bold" }),
    ],
  });
}

export const pairsOf = (objectives: readonly StatedObjective[]): ObjectivePair[] =>
  objectives.flatMap((up, k) => objectives.slice(k + 1).map((across): ObjectivePair => [across, up]));

/** The choices that have a row to themselves, whether or not the front uses them. */
const MOST_CHOICES = 6;

/** A parameter against one objective. Its axis is its whole range, so that designs at a bound show. */
export function parameterPlot(result: NamedFront, space: Space, name: string, objective: StatedObjective): Markup {
  const { front } = result;
  const parameter = space.parameters[name];
  const { kind, min, max, isLog, levels } = space.axes[space.free.indexOf(name)];
  const choices = "choices" in parameter ? parameter.choices : undefined;
  const rows = sequence(choices?.length ?? 0, (k) => k).filter(
    (k) => max < MOST_CHOICES || front.some(({ x }) => x[name] === choices![k]),
  );
  const y: Plot.ScaleOptions = choices
    ? { type: "point", domain: rows, tickFormat: (k: number) => shorten(showValue(choices[k]), 10) }
    : {
        domain: [min, max],
        inset: 5,
        ...(isLog ? { type: "log", tickFormat: "~g" } : kind === "integer" && !levels && { tickFormat: whole }),
      };
  const places = front.map(({ x, values }) => [values[objective.name], choices ? choices.indexOf(x[name]) : x[name]]);
  return figure(shorten(name), {
    isSmall: true,
    ...SIZES.small,
    marginTop: 8,
    ...(choices && { marginLeft: 80, height: Math.max(SIZES.small.height, 48 + 13 * rows.length) }),
    x: { label: shorten(objective.name), domain: domainOf(front, objective.name), ticks: 3 },
    y: { label: null, ...y },
    marks: dots(result, places, 2.5),
  });
}

/** Single runs, for a study that has no front to show. `values` has each run's value of each objective. */
export function runsPlot(
  values: readonly (readonly number[])[],
  pair: ObjectivePair,
  objectives: readonly StatedObjective[],
) {
  const columns = pair.map((objective) => objectives.indexOf(objective));
  const [x, y] = pair.map((objective, i) =>
    valueScale(
      values.map((run) => run[columns[i]]),
      axisLabel(objective),
    ),
  );
  const places = thin(values, 1000).map((run) => [x.limit(run[columns[0]]), y.limit(run[columns[1]])]);
  return figure(`${shorten(pair[1].name)} against ${shorten(pair[0].name)}`, {
    x: x.scale,
    y: y.scale,
    marks: [Plot.dot(places, { r: 2, fill: GREY, fillOpacity: 0.5 })],
  });
}
