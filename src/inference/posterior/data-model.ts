// How the data is taken to have come about.
import type { Point } from "../../core/protocol.js";
import type { Calibration } from "../../calibration/calibration.js";
import type { Coordinates } from "./coordinates.js";
import { errorSourcesOf, type ErrorSource } from "./likelihood/observation-errors.js";

/** "values": the runs are exact. "runs": they are noisy, and so is the data. "means": the data is of their mean. */
export type Subject = "values" | "runs" | "means";

/** One run. A failed one has no values. */
export interface Trial {
  readonly point: Point;
  readonly place: Float64Array;
  readonly values?: Float64Array;
}

export class DataModel {
  readonly subject: Subject;
  readonly sources: readonly ErrorSource[];
  readonly observed: Float64Array;
  /** The number of the errors' coordinates. */
  readonly sizes: number;

  constructor(
    readonly calibration: Calibration,
    readonly coordinates: Coordinates,
    readonly isStochastic: boolean,
  ) {
    this.subject = !isStochastic ? "values" : calibration.options.scatter === "independent" ? "means" : "runs";
    this.sources = errorSourcesOf(calibration, isStochastic);
    this.observed = Float64Array.from(calibration.points, ({ value }) => value!);
    this.sizes = this.sources.filter(({ coordinate }) => coordinate !== undefined).length;
  }

  /** Where errors are added to the runs, their sizes are inputs like the parameters. */
  inputOf(place: Float64Array): Float64Array {
    return this.coordinates.inputOf(place, this.subject === "runs" ? this.sizes : 0);
  }

  sizesOf(place: Float64Array): Float64Array {
    return place.subarray(this.coordinates.free.length);
  }
}
