// Python and R functions under the commands.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startRedis } from "../../../bench/redis.js";
import { folderWith, journalPath, runJson, runsIn, stillpoint, testNeeding } from "../../support.js";
import { filesOf } from "./support.js";

const KEYS = { batch: 4, uncertain: { u: { normal: [0, 0.01] } } };
const BOWLS = {
  python: {
    ...filesOf(
      "python",
      `import random, sys, rates
def simulate(p, seed):
    print("working", file=sys.stderr)
    return (p["a"] - rates.best) ** 2 + p["u"] + random.gauss(0, 0.01)`,
      KEYS,
    ),
    "rates.py": "best = 0.3\n",
  },
  r: {
    ...filesOf(
      "r",
      `source("rates.R")
simulate <- function(p, seed) { message("working"); (p$a - best)^2 + p$u + rnorm(1, 0, 0.01) }`,
      KEYS,
    ),
    "rates.R": "best <- 0.3\n",
  },
};

for (const [key, files] of Object.entries(BOWLS)) {
  const test = key === "r" ? testNeeding("Rscript", "r-base-core") : testNeeding("redis-server");
  test(`${key}: three workers on a queue give one worker's result, which replays, and edits are noticed`, async () => {
    const [home, machine] = [folderWith(files), folderWith(files)];
    const local = await runJson(home);
    expect(Math.abs(local.x.a - 0.3)).toBeLessThan(0.15);
    const { address, stop } = await startRedis();
    onTestFinished(stop);
    const worker = stillpoint(machine, "worker", "study.yaml", "--queue", address, "--workers", 3);
    expect(await runJson(home, "--queue", address, "--out", "queued")).toEqual(local);
    expect((await worker).status).toBe(0);

    const { stdout, stderr } = await stillpoint(home, "replay", "study.yaml", 17, "--json");
    expect(JSON.parse(stdout).value).toBe(runsIn(journalPath(home))[16].value);
    expect(stderr).toContain("working");
    const helper = Object.keys(files).at(-1);
    appendFileSync(join(home, helper), "best = 0.5\n");
    expect((await stillpoint(home, "status", "study.yaml")).stdout).toContain(helper);
  });
}

test.each([
  ["select", { designs: [{ a: 1 }, { a: 2 }] }, 'assert type(p["a"]) is int; return p["a"] + noise'],
  [
    "size",
    {
      resource: { n: { min: 1, max: 4 } },
      control: { c: { min: 0, max: 1 } },
      limit: 0.4,
      tolerance: 0.05,
      budget: 200,
    },
    'assert (type(p["n"]), type(p["c"])) == (int, float); return 1 / p["n"] + noise',
  ],
  [
    "allocate",
    { players: { a: { limit: 3 }, b: { limit: 3 } }, total: 3, costBound: 2, tolerance: 0.05, budget: 200 },
    'assert type(p["items"]) is int; return len(p["player"]) / (1 + p["items"]) + noise',
  ],
])("a study for %s calls a function", async (_, keys, body) => {
  const source = `import random\ndef simulate(p, seed):\n    noise = random.gauss(0, 0.01); ${body}`;
  const folder = folderWith(filesOf("python", source, keys));
  await runJson(folder);
  const runs = runsIn(journalPath(folder));
  expect(runs.length).toBeGreaterThan(3);
  expect(runs.filter(({ error }) => error)).toEqual([]);
});

test("a function that cannot be loaded spends no budget", async () => {
  const folder = folderWith(filesOf("python", "1 / 0"));
  expect(await stillpoint(folder, "run", "study.yaml", "--workers", 2)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/model.py:simulate cannot be loaded[^]*ZeroDivisionError/),
  });
  expect(runsIn(journalPath(folder))).toEqual([]);
});

const python = (top, body) => filesOf("python", `import random\n${top}\ndef simulate(p, seed):\n    ${body}`);
const module = (source) => ({
  ...filesOf("python", "", { simulator: { python: undefined, module: "m.mjs" } }),
  "m.mjs": source,
});
const [LEAKS, UNSEEDED] = [/State leaks between runs/, /ignores its seed.*inside the function/];

test.each([
  ["a sound function", python("", 'return p["a"] + random.random()'), /honours its seed/],
  ["a generator made once", python("rng = random.Random(1)", "return rng.random()"), LEAKS],
  ["an unseeded generator", python("", "return random.Random().random()"), UNSEEDED],
  ["a module's counter", module("let calls = 0; export default (x, { random }) => random() + calls++;"), LEAKS],
])("check judges %s", async (_, files, finding) => {
  const { stdout } = await stillpoint(folderWith(files), "check", "study.yaml");
  expect(stdout).toMatch(finding);
  expect(stdout.match(/State leaks|ignores its seed|honours its seed/g)).toHaveLength(1);
});
