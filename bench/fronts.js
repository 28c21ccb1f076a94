// Fronts against the exact ones: the volume that they miss, and the coverage of their intervals.
// Usage: node bench/fronts.js [--only PATTERN] [--seeds N] [--from SEED] [--times FACTOR]
import { parseArgs } from "node:util";
import { findFront } from "stillpoint";
import { problems, shortfallOn, studyOf, truthOf } from "./front-problems.js";
import { average, count, geometricMean, median, overSeeds, percent, tableHeader, tableRow } from "./support.js";

const text = (fallback) => ({ type: "string", default: fallback });
const { values: flags } = parseArgs({
  options: { only: text(""), seeds: text("9"), from: text("101"), times: text("1") },
});

async function measure(problem, shortfall, seed) {
  const before = process.cpuUsage();
  const { front, warnings } = await findFront({ ...studyOf(problem), budget: problem.budget * flags.times, seed });
  const { user, system } = process.cpuUsage(before);
  const intervals = front.flatMap(({ x, intervals, basis }) => {
    const means = problem.mean(x);
    return Object.entries(intervals)
      .filter(([name, [low, high]]) => means && basis[name] !== "exact" && (low < high || low !== means[name]))
      .map(([name, [low, high]]) => ({ holds: low <= means[name] && means[name] <= high, basis: basis[name] }));
  });
  const isWrong = front.map(({ x }) => !truthOf(problem, x));
  return { missed: shortfall(front.map(({ x }) => x)), intervals, isWrong, warnings, seconds: (user + system) / 1e6 };
}

tableHeader([
  "Problem",
  "Runs",
  "Designs",
  "Volume missed",
  "Intervals that hold",
  "On own runs",
  "Infeasible",
  "Seconds",
]);
const rows = [];
for (const [name, problem] of Object.entries(problems).filter(([name]) => name.match(flags.only))) {
  const shortfall = shortfallOn(problem);
  const studies = await overSeeds(Number(flags.seeds), (seed) => measure(problem, shortfall, seed), Number(flags.from));
  const [intervals, isWrong] = ["intervals", "isWrong"].map((key) => studies.flatMap((study) => study[key]));
  const missed = median(studies.map((study) => study.missed));
  const coverage = intervals.length > 0 ? count(intervals, ({ holds }) => holds) / intervals.length : 1;
  rows.push({ missed, coverage });
  tableRow([
    name,
    problem.budget * flags.times,
    median(studies.map((study) => study.isWrong.length)),
    missed,
    `${Math.round(100 * coverage)}%`,
    intervals.length > 0 ? percent(intervals, ({ basis }) => basis === "runs") : "100%",
    percent(isWrong, Boolean),
    median(studies.map((study) => study.seconds)),
  ]);
}
const overall = `${Math.round(100 * average(rows.map(({ coverage }) => coverage)))}%`;
tableRow(["All", "", "", geometricMean(rows.map(({ missed }) => missed)), overall, "", "", ""]);
