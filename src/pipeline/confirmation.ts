// Choosing among the finalists and estimating the winner, each on seeds of its own.
import { Archive, type Site } from "../core/archive.js";
import type { Limit } from "../core/feasibility.js";
import type { Outcome, Point } from "../core/protocol.js";
import { rank } from "../core/statistics/ranking.js";
import { roundUp, sample, type Sampling } from "../core/search.js";
import { selectBestSite } from "../core/statistics/selection.js";
import type { Ledger, Plan } from "../run/task.js";
import { complete, type Lane } from "../run/track.js";

const INITIAL_REPLICATIONS = 4;
const WANTED_CERTAINTY = 0.99;
/** Equal values that show a simulator to be noise-free at the answer, when the search has seen no noise either. */
const QUIET_RUNS = 5;

function freshStream(name: string, search: Sampling, ledger: Ledger, reserve: number): [Sampling, Lane] {
  const archive = new Archive();
  const sampling = { ...search, archive, remaining: () => ledger.remaining() - reserve };
  return [sampling, { phase: name, stream: name, archive, ledger, reserve }];
}

/** The finalists that `runs` can compare, best first, with the runs that ranked them. They come likeliest first. */
export function* choose(
  finalists: readonly Point[],
  runs: number,
  search: Sampling,
  ledger: Ledger,
  limits: readonly Limit[],
): Plan<Site[]> {
  const searched = finalists.map((x) => search.archive.at(x));
  if (search.noise === "none") {
    const lane = {
      phase: "choice",
      stream: "search",
      archive: search.archive,
      ledger,
      reserve: ledger.remaining() - runs,
    };
    yield* complete(sample(search, finalists), lane);
    return [...rank(searched, "none", limits).sites];
  }
  const affordable = finalists.slice(0, Math.floor(runs / (2 * INITIAL_REPLICATIONS)));
  if (affordable.length < 2) return searched.slice(0, 1);

  const [sampling, lane] = freshStream("choice", search, ledger, ledger.remaining() - runs);
  const sites = affordable.map((x) => sampling.archive.at(x));
  yield* complete(
    selectBestSite(sampling, sites, { initialReplications: INITIAL_REPLICATIONS, target: WANTED_CERTAINTY, limits }),
    lane,
  );
  const ranked = rank(sites, search.noise, limits).sites;
  return ranked.length > 0 ? [...ranked] : searched.slice(0, 1);
}

/** Fresh runs at the answer, on seeds that played no part in finding it. */
export class Confirmation {
  private readonly sampling: Sampling;
  private readonly lane: Lane;

  /** It may use `runs` of the ledger's. */
  constructor(
    private readonly search: Sampling,
    ledger: Ledger,
    private readonly runs: number,
    private readonly hasLimits: boolean,
  ) {
    [this.sampling, this.lane] = freshStream("estimate", search, ledger, Math.max(0, ledger.remaining() - runs));
  }

  /** Whether x works. A model's minimum may never have been run, and may lie just inside a region that fails. */
  *works({ x, count }: Site): Plan<boolean> {
    const { archive, batch } = this.search;
    if (count > 0 || archive.sites.every(({ failures }) => failures === 0)) return true;
    const site = yield* this.bringUp(x, Math.min(this.runs >> 1, Math.max(2, batch)));
    return site.count > 0 || site.failures === 0;
  }

  /** `earlier` runs at x must have been as fresh. */
  *estimate(x: Point, earlier: readonly Outcome[] = []): Plan<Site> {
    const site = this.sampling.archive.at(x);
    for (const outcome of earlier) site.add(outcome);
    const repeated = this.search.archive.sites.filter(({ count }) => count > 1);
    if (!this.hasLimits && repeated.length > 0 && repeated.every(({ deviation }) => deviation === 0)) {
      yield* this.bringUp(x, roundUp(QUIET_RUNS, this.search.batch));
      if (site.count >= QUIET_RUNS - 1 && site.deviation === 0) return site;
    }
    return yield* this.bringUp(x, this.runs);
  }

  private *bringUp(x: Point, runs: number): Plan<Site> {
    yield* complete(sample(this.sampling, [x], runs), this.lane);
    return this.sampling.archive.at(x);
  }
}
