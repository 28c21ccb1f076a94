// A stand-in for your model: one wave for each series. Replace it, and return a table with the same columns.

// The time, and then any column that names a group. There is a row for each combination.
const KEYS = {};
const SERIES = [];

export default function simulate(parameters) {
  let rows = [[]];
  for (const values of Object.values(KEYS)) rows = rows.flatMap((row) => values.map((value) => [...row, value]));
  const table = Object.fromEntries(Object.keys(KEYS).map((name, k) => [name, rows.map((row) => row[k])]));
  const wave = rows.map(([time]) => Math.exp(-0.5 * ((time - parameters.peak) / parameters.width) ** 2));
  for (const name of SERIES) table[name] = wave.map((share) => parameters[`${name}_height`] * share);
  return table;
}
