// Lets a user's generator stand in either phase, with its requests checked.
import type { Site } from "../../core/archive.js";
import { InputError } from "../../core/messages/errors.js";
import { countRuns, type Noise, type Point, type SampleRequest, type Step } from "../../core/protocol.js";
import type { Region, Search } from "../../core/search.js";

/** What a method is told. It minimizes over the unit cube, whatever the study's goal and bounds. */
export interface MethodContext {
  readonly dimension: number;
  readonly noise: Noise;
  readonly batch: number;
  /** The runs that it can expect in all. */
  readonly budget: number;
  /** Where to begin, and how far from there to look at first. */
  readonly start: Point;
  readonly radius: number;
  /** Uniform on (0, 1), from the study's seed. With any other randomness, a study cannot be replayed. */
  readonly random: () => number;
  /** The runs left. A method that asks for more is stopped. */
  readonly remaining: () => number;
  /** The successful runs so far, of every phase, by point. */
  readonly history: () => { x: Point; values: number[] }[];
  /** Names the answer so far. A method that names or returns none is credited with its lowest mean. */
  readonly recommend: (x: Point) => void;
  /** Names another local optimum, which is compared with the answer and listed among the candidates. */
  readonly nominate: (x: Point) => void;
}

export type Method = (context: MethodContext) => Step<Point | void>;

export function* runUserMethod(method: Method, search: Search, { centre, radius }: Region): Step {
  const { dimension, noise, batch, budget, archive } = search;
  const checked = (x: unknown): Point => {
    const inCube = (value: unknown) => typeof value === "number" && value >= 0 && value <= 1;
    if (Array.isArray(x) && x.length === dimension && x.every(inCube)) return [...(x as Point)];
    throw new InputError(`A method gave ${JSON.stringify(x)}, but a point is ${dimension} numbers from 0 to 1.`);
  };
  let named: Site | undefined;
  let lowest: Site | undefined;
  const announce = () => {
    const site = named ?? lowest;
    if (site) search.recommend(site.x, site.count > 0 ? site.mean : (lowest?.mean ?? NaN));
  };
  const recommend = (x: Point) => {
    named = archive.at(checked(x));
    announce();
  };
  const history = () => archive.successful().map(({ x, values }) => ({ x: [...x], values: [...values] }));
  const remaining = () => search.remaining();
  const random = search.random.uniform;
  const step = method({
    dimension,
    noise,
    batch,
    budget,
    start: [...centre],
    radius,
    random,
    remaining,
    history,
    recommend,
    nominate: (x) => search.nominate?.(checked(x)),
  });
  if (typeof step?.next !== "function" || !(Symbol.iterator in step)) {
    throw new InputError("A method must be a generator function, and not an async one.");
  }

  let next = step.next();
  while (!next.done) {
    const requests = checkRequests(next.value).map(({ x, replications }) => ({ x: checked(x), replications }));
    const outcomes = yield requests;
    for (const { x } of requests) {
      const site = archive.at(x);
      if (site.count > 0 && site.mean < (lowest?.mean ?? Infinity)) lowest = site;
    }
    announce();
    next = step.next(outcomes);
  }
  if (next.value) recommend(next.value);
}

function checkRequests(yielded: unknown): readonly SampleRequest[] {
  const isRequest = (request: Partial<SampleRequest> | undefined) =>
    Array.isArray(request?.replications) && request.replications.every((id) => Number.isInteger(id) && id >= 0);
  if (Array.isArray(yielded) && yielded.every(isRequest) && countRuns(yielded) > 0) return yielded as SampleRequest[];
  throw new InputError(
    "A method must yield a list of { x, replications } that asks for at least one run; " +
      "replications is a list of whole numbers from 0.",
  );
}
