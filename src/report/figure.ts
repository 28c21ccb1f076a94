// Observable Plot, drawn to SVG without a browser. Rasters and continuous legends need a canvas, and so are not used.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { showNumber } from "../core/format.js";
import { Markup, markup, type Content } from "./html.js";

/** Told apart with the common kinds of colour blindness too. */
export const COLOURS = ["#1f6fb2", "#d9730d", "#1a936f", "#a0459b", "#7a7f87", "#b8a000", "#56b4e9", "#000000"];
export const [BLUE, ORANGE, GREEN, PURPLE, GREY] = COLOURS;
export const RED = "#c62828";

export interface FigureOptions extends Plot.PlotOptions {
  /** Each name with its colour. */
  readonly key?: readonly (readonly [name: string, colour: string])[];
  readonly isSmall?: boolean;
}

export const tick = (value: number): string => showNumber(value, 6);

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
    ...(isSmall ? { width: 220, height: 160, marginLeft: 48 } : { width: 420, height: 270, marginLeft: 58 }),
    marginBottom: 38,
    marginTop: 24,
    style: { fontSize: "12px" },
    x: { labelAnchor: "center", ...axis(x, isSmall ? 3 : 5) },
    y: { grid: true, ...axis(y, isSmall ? 3 : 5) },
    ...options,
    document,
  }) as unknown as { outerHTML: string };
  // Hundredths of a pixel are plenty, and halve the file.
  const compact = svg.outerHTML.replace(/ (d|c?[xy][12]?|r|transform|width|height)="[^"]*"/g, (attribute) =>
    attribute.replace(/(\.\d\d)\d+/g, "$1"),
  );
  const legend = key?.map(([name, colour]) => markup`<span><i style="background:${colour}"></i>${name}</span>`);
  return markup`<figure><figcaption>${title}</figcaption>${legend && markup`<div class="legend">${legend}</div>`}${new Markup(compact)}</figure>`;
}

export function figures(contents: readonly Content[], areSmall = false): Markup {
  return markup`<div class="${areSmall ? "plots small" : "plots"}">${contents}</div>`;
}
