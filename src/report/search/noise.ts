// How noisy the simulator is, and what common random numbers saved.
import * as Plot from "@observablehq/plot";
import type { Site } from "../../core/archive.js";
import { showNumber } from "../../core/messages/format.js";
import { median, standardDeviation } from "../../core/statistics/summaries.js";
import { BLUE, figure, figures, GREEN, whole } from "../figure.js";
import { seeksYield } from "../wording.js";
import { paragraph, section, type Content } from "../html.js";
import { thin, valueScale, type SearchRecord } from "./search.js";

/**
 * For neighbours in the study's order that share seeds: the variance of their difference, over what it would be
 * unpaired.
 */
function pairingRatios(sites: readonly Site[]): number[] {
  return sites.slice(1).flatMap((site, k) => {
    const other = new Map(sites[k].replications.map((seed, run) => [seed, sites[k].values[run]]));
    const pairs = site.replications.flatMap((seed, run) =>
      other.has(seed) ? [[site.values[run], other.get(seed)!]] : [],
    );
    const [first, second, difference] = [
      pairs.map(([a]) => a),
      pairs.map(([, b]) => b),
      pairs.map(([a, b]) => a - b),
    ].map(standardDeviation);
    return pairs.length >= 3 && first + second > 0 ? (difference / Math.hypot(first, second)) ** 2 : [];
  });
}

function savingOf(sites: readonly Site[]): string {
  const ratios = pairingRatios(sites);
  if (ratios.length < 3)
    return "Too few points shared enough seeds to measure what common random numbers saved; stillpoint check can.";
  const ratio = median(ratios);
  if (ratio > 0.7)
    return "Common random numbers saved little: runs with one seed differed about as much as independent ones.";
  const times = ratio < 1e-3 ? "over 1000" : `about ${showNumber(1 / ratio, 2)}`;
  return `Common random numbers paid: without them, comparing two nearby points as precisely would have taken ${times} times the runs.`;
}

export function noiseLevel({
  definition,
  archive,
  answerRuns,
  isExact,
  limits,
  sign,
  valueName,
}: SearchRecord): Content {
  if (definition.noise === "none" || seeksYield(definition)) return undefined;
  if (isExact) {
    const spreads = limits.flatMap(({ name, readings }) => {
      const deviation = standardDeviation(answerRuns.flatMap((run) => readings.get(run)?.level ?? []));
      return deviation > 0
        ? ` At the answer, ${name} has a standard deviation of ${showNumber(deviation, 3)} between runs.`
        : [];
    });
    return section(
      "Noise",
      paragraph(`The ${valueName} never differed between runs at one point.`, [...new Set(spreads)]),
    );
  }
  const values = answerRuns.filter(({ phase }) => phase === "estimate").map(({ value }) => value);
  const repeated = thin(
    archive.sites.filter(({ count }) => count >= 3),
    600,
  ).map(({ mean, deviation }) => [sign * mean, deviation]);
  const [x, y] = [`mean ${valueName} at a point`, "standard deviation of a run"].map((label, k) =>
    valueScale([...repeated.map((point) => point[k]), ...(repeated.length > 0 ? [] : [0])], label),
  );
  return section(
    "Noise",
    paragraph(
      values.length > 1 &&
        `At the answer, one run has a standard deviation of ${showNumber(standardDeviation(values), 3)}. `,
      definition.noise === "crn"
        ? savingOf(archive.sites)
        : "Every run had a seed of its own. If the simulator honours its seed, noise: crn may save many runs; stillpoint check measures how many.",
    ),
    figures([
      standardDeviation(values) > 0 &&
        figure("The fresh runs at the answer", {
          x: { label: valueName },
          y: { label: "runs", tickFormat: whole },
          marks: [Plot.rectY(values, { ...Plot.binX({ y: "count" }, { thresholds: 12 }), fill: GREEN })],
        }),
      repeated.length > 2 &&
        figure("Noise at the points with three runs or more", {
          x: x.scale,
          y: y.scale,
          marks: [
            Plot.dot(
              repeated.map(([mean, deviation]) => [x.limit(mean), y.limit(deviation)]),
              { fill: BLUE, fillOpacity: 0.6, r: 2.5 },
            ),
          ],
        }),
    ]),
  );
}
