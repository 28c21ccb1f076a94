// The one command behind every benchmark. docs/benchmarks.md explains it and its figures.
import { ablate } from "./runner/ablation.js";
import { compare } from "./runner/compare.js";
import { readFlags, USAGE, UsageError } from "./runner/flags.js";
import { Pool } from "./runner/pool.js";
import { score } from "./runner/score.js";

try {
  const flags = readFlags(process.argv.slice(2));
  if (flags.help) console.log(USAGE);
  else if (flags.report) await (await import(`./reports/${flags.report}.js`)).report(flags);
  else {
    const pool = new Pool(flags);
    try {
      await (flags.ablate ? ablate : flags.against ? compare : score)(pool, flags);
    } finally {
      pool.close();
    }
  }
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(`${error.message} See npm run bench -- --help.`);
  process.exitCode = 2;
}
