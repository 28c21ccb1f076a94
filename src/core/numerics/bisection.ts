/**
 * The last point on the way from `inside` to `outside` at which `holds` was seen to be true. It stops after so many
 * `steps`, or within the `tolerance`.
 */
export function bisect(
  holds: (x: number) => boolean,
  [inside, outside]: readonly [number, number],
  { steps = Infinity, tolerance = 0 }: { steps: number; tolerance?: never } | { steps?: never; tolerance: number },
): number {
  for (let step = 0; step < steps && Math.abs(inside - outside) > tolerance; step++) {
    const middle = (inside + outside) / 2;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}
