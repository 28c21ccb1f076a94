// How far each baseline run, observed as the data was, lies from the data.
import { groupedBy, sequence, sumOfVectors } from "../../../core/numerics/vectors.js";
import { Random } from "../../../core/statistics/random.js";
import { standardDeviation } from "../../../core/statistics/summaries.js";
import { less, type Ensemble } from "../ensemble.js";
import type { SeriesErrors } from "../errors.js";
import { scaleOf } from "./scales.js";

/** For each group of a series and each of its observations in turn: every run's value less the data's, on one scale. */
export function departuresOf(
  { output, points, values: [baseline] }: Ensemble,
  errors: SeriesErrors | undefined,
  runs: readonly number[],
  seed: number,
): Float64Array[][] {
  const random = Random.from(seed, "prediction course", output);
  const used = points.filter(({ point }) => point.weight > 0);
  const observations = used.map(({ point, place, since }) => {
    const all = since === undefined ? baseline[place] : less(baseline[place], baseline[since]);
    const seen = errors?.observe(all, point.weight, random) ?? all;
    return Float64Array.from(runs, (k) => seen[k]);
  });
  const { apply } = scaleOf(observations);
  const departures = used.map(({ point }, j) => observations[j].map((one) => apply(one) - apply(point.value!)));
  const varying = [...used.keys()].filter((j) => standardDeviation(departures[j]) > 0);
  return [...groupedBy(varying, (j) => used[j].point.group).values()].map((own) => own.map((j) => departures[j]));
}

/** The latest observations say most about what follows, so they stay single, and earlier ones are pooled ever more. */
function pooled(departures: readonly Float64Array[], count: number): Float64Array[] {
  const { length } = departures;
  if (length <= count) return [...departures];
  const ages = sequence(count + 1, (k) =>
    k === 0 ? 0 : k - 1 + Math.round((length - count + 1) ** ((k - 1) / (count - 1))),
  );
  return sequence(count, (k) => sumOfVectors(departures.slice(length - ages[k + 1], length - ages[k])));
}

/** At most `limit` features, each with a standard deviation of 1, and 0 at the data. */
export function featuresOf(groups: readonly Float64Array[][], limit: number): Float64Array[] {
  const each = Math.max(2, Math.floor(limit / groups.length));
  const byGroup = groups.map((departures) => pooled(departures, each));
  // With very many groups, neighbours are pooled too.
  const all = sequence(each, (k) => byGroup.flatMap((features) => features.slice(k, k + 1))).flat();
  const size = Math.ceil(all.length / limit);
  return sequence(Math.ceil(all.length / size), (k) => sumOfVectors(all.slice(k * size, (k + 1) * size))).flatMap(
    (feature) => {
      const deviation = standardDeviation(feature);
      return deviation > 0 ? [feature.map((value) => value / deviation)] : [];
    },
  );
}
