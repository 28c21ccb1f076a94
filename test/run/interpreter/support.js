import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { onTestFinished, test } from "vitest";
import { loadStudy } from "../../../dist/src/study/study.js";
import { folderWith } from "../../support.js";

const FILES = { python: "model.py", r: "model.R" };

/** A study of this source's `simulate`. */
export const filesOf = (key, source, { simulator, ...keys } = {}) => ({
  [FILES[key]]: source,
  "study.yaml": {
    ...(keys.designs || keys.resource || keys.players ? {} : { parameters: { a: { min: -1, max: 1 } } }),
    budget: 40,
    simulator: { [key]: `${FILES[key]}:simulate`, ...simulator },
    ...keys,
  },
});

/** Starts the simulator of the study among these files. `call` makes one run. */
export async function started(files) {
  const folder = folderWith(files);
  const { model } = await loadStudy(join(folder, "study.yaml"));
  const simulator = model.start({ root: folder, keptFolder: () => join(folder, "kept") });
  onTestFinished(simulator.close);
  const call = (parameters = {}, seed = 1, signal = new AbortController().signal) =>
    simulator.executor({ id: 1, parameters, seed }, signal);
  return { folder, call, close: simulator.close };
}

/** A test that is skipped where Python lacks these packages, except in CI, where it runs and fails. */
export function testImporting(...packages) {
  const finds = `import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))`;
  if (process.env.CI === "true" || spawnSync("python3", ["-c", finds, ...packages]).status === 0) return test;
  const advice = `needs: apt-get install ${packages.map((name) => `python3-${name}`).join(" ")}`;
  process.stderr.write(`Skipping a test that ${advice}\n`);
  return (name) => test.skip(`${name} (${advice})`);
}
