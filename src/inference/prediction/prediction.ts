// From the runs of all scenarios to their forecasts and differences.
import { StudyError } from "../../core/messages/errors.js";
import { warned } from "../../core/messages/findings.js";
import { sum } from "../../core/numerics/vectors.js";
import type { Space } from "../../core/space/space.js";
import { Random } from "../../core/statistics/random.js";
import { quantile, summaryOf } from "../../core/statistics/summaries.js";
import type { Posterior } from "../posterior/types.js";
import { LEAST_RUNS, type Adjustment } from "./course/adjustment.js";
import { pairsAmong } from "./comparisons.js";
import { ensemblesOf, finite, less, type Ensemble } from "./ensemble.js";
import { SeriesErrors } from "./errors.js";
import { digestOfPosterior } from "./files.js";
import { adjustmentOf, explainedBy, followOn } from "./course/following.js";
import { firstRewritten, leavesCourse } from "./course/rewrites.js";
import { incrementsIn, observedIn, totalsIn } from "./running-totals.js";
import type { RunDesign, ScenarioRuns } from "./runs.js";
import { dataByPlace, reportedTotalOf, totalDifferenceOf } from "./totals.js";
import { BASELINE, type Difference, type Forecast, type Prediction } from "./types.js";
import {
  courseFindings,
  distrustFindings,
  failureFindings,
  gapFindings,
  idleFindings,
  spanFindings,
} from "./warnings.js";

function forecastOf(column: Float64Array): Forecast {
  const values = finite(column).sort();
  if (values.length === 0) return { mean: NaN, median: NaN, interval: [NaN, NaN], quartiles: [NaN, NaN] };
  return { ...summaryOf(values), quartiles: [quantile(values, 0.25), quantile(values, 0.75)] };
}

function differenceOf(column: Float64Array): Difference {
  const values = finite(column);
  const chance = (sign: number) => values.filter((value) => Math.sign(value) === sign).length / values.length;
  return { ...forecastOf(values), chanceBelowZero: chance(-1), chanceAboveZero: chance(1) };
}

/** One output's values by scenario: as the model has them, and as they would be observed. */
function valuesOf(
  ensemble: Ensemble,
  errors: SeriesErrors | undefined,
  adjustment: Adjustment | undefined,
  apart: ReadonlySet<number>,
  seed: number,
) {
  const { series, points, output } = ensemble;
  const isCumulative = series?.isCumulative === true;
  const raw = isCumulative ? ensemble.values.map((totals) => incrementsIn(ensemble, totals)) : ensemble.values;
  const exact = errors || isCumulative ? [] : points.filter(({ point }) => point.weight > 0);
  const known = new Map(exact.map(({ place, point }) => [place, point.value!]));
  const isAdjusted = adjustment !== undefined && !ensemble.isKey;
  const modelled = isAdjusted
    ? followOn(adjustment, raw, known, apart, Random.from(seed, "prediction rounding", output))
    : raw;
  const seen = errors?.addedTo(modelled, seed) ?? modelled;
  if (!isCumulative) return { modelled, seen };

  // The errors of the past stay in a running total, so it goes on from the last one that was observed.
  const totals = isAdjusted ? modelled.map((increments) => totalsIn(ensemble, increments)) : ensemble.values;
  const data = observedIn(ensemble);
  const anchored = (s: number) => (place: number) => {
    const [total, least] = [data[place], errors?.isCount ? 0 : -Infinity];
    if (total === null || !(errors || isAdjusted)) return undefined;
    return less(totals[s][place], totals[0][place]).map((gap) => Math.max(least, total + gap));
  };
  return {
    modelled: totals,
    seen: seen.map((increments, s) =>
      totalsIn(ensemble, increments, anchored(s)).map((column, place) =>
        errors ? column : (anchored(s)(place) ?? column),
      ),
    ),
  };
}

/** Names are the user's, so they are never assigned as keys. */
const byName = <Item, Value>(items: readonly Item[], entry: (item: Item, k: number) => readonly [string, Value]) =>
  Object.fromEntries(items.map(entry));

export function predictionOf(design: RunDesign, space: Space, posterior: Posterior, made: ScenarioRuns): Prediction {
  const { calibration, draws, seed, changes } = design;
  const { outcomes, evaluations, failures } = made;
  const baseline = outcomes.get(BASELINE)!;
  const runs = [...baseline.keys()].filter((k) => baseline[k].ok);
  if (!baseline[0].ok && runs.length === 0)
    throw new StudyError(
      `No run of the baseline succeeded: all ${baseline.length} failed. The first: ${baseline[0].reason}`,
    );

  const ensembles = ensemblesOf([...outcomes.values()], calibration);
  const observed = new Map(
    ensembles.filter(({ series }) => series).map((one) => [one, SeriesErrors.of(one, calibration, posterior)]),
  );
  const hasCourse = posterior.isStochastic && calibration.options.scatter !== "independent";
  const drawn = runs.map((k) => draws[k % draws.length]);
  const adjustment =
    hasCourse && runs.length >= LEAST_RUNS ? adjustmentOf(observed, runs, drawn, space, seed) : undefined;
  const names = [...outcomes.keys()];
  const rewritten = names.flatMap((_, s) => {
    const label = firstRewritten(ensembles, s);
    return label ? [{ s, from: { at: label.at, ...(label.date !== undefined && { date: label.date }) } }] : [];
  });
  const apart = new Set(
    rewritten.map(({ s }) => s).filter((s) => adjustment && leavesCourse(adjustment, ensembles, s)),
  );
  const outputs = ensembles.map((ensemble) => ({
    ensemble,
    ...valuesOf(ensemble, observed.get(ensemble), adjustment, apart, seed),
  }));
  const lists = outputs.filter(({ ensemble }) => ensemble.isList && !ensemble.isKey);

  type Output = (typeof outputs)[number];
  const perScenario = <Value>(first: number, some: readonly Output[], value: (output: Output, s: number) => Value) =>
    byName(names.slice(first), (name, k) => [
      name,
      byName(some, (one) => [one.ensemble.output, value(one, first + k)]),
    ]);
  const shaped = <Item>({ isList }: Ensemble, items: Item[]) => (isList ? items : items[0]);
  const gaps = ({ modelled }: Output, s: number, other = 0) =>
    modelled[s].map((column, place) => less(column, modelled[other][place]));
  const totalGap = ({ ensemble, modelled }: Output, s: number, other = 0) =>
    differenceOf(totalDifferenceOf(ensemble, modelled[s], modelled[other]));
  const numbers = outputs.filter(({ ensemble }) => !ensemble.isList);
  return {
    scenarios: perScenario(0, outputs, ({ ensemble, seen }, s) => shaped(ensemble, seen[s].map(forecastOf))),
    differences: perScenario(1, outputs, (one, s) => shaped(one.ensemble, gaps(one, s).map(differenceOf))),
    totals: perScenario(0, lists, ({ ensemble, seen, modelled }, s) =>
      forecastOf(reportedTotalOf(ensemble, seen[s], modelled[s], modelled[0])),
    ),
    totalDifferences: perScenario(1, lists, totalGap),
    comparisons: pairsAmong(names.length).map(([s, other]) => ({
      scenario: names[s],
      against: names[other],
      differences: byName(numbers, (one) => [one.ensemble.output, differenceOf(gaps(one, s, other)[0])]),
      totalDifferences: byName(lists, (one) => [one.ensemble.output, totalGap(one, s, other)]),
    })),
    rewrites: byName(rewritten, ({ s, from }) => [names[s], { from, leavesCourse: apart.has(s) }]),
    series: byName(lists, ({ ensemble }) => [
      ensemble.output,
      {
        labels: [...ensemble.labels],
        ...(ensemble.series && { observed: observedIn(ensemble) }),
        ...(ensemble.series?.isCumulative === false && { observedSum: sum([...dataByPlace(ensemble).values()]) }),
        isCumulative: ensemble.series?.isCumulative === true,
        hasErrors: observed.get(ensemble) !== undefined,
      },
    ]),
    changes: Object.fromEntries(changes),
    ...(adjustment && {
      explained: byName(outputs, ({ ensemble, modelled }) => [
        ensemble.output,
        shaped(ensemble, explainedBy(ensemble.values[0], modelled[0])),
      ]),
    }),
    runs: byName(names, (name) => [name, outcomes.get(name)!.filter(({ ok }) => ok).length]),
    evaluations,
    failures,
    ...warned([
      ...distrustFindings(posterior),
      ...failureFindings(outcomes),
      ...gapFindings(ensembles, outcomes),
      ...spanFindings(ensembles, names),
      ...idleFindings(ensembles, changes),
      ...(hasCourse ? courseFindings(runs.length, adjustment) : []),
    ]),
    posteriorDigest: digestOfPosterior(posterior),
  };
}
