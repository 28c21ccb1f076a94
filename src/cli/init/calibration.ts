// The study file and the stand-in model of a calibration, written to suit a table.
import { stringify } from "yaml";
import { largestMagnitude } from "../../core/numerics/vectors.js";
import { isoDate, type DateOrder } from "../../tables/dates.js";
import type { Layout, SeriesColumn } from "./layout.js";

/** How a language writes a model's constants. All three read JSON's strings, so users' text stays text. */
interface Syntax {
  list(items: string): string;
  record(entries: readonly (readonly [name: string, value: string])[]): string;
  steps(first: number, step: number, count: number): string;
}

const braced: Omit<Syntax, "steps"> = {
  list: (items) => `[${items}]`,
  record: (entries) => `{${entries.map((entry) => entry.join(": ")).join(", ")}}`,
};
const SYNTAX = {
  python: { ...braced, steps: (first, step, count) => `range(${first}, ${first + step * count}, ${step})` },
  javascript: {
    ...braced,
    steps: (first, step, count) => `Array.from({length: ${count}}, (_, k) => ${first} + ${step} * k)`,
  },
  r: {
    list: (items) => `c(${items})`,
    record: (entries) => `list(${entries.map((entry) => entry.join(" = ")).join(", ")})`,
    steps: (first, step, count) => `seq(${first}, by = ${step}, length.out = ${count})`,
  },
} satisfies Record<string, Syntax>;

export type StarterLanguage = keyof typeof SYNTAX;

/** The template with its KEYS and SERIES filled in. */
export function modelText(template: string, language: StarterLanguage, { time, groups, series }: Layout): string {
  const syntax: Syntax = SYNTAX[language];
  const list = (items: readonly unknown[]) => syntax.list(items.map((item) => JSON.stringify(item)).join(", "));
  const [first, second] = time.values;
  const isRegular = time.values.every((value, k) => Number.isInteger(value) && value === first + k * (second - first));
  const constants: Record<string, string> = {
    KEYS: syntax.record([
      [`"${time.output}"`, isRegular ? syntax.steps(first, second - first, time.values.length) : list(time.values)],
      ...groups.map(({ output, values }) => [`"${output}"`, list(values)] as const),
    ]),
    SERIES: list(series.map(({ output }) => output)),
  };
  return template.replace(
    /\b(KEYS|SERIES) (=|<-) [^;\n]+/g,
    (_, name: string, assignment: string) => `${name} ${assignment} ${constants[name]}`,
  );
}

const rounded = (value: number) => Number(value.toPrecision(2));
const isCounts = ({ values }: SeriesColumn) => values.every((value) => Number.isInteger(value) && value >= 0);

function parametersOf({ time, series }: Layout) {
  const [first, last] = [time.values[0], time.values.at(-1)!];
  const span = last - first || 1;
  const heights = series.map(({ output, values }) => {
    const max = rounded(3 * (largestMagnitude(values) || 1));
    const range = values.some((value) => value < 0)
      ? { min: -max, max }
      : { min: rounded(max / 100), max, scale: "log" };
    return [`${output}_height`, range] as const;
  });
  return {
    peak: { min: Math.floor(first - span / 2), max: Math.ceil(last + span / 2) },
    width: { min: rounded(span / 30), max: rounded(span), scale: "log" },
    ...Object.fromEntries(heights),
  };
}

/** A value on one line of YAML. */
const inline = (value: unknown) =>
  stringify(value, { collectionStyle: "flow", lineWidth: 0, blockQuote: false }).trim();
const section = (entries: object, indent = "  ") =>
  Object.entries(entries)
    .flatMap(([key, value]) => (value === undefined ? [] : `${indent}${key}: ${inline(value)}`))
    .join("\n");

export function studyText(layout: Layout, simulator: object, source: { file: string; dates?: DateOrder }): string {
  const { time, groups, series } = layout;
  const by = time.column && new Map([time, ...groups].map(({ column, output }) => [column, output]));
  const match = series.map((one) => {
    const { output, column, where } = one;
    return [output, { column, where, loss: isCounts(one) ? "negative-binomial" : "least-squares" }] as const;
  });
  return `# yaml-language-server: $schema=./study.schema.json

# What to fit, and the range in which each may lie.
parameters:
${section(parametersOf(layout))}

# The function that makes one run.
simulator:
${section(simulator)}

# The data. \`by\` pairs its columns with the model's, and \`match\` gives each output the column that it should fit.
observed:
${section({ ...source, by, origin: time.origin === undefined ? undefined : isoDate(time.origin) })}
  match:
${section(Object.fromEntries(match), "    ")}

noise: none # the stand-in has no randomness; for a model that has, use white
budget: ${100 * (2 + series.length)} # runs in all
`;
}
