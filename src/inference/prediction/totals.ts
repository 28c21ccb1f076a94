// A series as one number in each run: its sum, or for a running total the sum of its groups' last values.
import { groupedBy, sumOfVectors } from "../../core/numerics/vectors.js";
import { mean } from "../../core/statistics/summaries.js";
import { finite, less, type Columns, type Ensemble } from "./ensemble.js";
import { observedIn } from "./running-totals.js";

/** Of the runs that have any of a series' values. If fewer have them all, those are not typical, and the total is unknown. */
const LEAST_COMPLETE = 0.9;

/** The places that make the total, of those at which any run has a value. */
function summedPlaces({ series, groups }: Ensemble, columns: Columns): number[] {
  const given = groups.map((places) => places.filter((place) => columns[place].some(Number.isFinite)));
  return given.flatMap((places) => (series?.isCumulative ? places.slice(-1) : places));
}

/** NaN for a run that has none. */
export function totalOf(ensemble: Ensemble, columns: Columns): Float64Array {
  const places = summedPlaces(ensemble, columns);
  if (places.length === 0) return new Float64Array();
  const totals = sumOfVectors(places.map((place) => columns[place]));
  const present = totals.filter((_, k) => columns.some((column) => Number.isFinite(column[k]))).length;
  return finite(totals).length < LEAST_COMPLETE * present ? totals.fill(NaN) : totals;
}

/**
 * The data by place. Replicates count once, by their mean. A weight of 0 disowns a value, such as that of a week whose
 * reports are not all in, though a running total still goes on from it.
 */
export function dataByPlace(ensemble: Ensemble): Map<number, number> {
  const totals = ensemble.series?.isCumulative ? observedIn(ensemble) : undefined;
  const trusted = ensemble.points.filter(({ point }) => totals || point.weight > 0);
  const byPlace = [...groupedBy(trusted, ({ place }) => place)];
  return new Map(byPlace.map(([place, own]) => [place, totals?.[place] ?? mean(own.map(({ point }) => point.value!))]));
}

/**
 * What was observed, plus the forecast of the rest as it would be `seen`. A `scenario` shifts the observed part by its
 * gap from the `baseline`, both as the model has them.
 */
export function reportedTotalOf(ensemble: Ensemble, seen: Columns, scenario: Columns, baseline: Columns): Float64Array {
  const data = dataByPlace(ensemble);
  const withPast = (past: (observed: number, gap: number) => number) =>
    totalOf(
      ensemble,
      seen.map((column, place) => {
        if (!data.has(place)) return column;
        const gaps = less(scenario[place], baseline[place]);
        return column.map((value, k) => (Number.isNaN(gaps[k]) ? value : past(data.get(place)!, gaps[k])));
      }),
    );
  const totals = withPast((observed, gap) => observed + gap);
  const isSigned = [[...data.values()], ...scenario, ...baseline].some((values) => values.some((value) => value < 0));
  if (isSigned) return totals;
  // Holding the observed part at 0 as a whole adds less to its mean than holding each of its values would.
  const rest = withPast(() => 0);
  return totals.map((total, k) => Math.max(total, rest[k]));
}

/** Whether a scenario has values, and its total is over other times or groups than the baseline's. */
export function spansDiffer(ensemble: Ensemble, scenario: Columns, baseline: Columns): boolean {
  const [own, other] = [scenario, baseline].map((columns) => summedPlaces(ensemble, columns));
  return own.length > 0 && other.length > 0 && own.join() !== other.join();
}

/** The scenario's total less the baseline's. Summing the gaps, where there is one at each place, loses fewer digits. */
export function totalDifferenceOf(ensemble: Ensemble, scenario: Columns, baseline: Columns): Float64Array {
  if (spansDiffer(ensemble, scenario, baseline)) return less(totalOf(ensemble, scenario), totalOf(ensemble, baseline));
  return totalOf(
    ensemble,
    scenario.map((column, place) => less(column, baseline[place])),
  );
}
