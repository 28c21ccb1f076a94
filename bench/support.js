// What the benchmarks share: seeds, summaries, and a table of our figures beside their targets.
export const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function overSeeds(count, study, from = 1) {
  const results = [];
  for (let seed = from; seed < from + count; seed++) results.push(await study(seed));
  return results;
}

export const figure = (value) =>
  typeof value !== "number" || Number.isInteger(value) ? String(value ?? "") : String(Number(value.toPrecision(3)));

/** Prints one line. `met` is undefined for a figure that is only reported. */
export function row(label, ours, published, met) {
  const verdict = met === undefined ? "" : met ? "met" : "MISSED";
  console.log(`  ${label.padEnd(58)}${figure(ours).padStart(12)}${figure(published).padStart(12)}  ${verdict}`);
}

export const geometricMean = (values) => Math.exp(average(values.map(Math.log)));
export const clip = (value, least, most) => Math.min(most, Math.max(least, value));
export const count = (items, test) => items.filter(test).length;
export const percent = (items, test) => `${Math.round((100 * count(items, test)) / items.length)}%`;

/** Prints one row of a Markdown table. */
export const tableRow = (cells) => console.log(`| ${cells.map(figure).join(" | ")} |`);
export const tableHeader = (cells) => [cells, cells.map(() => "---")].forEach(tableRow);

/** The arguments with which a fresh Node calls this export of a module. */
export const calling = (module, name, ...values) => [
  "--input-type=module",
  "--eval",
  `await (await import(${JSON.stringify(module)})).${name}(...${JSON.stringify(values)});`,
];
