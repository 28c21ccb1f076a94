// The excess of a fit's chi-squared over the least possible, beside that of the best peer.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { problems as heldOut } from "../problems/held-out/fits.js";
import { chiSquared, noisyRun } from "../problems/fit-problem.js";
import { problems } from "../problems/fits.js";
import { nistProblems } from "../problems/nist.js";
import { clip, count, figure, geometricMean, median } from "../support.js";

/** An excess this small changes no conclusion, so it is added to both sides of each ratio. */
const NEGLIGIBLE = 0.1;
/** The targets are for the whole board, with NIST's cases. */
const KINDS = [
  { noise: "none", title: "without noise", runsPerParameter: [30], target: 0.7 },
  { noise: "white", title: "with noise", runsPerParameter: [30, 100], target: 0.07 },
];
const PEERS = JSON.parse(readFileSync(new URL("../peers/fits.json", import.meta.url), "utf8"));

const casesOf = (problem) =>
  KINDS.flatMap(({ noise, runsPerParameter }) =>
    runsPerParameter.map((runs) => {
      const budget = runs * problem.box.length;
      const stored = PEERS.find((row) => row.problem === problem.name && row.noise === noise && row.budget === budget);
      const peer = stored && Math.min(...Object.values(stored.measured));
      return {
        label: `${problem.name}@${noise}@${budget}`,
        problem,
        noise,
        budget,
        least: (stored ?? problem).least,
        peer,
      };
    }),
  );

async function study({ optimize }, { problem, noise, budget, least }, seed) {
  const names = problem.box.map((_, i) => `b${i + 1}`);
  const byName = (values) => Object.fromEntries(names.map((name, i) => [name, values[i]]));
  const listed = (x) => names.map((name) => x[name]);
  const { x } = await optimize({
    parameters: byName(problem.box),
    ...(problem.start && { start: byName(problem.start) }),
    objective: (x, run) => ({ y: noise === "none" ? problem.mean(listed(x)) : noisyRun(problem, listed(x), run.seed) }),
    observed: {
      data: { y: problem.observed, error: problem.errors },
      match: { y: { column: "y", standardError: "error" } },
      scatter: "independent",
    },
    noise,
    budget,
    seed,
  });
  return { gap: Math.max(0, chiSquared(problem, listed(x)) - least) };
}

const excessOf = ({ studies }) => median(studies.map(({ gap }) => gap));
const ratioOf = (result) => clip((excessOf(result) + NEGLIGIBLE) / (result.peer + NEGLIGIBLE), 0.01, 100);

function summary(results, { isHeldOut, data }) {
  const measure = isHeldOut ? (result) => excessOf(result) + NEGLIGIBLE : ratioOf;
  const scores = KINDS.flatMap(({ noise, title, target }) => {
    const ofKind = results.filter((result) => result.noise === noise);
    if (ofKind.length === 0) return [];
    return `${figure(geometricMean(ofKind.map(measure)))} ${title}${data && !isHeldOut ? ` (target ${target})` : ""}`;
  }).join(", ");
  const near = `within 1 of the least in ${count(results, (result) => excessOf(result) < 1)} of ${results.length} cases`;
  if (isHeldOut) return `geometric mean of the median excess plus ${NEGLIGIBLE}: ${scores}; ${near}`;
  const lost = count(results, (result) => ratioOf(result) > 3);
  return `score ${scores}; ${lost} over 3 times; ${near}, and the best peer in ${count(results, ({ peer }) => peer < 1)}`;
}

export const fits = {
  seeds: 5,
  method: "fit",
  cases: ({ isHeldOut, data }) =>
    (isHeldOut ? heldOut : [...(data ? nistProblems(join(data, "nist")) : []), ...problems]).flatMap(casesOf),
  study,
  clipped: (gap) => Math.min(gap + NEGLIGIBLE, 1000),
  columns: ["noise", "median excess", "best peer", "ratio"],
  cells: ({ noise, peer }, studies) => [
    noise,
    excessOf({ studies }),
    peer,
    peer === undefined ? "" : ratioOf({ studies, peer }),
  ],
  summary,
};
