// How often the forecasts of an SEIR outbreak hold what followed.
import { mean } from "../../dist/src/core/statistics/summaries.js";
import { branchings, coverageOf, OBSERVED_WEEKS, outbreaks, WEEKS } from "../problems/outbreaks.js";

const CASES = {
  "Still growing": { beta: 0.3, first: 10 },
  "Near its peak": { beta: 0.45, first: 5 },
  "Often dies out": { beta: 0.35, first: 1 },
  "Poisson reports": { beta: 0.35, first: 5, loss: "poisson" },
};
const percents = (shares) => shares.map((share) => Math.round(100 * share)).join(", ");

function show(name, found) {
  const explained = [OBSERVED_WEEKS, WEEKS - 1].map((week) =>
    mean(found.map(({ prediction }) => prediction.explained.cases[week])),
  );
  console.log(
    `| ${name} | ${[coverageOf(found), coverageOf(found, "quartiles"), explained].map(percents).join(" | ")} |`,
  );
}

export async function report({ only, seeds = 150 }) {
  const branching = "Branching, unknown rate";
  if (only.test(branching)) show(branching, await branchings(2 * seeds));
  for (const [name, truth] of Object.entries(CASES)) if (only.test(name)) show(name, await outbreaks(seeds, truth));
}
