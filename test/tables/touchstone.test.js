// Touchstone files, as a simulator's answer and as observed data.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../dist/src/core/messages/errors.js";
import { optimize } from "../../dist/src/index.js";
import { tableOutputs } from "../../dist/src/tables/outputs.js";
import { folderWith } from "../support.js";
import { damaged } from "./support.js";

const read = (text, name = "out.ts", options) => tableOutputs(text, name, { hasMessages: false, ...options });
const near = (value) => expect.closeTo(value, 10);
const version2 = (keywords, data, options = "# Hz S RI") =>
  `[Version] 2.0\n${options}\n${keywords}\n[Network Data]\n${data}\n[End]\n`;

test.each([
  ["# Hz S RI R 50\n2e9 0 -0.1", "the parts"],
  ["# MHz S MA R 75\n2000 0.1 -90", "a magnitude and an angle"],
  ["#db khz\n2E6 -20 270", "decibels, with options in any order and case"],
  ["#\n2 .1 -90", "the defaults"],
  ["\uFEFF! opens\r\n\r\n  # GHz RI ! why\r\n# Hz DB\r\n2\t0 -.1 ! here\r\n! Port Impedance 50 0\r\n", "comments"],
])("%j gives %s", (text) =>
  expect(read(text, "OUT.S1P")).toEqual({ frequency: 2e9, "S11.re": near(0), "S11.im": near(-0.1) }),
);

test("a comment that heads the data still names its columns, as it did before Touchstone was known", () =>
  expect(read("# MHz S RI R 50\n!freq ReS11 ImS11\n1 0.2 0.3\n2 0.4 0.5", "a.s1p")).toMatchObject({
    frequency: [1e6, 2e6],
    freq: [1, 2],
    ReS11: [0.2, 0.4],
    ImS11: [0.3, 0.5],
  }));

test("frequencies equal the numbers that a formula spells, and no transmission is 0", () => {
  expect(1.001 * 1e9).not.toBe(1.001e9);
  expect(read("# GHz DB\n1.001 -inf 0\n1.002 nan 0", "a.s1p")).toMatchObject({
    frequency: [1.001e9, 1.002e9],
    "S11.re": [0, NaN],
  });
});

test("a decimal comma is read when it is stated, and never as thousands", () => {
  const text = "# Hz RI\n1,234 0,5 0";
  expect(() => read(text, "a.s1p")).toThrow(/line 2: "1,234" is not a number.*decimal: ","/);
  expect(read(text, "a.s1p", { decimal: "," })).toMatchObject({ frequency: 1.234, "S11.re": 0.5 });
});

test("a two-port's order is 21_12 unless version 2 says otherwise, and its noise is passed over", () => {
  const data = "1 11 0 21 0 12 0 22 0\n2 11 0 21 0 12 0 22 0";
  const noise = "2 0.7 0.6 69 0.4\n3 2.7 0.5 -33 0.4";
  const keywords = (order) => `[Number of Ports] 2\n[Two-Port Data Order] ${order}\n[Number of Frequencies] 2`;
  const entries = (s21, s12) => ({ frequency: [1, 2], "S21.re": [s21, s21], "S12.re": [s12, s12] });
  expect(read(`# Hz RI\n${data}\n${noise}`, "a.s2p")).toMatchObject(entries(21, 12));
  expect(read(version2(keywords("21_12"), `${data}\n[Noise Data]\n${noise}`))).toMatchObject(entries(21, 12));
  expect(read(version2(keywords("12_21"), data))).toMatchObject(entries(12, 21));
});

test("version 1 normalizes Z, Y, H and G to its resistance, and version 2 does not", () => {
  const entries = (outputs, letter) => [11, 12, 21, 22].map((entry) => outputs[`${letter}${entry}.im`]);
  const data = "1 0 1 0 1 0 1 0 1";
  const expected = { Z: [4, 4, 4, 4], Y: [0.25, 0.25, 0.25, 0.25], H: [4, 1, 1, 0.25], G: [0.25, 1, 1, 4] };
  for (const [letter, values] of Object.entries(expected)) {
    const options = `# Hz ${letter} RI R 4`;
    expect(entries(read(`${options}\n${data}`, "a.s2p"), letter)).toEqual(values);
    const text = version2("[Number of Ports] 2\n[Two-Port Data Order] 12_21", data, options);
    expect(entries(read(text), letter)).toEqual([1, 1, 1, 1]);
  }
});

/** A file in which the entry of row i and column j at frequency f is 100i + j + fi. */
function written({ ports, layout, wrap, name }) {
  const indices = Array.from({ length: ports }, (_, k) => k + 1);
  const isKept = (i, j) => ({ Lower: j <= i, Upper: j >= i })[layout] ?? true;
  const chunks = (words, size) => (words.length > 0 ? [words.slice(0, size), ...chunks(words.slice(size), size)] : []);
  const record = (f) => {
    const rows = indices.map((i) => indices.filter((j) => isKept(i, j)).flatMap((j) => [100 * i + j, f]));
    const lines = layout ? chunks(rows.flat(), wrap) : rows.flatMap((row) => chunks(row, 8));
    return `${f} ${lines.map((line) => line.join(" ")).join(" ! row\n")}\n! Gamma 0 1`;
  };
  const data = [5, 6].map(record).join("\n");
  if (!layout) return [`# Hz S RI R 50\n${data}`, name ?? `a.s${ports}p`];
  const information = "[Begin Information]\n[Anything] 1\n2 3\n[End Information]";
  const reference = `[Reference]\n${indices.join("\n")}`;
  const keywords = `[number of ports] ${ports}\n${reference}\n[Matrix Format] ${layout}\n[Number of Frequencies] 2`;
  return [version2(`${keywords}\n${information}`, data), name];
}

const files = fc.record({
  ports: fc.constantFrom(1, 3, 4, 5, 11),
  layout: fc.constantFrom(undefined, "Full", "Lower", "Upper"),
  wrap: fc.integer({ min: 1, max: 9 }),
  name: fc.constantFrom(undefined, "out.txt"),
});

test("any number of ports is read, in each layout and under any name", () =>
  fc.assert(
    fc.property(files, (file) => {
      const { ports, layout } = file;
      const expected = { frequency: [5, 6] };
      for (let i = 1; i <= ports; i++) {
        for (let j = 1; j <= ports; j++) {
          const isMirrored = { Lower: j > i, Upper: j < i }[layout];
          const name = i > 9 || j > 9 ? `S${i}_${j}` : `S${i}${j}`;
          expected[`${name}.re`] = Array(2).fill(isMirrored ? 100 * j + i : 100 * i + j);
          expected[`${name}.im`] = [5, 6];
        }
      }
      expect(read(...written(file))).toEqual(expected);
    }),
    { seed: 1, numRuns: 50 },
  ));

test("a damaged file gives outputs or an InputError", () => {
  const texts = files.filter(({ ports }) => ports < 5).map(written);
  fc.assert(
    fc.property(
      texts.chain(([text, name]) => fc.tuple(damaged(text), fc.constant(name))),
      ([text, name]) => {
        try {
          expect(Object.keys(read(text, name))).not.toEqual([]);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ["1 2 3", "a.s1p", /line 1: an option line .* must come before the data/],
  ["! nothing\n", "a.s1p", /has no option line/],
  ["# Hz\n", "a.s1p", /has no network data/],
  ["# Hz S RA R 50\n1 2 3", "a.s1p", /line 1: "ra" has no place in an option line/],
  ["# Hz MHz\n1 2 3", "a.s1p", /line 1: "mhz" has no place/],
  ["# Hz Z R 0\n1 2 3", "a.s1p", /one resistance above 0/],
  ["# Hz H\n1 2 3", "a.s1p", /H parameters need two ports/],
  ["#\n1 2 3\n2 2 3\n3 2 3", "a.s2p", /line 2: with 2 ports, .* are 9 numbers, but here are 3/],
  ["#\n1 2 3 4 5 6 7 8 9\n2 2 3 4 5", "a.s2p", /line 3: .* but here are 5/],
  ["#\n1 2 3\n2 2 x", "a.s1p", /line 3: "x" is not a number/],
  [version2("", "1 2 3"), "a", /lacks \[Number of Ports\]/],
  [version2("[Number of Ports] 2", "1 2 3 4 5 6 7 8 9"), "a", /lacks \[Two-Port Data Order\]/],
  [version2("[Number of Ports] 1\n[Number of Frequencies] 2", "1 2 3"), "a", /is 2, but the data has 1/],
  [version2("[Number of Ports] 1\n[Matrix Format] Band", "1 2 3"), "a", /line 4: "\[Matrix Format\] Band" is not/],
  [version2("[Number of Ports] 2\n[Mixed-Mode Order] D1,2 C1,2", ""), "a", /line 4: mixed-mode data is not read/],
])("%j in %s is refused", (text, name, message) => expect(() => read(text, name)).toThrow(message));

test("a table whose header happens to be an option line stays a table", () =>
  expect(read("# Hz dB\n1 2\n3 4", "out.txt")).toEqual({ Hz: [1, 3], dB: [2, 4] }));

// The reflection of a resistor in series with a capacitor.
const MEGAHERTZ = [10, 20.1, 40, 80];
function reflections({ ohms, picofarads }) {
  const S11 = MEGAHERTZ.map((f) => {
    const x = -1e6 / (2 * Math.PI * f * picofarads);
    const size = (ohms + 50) ** 2 + x ** 2;
    return { re: (ohms ** 2 - 2500 + x ** 2) / size, im: (100 * x) / size };
  });
  return { frequency: MEGAHERTZ.map((f) => f * 1e6), S11 };
}

function fitted(observed, objective = reflections) {
  const rows = reflections({ ohms: 30, picofarads: 120 }).S11.map(
    ({ re, im }, k) => `${MEGAHERTZ[k]} ${Math.hypot(re, im)} ${(Math.atan2(im, re) * 180) / Math.PI}`,
  );
  const text = `! Measured\n# MHz S MA R 50\n${rows.map((row) => `${row}\n! Port Impedance 50 0\n`).join("")}`;
  return optimize({
    parameters: { ohms: { min: 5, max: 100 }, picofarads: { min: 20, max: 300 } },
    observed: {
      file: join(folderWith({ "a.s1p": text }), "a.s1p"),
      by: "frequency",
      match: { S11: "S11" },
      ...observed,
    },
    objective,
    noise: "none",
    budget: 50,
  });
}

test("a complex output is fitted to a measured file", async () => {
  const { x, fit } = await fitted();
  expect(x).toEqual({ ohms: expect.closeTo(30, 3), picofarads: expect.closeTo(120, 3) });
  expect(Object.keys(fit)).toEqual(["S11.re", "S11.im"]);
  expect(fit["S11.im"].map(({ at }) => at)).toEqual([10e6, 20.1e6, 40e6, 80e6]);
});

test("a fit says when one side is complex and the other is not, or the loss cannot be", async () => {
  const real = () => ({ frequency: [1], S11: [1] });
  await expect(fitted({}, real)).rejects.toThrow(/output "S11" is real, but a complex one is needed/);
  await expect(fitted({ match: { S11: "S11.re" } })).rejects.toThrow(/output "S11" is complex, but a real one/);
  await expect(fitted({ loss: "poisson" })).rejects.toThrow(/a complex column needs the loss least-squares or huber/);
});

test("rows that are paired in order may have rounded frequencies, but not another sweep's", async () => {
  const shifted = (factor) => (x) => ({ ...reflections(x), frequency: MEGAHERTZ.map((f) => f * factor) });
  expect((await fitted({ by: undefined }, shifted(1e6 + 1))).x.ohms).toBeCloseTo(30, 3);
  await expect(fitted({ by: undefined }, shifted(1.1e6))).rejects.toThrow(
    /"frequency" is 11000000, .*line 3.* has 10000000/,
  );
});
