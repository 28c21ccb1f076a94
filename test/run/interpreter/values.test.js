// What crosses to a Python or R function, and back.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadStudy } from "../../../dist/src/study/study.js";
import { folderWith, testNeeding } from "../../support.js";
import { filesOf, started, testImporting } from "./support.js";

const testR = testNeeding("Rscript", "r-base-core");
const TEXT = 'Zürich "東京" \\ 🦠\n\t';
const typesStudy = (simulator) => `
parameters:
  x: { min: 0, max: 9 }
  n: { min: 0, max: 9, type: integer }
  größe: { choices: [a, b] }
  flag: { choices: [true, false] }
  size: { value: 1000 }
  rate: { value: 2.0 }
uncertain: { u: { uniform: [3, 3] } }
budget: 40
simulator: { ${simulator} }`;

async function crossing(files, types) {
  const { call } = await started(files);
  const given = { x: 2, n: 2, größe: TEXT, flag: true, size: 1000, rate: 2 };
  expect((await call(given, 2 ** 31 - 1)).answer).toEqual({ ...given, flag: 1, u: 3, seed: 2 ** 31 - 1, types });
  const numbers = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { numRuns: 60, seed: 1 });
  for (const x of [0.1 + 0.2, 5e-324, Number.MAX_VALUE, 1e21, ...numbers])
    expect((await call({ x })).answer.x + 0).toBe(x + 0);
}

test("values reach Python exactly, with their types", () =>
  crossing(
    {
      "study.yaml": typesStudy("python: mön dir/my model.py:simulate"),
      "mön dir/my model.py": `def simulate(p, seed):
    return dict(p, seed=seed, types=" ".join(type(v).__name__ for v in [*p.values(), seed]))`,
    },
    "float int str bool int float float int",
  ));

testR("values reach R exactly, with their types", () =>
  crossing(
    {
      "study.yaml": typesStudy("r: mön dir/my model.R:my.model"),
      "mön dir/my model.R": `my.model <- function(p, seed)
  c(p, seed = seed, types = paste(sapply(c(p, seed), typeof), collapse = " "))`,
    },
    "double integer character logical double double double integer",
  ),
);

/** Each case is an expression, and the answer that it gives or the reason that it fails. */
async function answering(key, preamble, cases) {
  const expressions = cases.map(([expression]) => expression);
  const source =
    key === "python"
      ? `def simulate(p, seed):\n    return [${expressions.map((one) => `lambda: (${one})`)}][seed - 1]()`
      : `simulate <- function(p, seed) switch(seed, ${expressions.join(",\n")})`;
  const { call } = await started(filesOf(key, `${preamble}\n${source}`));
  for (const [k, [expression, expected]] of cases.entries()) {
    expect(await call({}, k + 1), expression).toEqual(
      expected instanceof RegExp
        ? { ok: false, reason: expect.stringMatching(new RegExp(`${expected.source}.*Return a number`)) }
        : { ok: true, answer: expected },
    );
  }
}

test("Python's own values are answers", () =>
  answering(
    "python",
    `from __future__ import annotations
import collections, dataclasses, datetime as d, decimal, fractions
Pair = collections.namedtuple("Pair", "a b")
@dataclasses.dataclass
class Result:
    peak: int
    cases: list`,
    [
      ["3", { value: 3 }],
      ["1, 2.5", { value: [1, 2.5] }],
      ["{'a': float('nan'), 'b': [None, float('inf'), True], 7: range(2)}", { a: null, b: [null, null, 1], 7: [0, 1] }],
      ["Pair(decimal.Decimal('0.5'), fractions.Fraction(1, 4))", { a: 0.5, b: 0.25 }],
      ["Result(2, [1, 2])", { peak: 2, cases: [1, 2] }],
      ["[Pair(1, 2), {'a': 3}]", { a: [1, 3], b: [2, null] }],
      [
        "{'t': [d.date(2024, 2, 29), d.datetime(2024, 3, 1), d.datetime(2024, 3, 1, 6)]}",
        { t: ["2024-02-29", "2024-03-01", "2024-03-01T06:00:00"] },
      ],
      ["None", /returned None/],
      ["'1.5'", /returned '1.5'/],
      ["[[1, 2], [3, 4]]", /two or more dimensions/],
      ["{'z': 1j, 'w': [2 - 3j, 4]}", { z: { re: 0, im: 1 }, w: [{ re: 2, im: -3 }, 4] }],
      ["complex(1, float('inf'))", { value: { re: 1, im: null } }],
      ["{1, 2}", /type set/],
    ],
  ));

testImporting("numpy", "pandas")("NumPy's and pandas' values are answers", () => {
  const days = ["2024-01-01", "2024-01-02"];
  return answering("python", "import numpy as np, pandas as pd\ndays = pd.date_range('2024-01-01', periods=2)", [
    ["np.float32(0.5)", { value: 0.5 }],
    ["{'a': np.int64(2), 'b': np.array(1.5), 'c': np.bool_(True)}", { a: 2, b: 1.5, c: 1 }],
    ["{'a': np.array([1, np.nan]), 'b': np.ma.array([1, 2], mask=[1, 0])}", { a: [1, null], b: [null, 2] }],
    ["{'t': np.array(['2024-01-01', 'NaT'], 'M8[ns]'), 'u': days}", { t: [days[0], null], u: days }],
    ["np.array([(1, 2.5)], [('a', int), ('b', float)])", { a: [1], b: [2.5] }],
    ["pd.DataFrame({'y': [1, 2]}, days)", { date: days, y: [1, 2] }],
    ["pd.DataFrame({'y': [1, 2]}, days.tz_localize('Asia/Tokyo').rename('day'))", { day: days, y: [1, 2] }],
    ["pd.DataFrame({'y': [1, 2]}, days.to_period('D'))", { date: days, y: [1, 2] }],
    ["pd.DataFrame({'y': [1, 2]}, [5, 9])", { y: [1, 2] }],
    [
      "pd.DataFrame({'r': pd.Categorical(['n', 's']), 't': days, 'y': pd.array([1, None], 'Int64')}).set_index(['r', 't'])",
      { r: ["n", "s"], t: days, y: [1, null] },
    ],
    ["pd.DataFrame({'t': [days[0], pd.NaT], 's': ['a', None]})", { t: [days[0], null], s: ["a", null] }],
    ["pd.Series([1, 2], days, name='y')", { date: days, y: [1, 2] }],
    ["pd.DataFrame({'a': [1, 2], 'b': [3, 4]}).sum()", { a: 3, b: 7 }],
    ["{'a': pd.Series([1, 2], days), 'b': pd.Series([3, 4], days)}", { date: days, a: [1, 2], b: [3, 4] }],
    ["{'peak': 2, 'table': pd.DataFrame({'y': [1, 2]})}", { peak: 2, y: [1, 2] }],
    ["{'a': pd.Series([1, 2], days), 'b': pd.Series([3, 4], days[::-1])}", /two different outputs named "date"/],
    ["{'z': np.array([1 + 2j], np.complex64), 'w': np.complex128(3j)}", { z: [{ re: 1, im: 2 }], w: { re: 0, im: 3 } }],
    ["pd.DataFrame({'z': [1 + 2j]})", { z: [{ re: 1, im: 2 }] }],
    ["np.eye(2)", /two or more dimensions/],
    ["pd.DataFrame(np.eye(2))", /without one name for each column/],
    ["{'t': np.array([1], 'm8[ns]')}", /type timedelta/],
  ]);
});

testR("R's values are answers, whatever names the model takes over", () =>
  answering("r", "paste0 <- sprintf <- text <- function(...) stop('taken'); options(OutDec = ',', digits = 3)", [
    ["1 / 3", { value: 1 / 3 }],
    ["1:2", { value: [1, 2] }],
    ["c(a = 1, b = NA)", { a: 1, b: null }],
    [
      "list(a = c(NaN, Inf, 2), b = TRUE, c = list(1, 2), d = numeric())",
      { a: [null, null, 2], b: 1, c: [1, 2], d: [] },
    ],
    ["data.frame(r = factor('süd'), t = as.Date('2024-02-29'), y = 1L)", { r: ["süd"], t: ["2024-02-29"], y: [1] }],
    ["list(t = as.Date(c('2024-01-01', NA)), s = c(NA, 'NA'))", { t: ["2024-01-01", null], s: [null, "NA"] }],
    [
      "list(t = as.POSIXct(c('2024-01-01 00:00', '2024-01-01 06:30'), 'Asia/Tokyo'))",
      { t: ["2024-01-01", "2024-01-01T06:30:00"] },
    ],
    ["structure(cbind(time = 0:1, I = 3:4), class = c('deSolve', 'matrix'))", { time: [0, 1], I: [3, 4] }],
    ["list(peak = 2, table = data.frame(y = 1:2))", { peak: 2, y: [1, 2] }],
    ["t(1:2) %*% 1:2", { value: 5 }],
    ["table(c('a', 'b', 'a'))", { a: 2, b: 1 }],
    ["NULL", /returned NULL/],
    ["diag(2)", /two or more dimensions/],
    ["list(z = 1i, w = c(2 - 3i, NA))", { z: { re: 0, im: 1 }, w: [{ re: 2, im: -3 }, null] }],
    ["data.frame(z = 0.5 + 1i)", { z: [{ re: 0.5, im: 1 }] }],
    ["list(a = 1, 2)", /only some items/],
    ["list(y = 1, data = data.frame(y = 2:3))", /two different outputs named "y"/],
    ["sum", /class function/],
  ]),
);

test.each([
  [{ python: "model.py" }, /simulator\.python: must name a file and a function in it, as in model\.py:simulate/],
  [{ python: "other.py:simulate" }, /there is no other\.py/],
  [{ python: undefined, r: "model.py:simulate" }, /as in model\.R:simulate/],
  [{ command: "true" }, /needs exactly one of/],
  [{ isolate: true }, /goes with a command, not with a function/],
])("the keys %j are refused", async (simulator, message) => {
  await expect(loadStudy(join(folderWith(filesOf("python", "", { simulator })), "study.yaml"))).rejects.toThrow(
    message,
  );
});
