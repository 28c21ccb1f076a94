// How methods talk to the driver. A method always minimizes, over the unit cube.

/** "white": every run is independent. "crn": replication i has one seed at every point. "none": deterministic. */
export type Noise = "white" | "crn" | "none";

/** A point of the unit cube, with one coordinate for each parameter that is free to vary. */
export type Point = readonly number[];

export type Outputs = Readonly<Record<string, number | readonly number[]>>;

/** A complex output, or a table's complex column, is held as two real ones with these names. */
export const partNames = (name: string): [re: string, im: string] => [`${name}.re`, `${name}.im`];

export interface SampleRequest {
  readonly x: Point;
  /** One run is made for each of these whole numbers. */
  readonly replications: readonly number[];
}

export type Outcome =
  | { readonly ok: true; readonly replication: number; readonly value: number; readonly outputs: Outputs }
  | { readonly ok: false; readonly replication: number; readonly reason: string };

/** Yields requests and receives, in the same order, each request's outcomes. */
export type Step<Result = void> = Generator<readonly SampleRequest[], Result, readonly (readonly Outcome[])[]>;

export function countRuns(requests: readonly SampleRequest[]): number {
  return requests.reduce((total, request) => total + request.replications.length, 0);
}
