// The ambulance base problem (Deng 2007, sections 2.2.3 and 4.3). Times are in hours, on the unit square.
import { InputError } from "../src/core/messages/errors.js";
import { Random } from "../src/core/statistics/random.js";
import { checkWhole, cube, type Position, type TestFunction } from "./test-function.js";

const TIME_BETWEEN_CALLS = 0.5;
const TIME_AT_SCENE = 0.1;
const SPEED = 0.5;
const BUSIEST_COORDINATE = 0.8;

export interface AmbulanceOptions {
  /** One ambulance at each. The parameters are x₁, y₁, x₂, y₂, …. Default 5. */
  readonly bases?: number;
  /** The length of a run. Default 500. */
  readonly hours?: number;
  /** Whether a run gives the mean or the longest of its response times. Default "mean". */
  readonly response?: "mean" | "longest";
}

/** The best five-base layout known has a mean response of 0.3284. */
export function ambulance({ bases = 5, hours = 500, response = "mean" }: AmbulanceOptions = {}): TestFunction {
  checkWhole("bases", bases, 1);
  checkWhole("hours", hours, 1);
  if (response !== "mean" && response !== "longest") throw new InputError('response must be "mean" or "longest".');
  return {
    name: response === "mean" ? "ambulance" : "ambulance-longest",
    problem: {
      objective: (layout, { random }) => simulate(layout, hours, new Random(random))[response],
      ...cube(2 * bases, 0, 1),
      noise: "crn",
    },
  };
}

function simulate(layout: Position, hours: number, random: Random): { mean: number; longest: number } {
  const freeAt = new Float64Array(layout.length / 2);
  let [calls, total, longest] = [0, 0, 0];
  for (let now = 0; (now += TIME_BETWEEN_CALLS * random.exponential()) < hours; calls++) {
    const x = random.triangular(0, BUSIEST_COORDINATE, 1);
    const y = random.triangular(0, BUSIEST_COORDINATE, 1);
    // The nearest free ambulance goes, or else the first to be freed. Taking calls in order makes the queue FIFO.
    let chosen = 0;
    let departure = Infinity;
    let nearest = Infinity;
    for (let base = 0; base < freeAt.length; base++) {
      const ready = Math.max(now, freeAt[base]);
      const square = (layout[2 * base] - x) ** 2 + (layout[2 * base + 1] - y) ** 2;
      if (ready > departure || (ready === departure && square >= nearest)) continue;
      chosen = base;
      departure = ready;
      nearest = square;
    }
    const arrival = departure + Math.sqrt(nearest) / SPEED;
    // The thesis prints a round trip, but only one-way travel reproduces its response times.
    freeAt[chosen] = arrival + TIME_AT_SCENE * random.exponential();
    total += arrival - now;
    longest = Math.max(longest, arrival - now);
  }
  return { mean: total / Math.max(1, calls), longest };
}
