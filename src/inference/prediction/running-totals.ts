// Errors and chance act on a running total's increments, so it is forecast by those.
import { less, type Columns, type Ensemble } from "./ensemble.js";

export function incrementsIn({ groups }: Ensemble, totals: Columns): Columns {
  const increments = [...totals];
  for (const places of groups)
    for (let k = 1; k < places.length; k++) increments[places[k]] = less(totals[places[k]], totals[places[k - 1]]);
  return increments;
}

/** The data at each place, with running totals as totals again. */
export function observedIn({ labels, points }: Ensemble): (number | null)[] {
  const observed = labels.map((): number | null => null);
  for (const { point, place, since } of points)
    observed[place] = point.value! + (since === undefined ? 0 : observed[since]!);
  return observed;
}

/** `restart` may replace the total from which a place's increment goes on. */
export function totalsIn(
  { groups }: Ensemble,
  increments: Columns,
  restart: (place: number) => Float64Array | undefined = () => undefined,
): Columns {
  const totals = [...increments];
  for (const places of groups) {
    for (let k = 1; k < places.length; k++) {
      const before = restart(places[k - 1]) ?? totals[places[k - 1]];
      totals[places[k]] = increments[places[k]].map((increment, run) => before[run] + increment);
    }
  }
  return totals;
}

/** How many of the simulator's steps one of the data's increments spans. */
export function spansIn({ groups, points }: Ensemble): number[] {
  const steps = new Map(groups.flatMap((places) => places.map((place, k) => [place, k] as const)));
  return points.map(({ place, since }) => steps.get(place)! - (since === undefined ? -1 : steps.get(since)!));
}
