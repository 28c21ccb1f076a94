// Noisy DIRECT (Deng 2007, Procedures 4 and 5). Without noise it is the original DIRECT.
import type { Site } from "../src/core/archive.js";
import { posteriorOf, type PosteriorOfMeans, type PosteriorForm } from "../src/core/statistics/posterior.js";
import type { Step } from "../src/core/protocol.js";
import { replicate, sample, type GlobalMethod, type Search } from "../src/core/search.js";
import { indexOfLeast, sequence } from "../src/core/numerics/vectors.js";
import { boxAt, canDivide, divide, potentiallyOptimal, probesOf, type Hyperrectangle } from "./boxes.js";

export interface DirectOptions {
  /** Runs at each new point. Default 3. */
  readonly initialReplications?: number;
  /** The factor by which a disputed point's replications grow. Default 1.3. */
  readonly growth?: number;
  /** The cap on a point's replications. Default: a fortieth of the budget for two parameters, less for more. */
  readonly maxReplications?: number;
  /** Monte Carlo trials of the potentially optimal set. Default 100. */
  readonly trials?: number;
  /** The mean share of that set which the trials must reproduce. Default 0.9. */
  readonly overlap?: number;
  readonly posterior?: PosteriorForm;
  /** The least relative improvement for which a small box is divided. Default 1e-4. */
  readonly epsilon?: number;
}

export function direct(options: DirectOptions = {}): GlobalMethod {
  return (search) => {
    const { initialReplications = 3, growth = 1.3, trials = 100, overlap = 0.9, posterior = "normal" } = options;
    const affordable = Math.floor(search.budget / (10 * search.dimension * search.dimension));
    const { maxReplications = Math.max(initialReplications, Math.min(100, affordable)), epsilon = 1e-4 } = options;
    return partition(search, { initialReplications, growth, maxReplications, trials, overlap, posterior, epsilon });
  };
}

function* partition(search: Search, settings: Required<DirectOptions>): Step {
  const [centre] = yield* sample(search, [sequence(search.dimension, () => 0.5)], settings.initialReplications);
  const levels = sequence(search.dimension, () => 0);
  let boxes = [boxAt(centre, levels)];
  let leader = centre;
  const estimate = (sites: readonly Site[]) => withFailuresWorst(sites, posteriorOf(sites, search.noise, leader));

  for (;;) {
    const posterior = estimate(boxes.map((box) => box.site));
    const best = indexOfLeast(posterior.means.map((value, j) => (boxes[j].site.count > 0 ? value : Infinity)));
    leader = boxes[best].site;
    if (leader.count > 0) search.recommend(leader.x, posterior.means[best]);

    const chosen = potentiallyOptimal(boxes, posterior.means, settings.epsilon);
    const open = disputed(search, boxes, posterior, chosen, settings)
      .map((box) => box.site)
      .filter((site) => site.next < settings.maxReplications);
    if (open.length > 0) {
      const grown = (site: Site) => Math.min(settings.maxReplications, Math.ceil(settings.growth * site.next));
      // Under CRN a run informs only if the leader has its twin.
      const most = open.reduce((highest, site) => Math.max(highest, grown(site)), 0);
      const paired = search.noise === "crn";
      yield* replicate(search, paired ? [...open, leader] : open, (site) =>
        paired && site === leader ? most : grown(site),
      );
      continue;
    }

    const parents = new Set(chosen.map((j) => boxes[j]).filter(canDivide));
    if (parents.size === 0) return;
    const probes = [...parents].map((box) => probesOf(box).map((x) => search.archive.at(x)));
    yield* replicate(search, probes.flat(), () => settings.initialReplications);
    const pieces = [...parents].flatMap((box, k) => divide(box, probes[k], estimate(probes[k]).means));
    boxes = boxes.filter((box) => !parents.has(box)).concat(pieces);
  }
}

/** A box whose centre fails ranks with the worst: it is divided late, but not never, since part of it may work. */
function withFailuresWorst(sites: readonly Site[], posterior: PosteriorOfMeans): PosteriorOfMeans {
  const worst = sites.reduce((most, site, j) => (site.count > 0 ? Math.max(most, posterior.means[j]) : most), -1e300);
  const mend = (value: number, j: number) => (sites[j].count > 0 ? value : worst);
  return {
    ...posterior,
    means: posterior.means.map(mend),
    errors: posterior.errors.map((error, j) => (sites[j].count > 0 ? error : 0)),
    draw: (random, form, indices = [...sites.keys()]) =>
      posterior.draw(random, form, indices).map((value, k) => mend(value, indices[k])),
  };
}

/** The set (2.7) on which posterior draws disagree with the sample means; empty once rule (2.6) holds. */
function disputed(
  { random }: Search,
  boxes: readonly Hyperrectangle[],
  posterior: PosteriorOfMeans,
  chosen: readonly number[],
  settings: Required<DirectOptions>,
): Hyperrectangle[] {
  const { means, errors } = posterior;
  if (errors.every((error) => error === 0)) return [];
  // A box many errors behind another of its size cannot reach the hull, so it need not be drawn.
  const reach = settings.posterior === "t" ? 10 : 4;
  const ceilings = new Map<number, number>();
  boxes.forEach(({ depth }, j) => {
    ceilings.set(depth, Math.min(ceilings.get(depth) ?? Infinity, means[j] + reach * errors[j]));
  });
  const selected = new Set(chosen);
  const contenders = [...boxes.keys()].filter(
    (j) => selected.has(j) || means[j] - reach * errors[j] <= ceilings.get(boxes[j].depth)!,
  );
  const contendingBoxes = contenders.map((j) => boxes[j]);

  const votes = new Map<number, number>(chosen.map((j) => [j, 0]));
  let agreements = 0;
  for (let trial = 0; trial < settings.trials; trial++) {
    const drawn = posterior.draw(random, settings.posterior, contenders);
    for (const k of potentiallyOptimal(contendingBoxes, drawn, settings.epsilon)) {
      votes.set(contenders[k], (votes.get(contenders[k]) ?? 0) + 1);
      if (selected.has(contenders[k])) agreements++;
    }
  }
  if (agreements >= settings.overlap * settings.trials * chosen.length) return [];
  // Replication cannot settle a box whose own value is already exact.
  const unsettled = ([j, count]: [number, number]) => errors[j] > 0 && (!selected.has(j) || count < settings.trials);
  return [...votes].filter(unsettled).map(([j]) => boxes[j]);
}
