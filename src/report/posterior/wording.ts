// A posterior in words, for the terminal and the report alike.
import type { FittedErrors, Posterior, Verdict } from "../../inference/posterior/types.js";
import { digitsFor, listed, showNumber, showPercent } from "../../core/messages/format.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import { Space } from "../../core/space/space.js";
import type { Summary } from "../../core/statistics/summaries.js";
import type { JournalContents, Json } from "../../run/journal/records.js";
import { own } from "../wording.js";

export const posteriorIn = (result: unknown): Posterior | undefined =>
  (result as { posterior?: Posterior } | undefined)?.posterior;

/** Whether the latest epoch draws a posterior, even if it has not finished. */
export function seeksPosterior({ result, runs, epochs, strategy }: JournalContents): boolean {
  const firstId = epochs.at(-1)?.firstId ?? 0;
  return (
    (posteriorIn(result) ?? strategy?.posterior) !== undefined ||
    runs.some(({ id, phase }) => phase === "posterior" && id >= firstId)
  );
}

/** The free parameters and then the derived values, in the study's order. */
function drawnNames({ parameters, derived = {} }: Json): string[] {
  return [...new Space(parameters as Space["parameters"]).free, ...Object.keys(derived as Json)];
}

/** The median and the interval's ends. Draws seldom fix more than three digits, unless the interval is narrow. */
export function showEnds({ median, interval }: Summary): [median: string, low: string, high: string] {
  const needed = digitsFor(median, interval);
  const digits = interval[1] - interval[0] >= Math.abs(median) / 10 ? 3 : needed;
  const show = (value: number) =>
    Number.isSafeInteger(value)
      ? String(value)
      : Number.isFinite(value)
        ? showNumber(value, digits)
        : "not a finite number";
  return [show(median), show(interval[0]), show(interval[1])];
}

export function showSummary(summary: Summary): string {
  const [median, low, high] = showEnds(summary);
  return low === high ? median : `${median} (95% interval ${low} to ${high})`;
}

const MOST_CHOICES = 6;

/** The likeliest first. */
export function showShares(shares: Readonly<Record<string, number>>): string {
  const ranked = sortedBy(Object.entries(shares), ([, share]) => -share);
  const shown = ranked.slice(0, MOST_CHOICES).map(([choice, share]) => `${choice} ${showPercent(share)}`);
  return [...shown, ...(ranked.length > MOST_CHOICES ? [`and ${ranked.length - MOST_CHOICES} more`] : [])].join(", ");
}

function showDrawn({ summary, shares }: Posterior, name: string): string {
  const [choices, numbers] = [own(shares, name), own(summary, name)];
  if (choices) return `${name}: ${showShares(choices)}`;
  return numbers ? `${name} = ${showSummary(numbers)}` : `${name} is not a finite number in every draw`;
}

export const errorName = (output: string, { kind }: FittedErrors): string => `${kind} of ${output}`;

/** What makes draws doubtful that were computed correctly. A stored verdict may lack these lists. */
export function reservationsOf({ atBounds = [], contradicted = [] }: Partial<Verdict>): string[] {
  const of = (noun: string, names: readonly string[]) =>
    `the ${noun}${names.length > 1 ? "s" : ""} of ${listed(names)}`;
  return [
    ...(atBounds.length > 0 ? [`they are cut short by ${of("range", atBounds)}`] : []),
    ...(contradicted.length > 0 ? [`the data disagrees with ${of("prior", contradicted)}`] : []),
  ];
}

/** The warnings give the details of each finding. */
export function verdictWords(verdict: Verdict, isStochastic = false): string {
  // Halves of the runs cannot show an error that they share, so a stochastic simulator's check promises less.
  const withMore = isStochastic ? "may still sharpen them somewhat" : "would change them little";
  const { isTrusted, needsBudget, explainsData } = verdict;
  if (!explainsData)
    return "Do not trust these draws: no parameters explain the data, so the model or its errors need another look.";
  if (!isTrusted)
    return `Do not trust these draws: they failed a check.${needsBudget ? " More budget is likely to help." : ""}`;
  const reservations = reservationsOf(verdict);
  if (reservations.length > 0) {
    const outlook = needsBudget
      ? "They are also rough, and more budget would change them."
      : `More budget ${withMore}.`;
    return `Use these draws with care: ${reservations.join(", and ")}. ${outlook}`;
  }
  return needsBudget
    ? "These draws are rough: they passed their checks, but more budget would change them."
    : `These draws passed their checks, and more budget ${withMore}.`;
}

export const NO_DRAWS = "There are no draws yet. They come when the study has finished.";

export function posteriorLines(posterior: Posterior, definition: Json): string[] {
  return [
    `Posterior medians, from ${posterior.draws.length} draws:`,
    ...drawnNames(definition).map((name) => `  ${showDrawn(posterior, name)}`),
    ...Object.entries(posterior.errors).map(
      ([output, errors]) => `  ${errorName(output, errors)} = ${showSummary(errors.summary)}`,
    ),
    verdictWords(posterior.verdict, posterior.isStochastic),
  ];
}
