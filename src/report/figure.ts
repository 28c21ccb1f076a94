// Observable Plot, drawn to SVG without a browser. Rasters and continuous legends need a canvas, and so are not used.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { showNumber } from "../core/messages/format.js";
import type { Estimate } from "../core/statistics/summaries.js";
import { Markup, markup, type Content } from "./html.js";

/** Told apart with the common kinds of colour blindness too. */
export const COLOURS = ["#1f6fb2", "#d9730d", "#1a936f", "#a0459b", "#7a7f87", "#b8a000", "#56b4e9", "#000000"];
export const [BLUE, ORANGE, GREEN, PURPLE, GREY] = COLOURS;
export const RED = "#c62828";
export const ANSWER = { symbol: "diamond", r: 5, fill: ORANGE, stroke: "white" } as const;

const MARGIN_BOTTOM = 40;

export interface FigureOptions extends Plot.PlotOptions {
  /** Each name with its colour. */
  readonly key?: readonly (readonly [name: string, colour: string])[];
  readonly isSmall?: boolean;
}

export const tick = (value: number): string =>
  Math.abs(value) >= 1e6 ? Number(value.toPrecision(6)).toExponential() : showNumber(value, 6);
export const whole = (value: number): string => (Number.isInteger(value) ? tick(value) : "");
export const shorten = (text: string, most = 22): string => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** Cuts a long constraint in the middle, since its limit stands at one end. */
export function shortenMiddle(text: string, most: number): string {
  const half = Math.floor((most - 1) / 2);
  return text.length > most ? `${text.slice(0, half)}…${text.slice(-half)}` : text;
}

/** For a figure with one labelled row for each of these names. */
export function rowsOf(names: readonly string[], most = 22): Plot.PlotOptions {
  const labels = names.map((name) => shorten(name, most));
  return {
    height: 64 + 22 * names.length,
    marginLeft: 20 + 7.5 * Math.max(...labels.map(({ length }) => length)),
    y: { type: "band", domain: [...names.keys()], tickFormat: (k: number) => labels[k], label: null, tickSize: 0 },
  };
}

export function legend(key: NonNullable<FigureOptions["key"]>): Markup {
  const entries = key.map(([name, colour]) => markup`<span><i style="background:${colour}"></i>${name}</span>`);
  return markup`<div class="legend">${entries}</div>`;
}

/** Users' text may go into labels and marks, which are escaped when the SVG is written out. */
export function figure(title: string, { key, isSmall, x, y, ...options }: FigureOptions): Markup {
  const { document } = parseHTML("<html></html>") as { document: unknown };
  const axis = (scale: Plot.ScaleOptions | undefined, ticks: number) => {
    const isNumeric = scale?.type === undefined || scale.type === "linear";
    return {
      labelArrow: "none" as const,
      ...(isNumeric && { ticks, tickFormat: tick }),
      ...(scale?.type === "log" && { ticks }),
      ...scale,
    };
  };
  const svg = Plot.plot({
    ...(isSmall ? { width: 220, height: 160, marginLeft: 56 } : { width: 420, height: 270, marginLeft: 62 }),
    marginBottom: MARGIN_BOTTOM,
    marginTop: 24,
    marginRight: 28,
    style: { fontSize: "12px" },
    // At Plot's own offset, the frame cuts off the underscores of a column's name.
    x: { labelAnchor: "center", labelOffset: (options.marginBottom ?? MARGIN_BOTTOM) - 5, ...axis(x, isSmall ? 2 : 5) },
    y: { grid: true, ...axis(y, isSmall ? 3 : 5) },
    ...options,
    document,
  }) as unknown as { outerHTML: string };
  // Hundredths of a pixel are plenty, and halve the file.
  const compact = svg.outerHTML.replace(/ (d|c?[xy][12]?|r|transform|width|height)="[^"]*"/g, (attribute) =>
    attribute.replace(/(\.\d\d)\d+/g, "$1"),
  );
  return markup`<figure><figcaption>${title}</figcaption>${key && legend(key)}${new Markup(compact)}</figure>`;
}

export function figures(contents: readonly Content[], areSmall = false): Markup {
  return markup`<div class="${areSmall ? "plots small" : "plots"}">${contents}</div>`;
}

/** A dot and an interval for each row, with one row picked out. */
export function estimatePlot(
  title: string,
  names: readonly string[],
  estimates: readonly Estimate[],
  picked: number,
  label: string,
): Markup {
  const rows = estimates.map(({ value, interval: [low, high] }, k) => ({
    k,
    value,
    low,
    high,
    colour: k === picked ? ORANGE : BLUE,
  }));
  const closed = rows.filter(({ low, high }) => Number.isFinite(high - low));
  return figure(title, {
    ...rowsOf(names, 26),
    x: { label, inset: 12, ticks: 3 },
    marks: [
      Plot.ruleY(closed, { y: "k", x1: "low", x2: "high", stroke: "colour", strokeWidth: 2 }),
      Plot.dot(rows, { y: "k", x: "value", fill: "colour", r: 4 }),
    ],
  });
}
