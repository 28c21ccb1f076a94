// The package as users get it, outside the checkout.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, root } from "./support.js";

const PROGRAM = `import { optimize } from "stillpoint";
import { branin } from "stillpoint/testfunctions";

const boxed: number[] = (await optimize({ ...branin().problem, budget: 60, phase1: "classification" })).x;
const named = await optimize({
  parameters: { rate: { min: 0, max: 1 }, mode: { value: "fast" }, rule: { choices: ["a", "b"] }, beds: { min: 1, max: 1, type: "integer" } },
  objective: (x, { random }) => (x.rate - 0.3) ** 2 + x.mode.length + random() / 1e3,
  budget: 120,
});
// @ts-expect-error There is no such parameter.
void named.x.speed;
void [named.x.rule satisfies "a" | "b", named.x.beds satisfies number];
console.log(boxed.length, named.x.rate.toFixed(1), named.x.mode satisfies "fast");
`;

test("the packed files work and type-check with only the declared dependencies, the queue's left out", () => {
  const folder = folderWith({ "program.mts": PROGRAM });
  const run = (program, ...words) => execFileSync(program, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });
  const [{ filename }] = JSON.parse(run("npm", "pack", root, "--json", "--ignore-scripts"));
  const installed = join(folder, "node_modules/stillpoint");
  mkdirSync(installed, { recursive: true });
  run("tar", "xzf", filename, "-C", installed, "--strip-components=1");
  const { dependencies, bin } = JSON.parse(readFileSync(join(installed, "package.json")));
  for (const name of Object.keys(dependencies).filter((name) => !["bullmq", "ioredis"].includes(name))) {
    mkdirSync(dirname(join(folder, "node_modules", name)), { recursive: true });
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }

  run(join(root, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "--target", "es2022", "program.mts");
  expect(run(process.execPath, "program.mjs")).toBe("2 0.3 fast\n");
  run(process.execPath, join(installed, bin.stillpoint), "init", "--language", "javascript");
  expect(run(process.execPath, join(installed, bin.stillpoint), "run", "study.yaml", "--budget", "8")).toMatch(
    /Confirmed value/,
  );
  const sides = (base) => readdirSync(join(base, "src/run/interpreter")).filter((name) => /\.(py|R)$/.test(name));
  expect(sides(installed)).toEqual(sides(root));
});
