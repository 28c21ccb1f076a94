// Small, exact models of radio devices. Complex numbers are [real, imaginary].
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const { PI, cos, sin, sqrt, hypot, log10 } = Math;
const add = ([a, b], [c, d]) => [a + c, b + d];
const subtract = ([a, b], [c, d]) => [a - c, b - d];
const multiply = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const divide = ([a, b], [c, d]) => [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
export const size = ([a, b]) => hypot(a, b);
export const sweep = (from, to, count) => times(count, (i) => from + ((to - from) * i) / (count - 1));
export const decibels = (amplitude) => 20 * log10(Math.max(amplitude, 1e-6));
export const reflection = (impedance, reference = 1) =>
  divide(subtract(impedance, [reference, 0]), add(impedance, [reference, 0]));

/** The impedance seen through lossless lines or films, each [impedance, phase], listed from the source to the load. */
export const throughLines = (lines, load) =>
  lines.reduceRight(
    (z, [line, phase]) =>
      divide(
        add(multiply(z, [line * cos(phase), 0]), [0, line * line * sin(phase)]),
        add([line * cos(phase), 0], multiply(z, [0, sin(phase)])),
      ),
    [load, 0],
  );

/** The reflection of a low-pass ladder between unit resistors: a shunt capacitor, a series inductor, and so on. */
export const ladder = (values, omega) =>
  reflection(
    values.reduceRight(
      (z, value, i) =>
        i % 2 ? add(z, [0, omega * value]) : divide([1, 0], add(divide([1, 0], z), [0, omega * value])),
      [1, 0],
    ),
  );

/** Solves a complex linear system, given as rows that end in their right-hand sides. */
function solve(rows) {
  const count = rows.length;
  for (let i = 0; i < count; i++) {
    const pivot = rows.reduce((best, row, j) => (j > i && size(row[i]) > size(rows[best][i]) ? j : best), i);
    [rows[i], rows[pivot]] = [rows[pivot], rows[i]];
    for (let j = 0; j < count; j++) {
      if (j === i) continue;
      const factor = divide(rows[j][i], rows[i][i]);
      for (let k = i; k <= count; k++) rows[j][k] = subtract(rows[j][k], multiply(factor, rows[i][k]));
    }
  }
  return rows.map((row, i) => divide(row[count], row[i]));
}

/** The impedance between parallel dipoles with sinusoidal currents (the induced-EMF method), in wavelengths. */
function mutual(h1, h2, gap, points) {
  const k = 2 * PI;
  let [re, im] = [0, 0];
  // Each spherical wave is integrated in u, where z = centre + gap sinh u, which removes its peak.
  for (const [centre, weight] of [
    [h1, 1],
    [-h1, 1],
    [0, -2 * cos(k * h1)],
  ]) {
    const [from, to] = [Math.asinh(-centre / gap), Math.asinh((h2 - centre) / gap)];
    for (let i = 0; i < points; i++) {
      const u = from + ((to - from) * (i + 0.5)) / points;
      const part = (weight * sin(k * (h2 - centre - gap * Math.sinh(u))) * (to - from)) / points;
      const phase = k * gap * Math.cosh(u);
      [re, im] = [re + part * sin(phase), im + part * cos(phase)];
    }
  }
  return [re, im].map((part) => (60 * part) / (sin(k * h1) * sin(k * h2)));
}

/** A Yagi whose second element is fed. `points` sets the accuracy, as a mesh does. */
export function yagi(lengths, spacings, frequency, { points = 16, radius = 0.003 } = {}) {
  const halves = lengths.map((length) => (frequency * length) / 2);
  const places = spacings.reduce((all, spacing) => [...all, all.at(-1) + frequency * spacing], [0]);
  const matrix = halves.map((h, i) =>
    times(i + 1, (j) =>
      mutual(h, halves[j], i === j ? frequency * radius : places[i] - places[j], i === j ? 3 * points : points / 2),
    ),
  );
  const currents = solve(
    halves.map((_, i) => [...halves.map((_, j) => matrix[Math.max(i, j)][Math.min(i, j)]), [Number(i === 1), 0]]),
  );
  const impedance = divide([1, 0], currents[1]);
  const gainTowards = (sign) => {
    const field = currents.reduce(
      (total, current, i) =>
        add(
          total,
          multiply(
            current,
            [cos, sin].map((part) => Math.tan(PI * halves[i]) * part(sign * 2 * PI * places[i])),
          ),
        ),
      [0, 0],
    );
    return decibels(size(field) * sqrt(120 / Math.max(currents[1][0], 1e-9)));
  };
  return { forward: gainTowards(1), backward: gainTowards(-1), impedance };
}
