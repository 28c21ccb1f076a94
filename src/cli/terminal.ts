// Exit statuses, signals, and numbers for people to read.
import type { ParameterValues } from "../core/space.js";

export const STATUS = { done: 0, noResult: 1, badInput: 2, interrupted: 130 };

/** Aborts at SIGINT, SIGTERM or a hang-up. Further signals are ignored, so that simulators do get ended. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => controller.abort());
  return controller.signal;
}

/** A simulator's text may hold escape codes, which must not reach the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

export function showNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e9)
    ? rounded.toExponential()
    : String(rounded);
}

export function showValues(values: ParameterValues, digits = 6): string[] {
  const show = (value: ParameterValues[string]) =>
    typeof value === "number" && !Number.isSafeInteger(value) ? showNumber(value, digits) : printable(String(value));
  return Object.entries(values).map(([name, value]) => `${name} = ${show(value)}`);
}

export function showDuration(seconds: number): string {
  if (seconds < 100) return `${showNumber(seconds, 2)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${(seconds / 3600).toFixed(1)} h` : `${(seconds / 86_400).toFixed(1)} days`;
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, undefined, 2));
}
