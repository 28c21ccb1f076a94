import { spawn, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { onTestFinished, test } from "vitest";
import { stringify } from "yaml";
import { optimize } from "stillpoint";
import { overSeeds } from "../bench/support.js";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const main = join(root, "dist/src/cli/main.js");

/** Each TypeScript file of the source, by its path from the root. */
export function sourceFiles() {
  const { include } = JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8"));
  const paths = include.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((path) => `${folder}/${path}`),
  );
  return new Map(
    paths.filter((path) => path.endsWith(".ts")).map((path) => [path, readFileSync(join(root, path), "utf8")]),
  );
}

export const box = (dimension, low = -1, high = 1) => ({
  lower: Array(dimension).fill(low),
  upper: Array(dimension).fill(high),
});
export const bowl = (x) => x.reduce((total, value) => total + (value - 0.3) ** 2, 0);
export const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
export const noisyBowl = (x, { random }) => bowl(x) + 0.01 * normal(random);

/** For how many seeds the study gives true. */
export const countOf = async (seeds, study) => (await overSeeds(seeds, study)).filter(Boolean).length;

/** How far above a test function's optimum the answer lies, for each seed. */
export const gaps = (seeds, { problem, mean, optimum }, options) =>
  overSeeds(seeds, async (seed) => mean((await optimize({ ...problem, seed, ...options })).x) - optimum);

/** The objective, with a list of its calls. */
export function spy(objective) {
  const calls = [];
  const watched = (x, run) => {
    calls.push({ x: structuredClone(x), seed: run.seed });
    return objective(x, run, calls.length);
  };
  return { calls, objective: watched };
}

/** A folder with these files, removed after the test. An object is written as YAML. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "stillpoint test "));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === "string" || Buffer.isBuffer(content) ? content : stringify(content),
    );
  }
  return folder;
}

/** A copy of one of the examples, without its results. */
export const copyOfExample = (example) => {
  const folder = folderWith();
  cpSync(join(root, "examples", example), folder, { recursive: true, filter: (path) => !path.endsWith(".stillpoint") });
  return folder;
};

/** Starts a program, which is killed after the test at the latest. */
export function start(program, words, options) {
  const child = spawn(program, words, options);
  const streams = { stdout: "", stderr: "" };
  for (const name of Object.keys(streams)) child[name].on("data", (chunk) => (streams[name] += chunk));
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...streams })));
  return Object.assign(ended, { child, streams });
}

export const stillpoint = (folder, ...words) => start(process.execPath, [main, ...words.map(String)], { cwd: folder });

export async function runJson(folder, ...words) {
  const { status, stdout, stderr } = await stillpoint(folder, "run", "study.yaml", "--json", ...words);
  if (status !== 0) throw new Error(`Exit status ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

export const linesOf = (path) => (existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : []);
export const journalPath = (folder, out = "study.stillpoint") => join(folder, out, "journal.jsonl");

/** A journal's runs in order, without what depends on the machine's speed. */
export function runsIn(path) {
  const records = linesOf(path).map((line) => ({ ...JSON.parse(line), seconds: undefined, check: undefined }));
  return records.filter(({ type }) => type === "run").sort((a, b) => a.id - b.id);
}

export async function until(condition) {
  for (let look = 0; !(await condition()); look++) {
    if (look > 6000) throw new Error(`Gave up waiting for ${condition}`);
    await delay(10);
  }
}

export function isAlive(pid) {
  const { stdout } = spawnSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" });
  return stdout.trim() !== "" && !stdout.trim().startsWith("Z");
}

/** A test that is skipped where a program is missing, except in CI, where that is a failure. */
export function testNeeding(program, debianPackage = program) {
  if (spawnSync("sh", ["-c", `command -v ${program}`]).status === 0) return test;
  const advice = `needs ${program}: apt-get install ${debianPackage}`;
  if (process.env.CI === "true") return (name) => test(name, () => Promise.reject(new Error(advice)));
  process.stderr.write(`Skipping a test that ${advice}\n`);
  return (name) => test.skip(`${name} (${advice})`);
}

/** A noisy bowl in awk, which starts far faster than Node or Python. */
export const AWK_BOWL = `awk -v a="$1" -v b="$2" -v s="$3" 'BEGIN { printf "%.12f\\n", (a - 0.3)^2 + (b - 0.3)^2 + (s % 1000 - 499.5) / 50000 * (2 + a) }'`;

export function bowlStudy(changes = {}, simulator = {}) {
  return {
    parameters: { a: { min: -1, max: 1 }, b: { min: -1, max: 1 } },
    simulator: { command: "sh model.sh {a} {b} {seed}", ...simulator },
    budget: 60,
    ...changes,
  };
}
