// Writes the synthetic data: a band about the model's own mean at known parameters.
// Usage: node make-data.mjs > synthetic-incidence.csv
import seedrandom from "seedrandom";
import simulate from "./model.mjs";

const TRUTH = {
  onsets: 400,
  trend: 0.015,
  growth: 0.6,
  growthSpread: 0.5,
  indolentShare: 0.2,
  uptake: 0.6,
  screeningStart: 4,
  screeningInterval: 2,
  growthLaw: "gompertz",
};
const runs = Array.from({ length: 200 }, (_, seed) => simulate(TRUTH, { random: seedrandom(seed) }));
const stages = Object.keys(runs[0]);

console.log("Synthetic data from make-data.mjs: cases a year");
console.log(["year", ...stages.flatMap((stage) => [`${stage}_low`, `${stage}_high`])].join());
runs[0].local.forEach((_, year) => {
  const bands = stages.flatMap((stage) => {
    const mean = runs.reduce((total, run) => total + run[stage][year], 0) / runs.length;
    const width = 0.05 * mean + 1.5 * Math.sqrt(mean);
    return [Math.max(0, Math.floor(mean - width)), Math.ceil(mean + width)];
  });
  console.log([year + 1, ...bands].join());
});
