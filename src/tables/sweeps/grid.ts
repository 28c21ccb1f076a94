// Telling Touchstone and ngspice's tables from all others.
import { pastLimit, type Grid } from "../grid.js";
import type { DecimalMark } from "../numbers.js";
import { printedVectors, writtenVectors } from "./ngspice.js";
import { isTouchstone, readTouchstone } from "./touchstone.js";

/** Undefined if the text is in none of these formats. */
export function sweepGrid(source: string, text: string, mostCells: number, decimal?: DecimalMark): Grid | undefined {
  const table = isTouchstone(source, text)
    ? readTouchstone(source, text, decimal)
    : (printedVectors(source, text) ?? writtenVectors(source, text));
  if (!table) return undefined;
  const { columns, lines } = table;
  if (columns.length * lines.length > mostCells) throw pastLimit(source, mostCells, "cells");
  return {
    source,
    header: { line: lines[0], cells: columns.map(({ name }) => name) },
    lines,
    likelyDecimal: ".",
    column: (index) => columns[index].values.map((value) => (Number.isNaN(value) ? "NaN" : value)),
  };
}
