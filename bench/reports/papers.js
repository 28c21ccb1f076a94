// Our figures beside the published ones.
import { sections as decisions } from "./papers/decisions.js";
import { sections as deterministic } from "./papers/deterministic.js";
import { sections as wisopt } from "./papers/wisopt.js";
import { row } from "../support.js";

export async function report({ only, seeds = 30 }) {
  row(`${seeds} seeds`, "ours", "published");
  for (const [title, measure] of Object.entries({ ...deterministic, ...wisopt, ...decisions })) {
    if (!only.test(title)) continue;
    console.log(title);
    await measure(seeds);
  }
}
