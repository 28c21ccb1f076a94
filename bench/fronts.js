// Fronts against the exact ones: the volume that they miss, and the coverage of their intervals.
// Usage: node bench/fronts.js [--only PATTERN] [--seeds N] [--from SEED] [--times FACTOR] [--ablate]
import { parseArgs } from "node:util";
import { findFront } from "stillpoint";
import { ABLATIONS, TUNING } from "../dist/src/tradeoffs/tuning.js";
import { withAblation } from "./boards/build.js";
import { problems, shortfallOn, studyOf, truthOf } from "./front-problems.js";
import {
  average,
  count,
  geometricMean,
  median,
  overSeeds,
  pairedRatio,
  percent,
  tableHeader,
  tableRow,
} from "./support.js";

const text = (fallback) => ({ type: "string", default: fallback });
const { values: flags } = parseArgs({
  options: { only: text(""), seeds: text("9"), from: text("101"), times: text("1"), ablate: { type: "boolean" } },
});

async function measure(problem, shortfall, seed) {
  const before = process.cpuUsage();
  const { front } = await findFront({ ...studyOf(problem), budget: problem.budget * flags.times, seed });
  const { user, system } = process.cpuUsage(before);
  const intervals = front.flatMap(({ x, intervals, basis }) => {
    const means = problem.mean(x);
    return Object.entries(intervals)
      .filter(([name, [low, high]]) => means && basis[name] !== "exact" && (low < high || low !== means[name]))
      .map(([name, [low, high]]) => ({ holds: low <= means[name] && means[name] <= high, basis: basis[name] }));
  });
  const isWrong = front.map(({ x }) => !truthOf(problem, x));
  return { missed: shortfall(front.map(({ x }) => x)), intervals, isWrong, seconds: (user + system) / 1e6 };
}

const cases = Object.entries(problems)
  .filter(([name]) => name.match(flags.only))
  .map(([name, problem]) => ({ name, problem, shortfall: shortfallOn(problem) }));
const studiesOf = ({ problem, shortfall }) =>
  overSeeds(Number(flags.seeds), (seed) => measure(problem, shortfall, seed), Number(flags.from));
const pooled = (studies, key) => studies.flatMap((study) => study[key]);
const showShare = (share) => `${Math.round(100 * share)}%`;

function coverageOf(studies) {
  const intervals = pooled(studies, "intervals");
  return intervals.length > 0 ? count(intervals, ({ holds }) => holds) / intervals.length : 1;
}

async function score() {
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
  for (const one of cases) {
    const studies = await studiesOf(one);
    const intervals = pooled(studies, "intervals");
    const [missed, coverage] = [median(pooled(studies, "missed")), coverageOf(studies)];
    rows.push({ missed, coverage });
    tableRow([
      one.name,
      one.problem.budget * flags.times,
      median(studies.map((study) => study.isWrong.length)),
      missed,
      showShare(coverage),
      intervals.length > 0 ? percent(intervals, ({ basis }) => basis === "runs") : "100%",
      percent(pooled(studies, "isWrong"), Boolean),
      median(pooled(studies, "seconds")),
    ]);
  }
  const [missed, coverage] = [geometricMean(pooled(rows, "missed")), average(pooled(rows, "coverage"))];
  tableRow(["All", "", "", missed, showShare(coverage), "", "", ""]);
}

/** A heuristic may be there for the intervals or the constraints, so the worst problem is shown for each. */
async function ablate() {
  tableHeader(["Switched off", "Volume missed", "Lowest coverage", "Most infeasible"]);
  let baseline;
  for (const [name, changes] of Object.entries({ nothing: {}, ...ABLATIONS })) {
    const byCase = [];
    for (const one of cases) byCase.push(await withAblation({ tuning: TUNING, changes }, () => studiesOf(one)));
    const missed = pooled(byCase.flat(), "missed");
    baseline ??= missed;
    const infeasible = byCase.map((studies) => average(pooled(studies, "isWrong").map(Number)));
    tableRow([
      name,
      pairedRatio(missed, baseline),
      showShare(Math.min(...byCase.map(coverageOf))),
      showShare(Math.max(...infeasible)),
    ]);
  }
}

await (flags.ablate ? ablate() : score());
