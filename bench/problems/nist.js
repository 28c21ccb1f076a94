// NIST's certified nonlinear regressions (the Statistical Reference Datasets), read from a folder of its .dat files.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { linear, log } from "./fit-problem.js";

const { exp, cos, sin, atan, PI } = Math;
const rise = ([a, b], x) => a * (1 - exp(-b * x));
const chwirut = ([a, b, c], x) => exp(-a * x) / (b + c * x);
const peaks = (b, x) =>
  b[0] * exp(-b[1] * x) + b[2] * exp(-(((x - b[3]) / b[4]) ** 2)) + b[5] * exp(-(((x - b[6]) / b[7]) ** 2));
const cubics = (b, x) => (b[0] + x * (b[1] + x * (b[2] + x * b[3]))) / (1 + x * (b[4] + x * (b[5] + x * b[6])));
const wave = (period, a, b, x) => a * cos((2 * PI * x) / period) + b * sin((2 * PI * x) / period);
const regressions = {
  Bennett5: ([a, b, c], x) => a * (b + x) ** (-1 / c),
  BoxBOD: rise,
  Chwirut1: chwirut,
  DanWood: ([a, b], x) => a * x ** b,
  ENSO: (b, x) => b[0] + wave(12, b[1], b[2], x) + wave(b[3], b[4], b[5], x) + wave(b[6], b[7], b[8], x),
  Eckerle4: ([a, b, c], x) => (a / b) * exp(-0.5 * ((x - c) / b) ** 2),
  Gauss3: peaks,
  Hahn1: cubics,
  Kirby2: (b, x) => (b[0] + x * (b[1] + x * b[2])) / (1 + x * (b[3] + x * b[4])),
  Lanczos3: (b, x) => b[0] * exp(-b[1] * x) + b[2] * exp(-b[3] * x) + b[4] * exp(-b[5] * x),
  MGH09: ([a, b, c, d], x) => (a * (x * x + x * b)) / (x * x + x * c + d),
  MGH10: ([a, b, c], x) => a * exp(b / (x + c)),
  MGH17: (b, x) => b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
  Misra1a: rise,
  Rat42: ([a, b, c], x) => a / (1 + exp(b - c * x)),
  Rat43: ([a, b, c, d], x) => a / (1 + exp(b - c * x)) ** (1 / d),
  Roszman1: ([a, b, c, d], x) => a - b * x - atan(c / (x - d)) / PI,
  Thurber: cubics,
};

/** The box holds both of NIST's starts and the certified value, with room to spare. The start is the farther one. */
function read(folder, name, model) {
  const lines = readFileSync(join(folder, `${name}.dat`), "utf8").split(/\r?\n/);
  const numbers = (text) => text.trim().split(/\s+/).map(Number);
  const table = lines.filter((line) => /^\s+b\d+ =/.test(line)).map((line) => numbers(line.split("=")[1]));
  const rows = lines
    .slice(60)
    .filter((line) => line.trim())
    .map(numbers);
  const error = Number(lines.find((line) => line.startsWith("Residual Standard Deviation")).split(":")[1]);
  const box = table.map((row) => {
    const [least, most] = [Math.min(...row.slice(0, 3)), Math.max(...row.slice(0, 3))];
    const [min, max] = [least > 0 ? least / 2 : 2 * least, most > 0 ? 2 * most : most / 2];
    return min > 0 && max > 30 * min ? log(min, max) : linear(min, max);
  });
  return {
    name: `nist-${name}`,
    box,
    start: table.map((row) => row[0]),
    truth: table.map((row) => row[2]),
    mean: (b) => rows.map(([, x]) => model(b, x)),
    observed: rows.map(([y]) => y),
    errors: rows.map(() => error),
  };
}

export const nistProblems = (folder) => Object.entries(regressions).map(([name, model]) => read(folder, name, model));
