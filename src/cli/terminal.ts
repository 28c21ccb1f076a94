// Exit statuses, signals, and numbers for people to read.
import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import { showValue } from "../core/messages/format.js";
import type { ParameterValues } from "../core/space/space.js";
import { IS_WINDOWS } from "../run/platform.js";

export const STATUS = { done: 0, noResult: 1, badInput: 2, interrupted: 130 };

/** Aborts at SIGINT, SIGTERM or its terminal's hang-up. Further signals are ignored, so that simulators get ended. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGBREAK"]) process.on(name, () => controller.abort());
  // Node forgets that `nohup` had it ignore hang-ups. What remains to be seen is that no output goes to a terminal.
  const needsTerminal = IS_WINDOWS || process.stdout.isTTY || process.stderr.isTTY;
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.on("SIGHUP", () => {
    // At its exit Node restores a terminal's settings, and crashes if the terminal is gone but still open.
    for (const descriptor of terminals.splice(0)) process.once("exit", () => closeSync(descriptor));
    if (needsTerminal) controller.abort();
  });
  return controller.signal;
}

/** A simulator's text may hold escape codes, which must not reach the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

export function showValues(values: ParameterValues, digits = 6): string[] {
  return Object.entries(values).map(([name, value]) => `${name} = ${printable(showValue(value, digits))}`);
}

/** Rows of cells in aligned columns. */
export function showTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const padded = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  return printable(padded.map((row) => row.join("  ").trimEnd()).join("\n"));
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, undefined, 2));
}
