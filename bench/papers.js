// Our figures beside the published ones. Usage: node bench/papers.js [--only PATTERN] [--seeds N]
import { parseArgs } from "node:util";
import { sections as decisions } from "./papers/decisions.js";
import { sections as deterministic } from "./papers/deterministic.js";
import { sections as wisopt } from "./papers/wisopt.js";
import { row } from "./support.js";

const { values } = parseArgs({
  options: { only: { type: "string", default: "" }, seeds: { type: "string", default: "30" } },
});

row(`${values.seeds} seeds`, "ours", "published");
for (const [title, measure] of Object.entries({ ...deterministic, ...wisopt, ...decisions })) {
  if (!new RegExp(values.only, "i").test(title)) continue;
  console.log(title);
  await measure(Number(values.seeds));
}
