// The one diagnosis of an output: its kind of noise, and the scales that it can take. Whoever needs to know reads the
// traits of the diagnosis, and never the kind's name, so a new kind is a new row of KINDS. docs/model.md has more.
import { isNoiseFree, showsNoise, type Site } from "../../core/archive.js";
import { groupedBy, largestMagnitude, sum } from "../../core/numerics/vectors.js";
import type { Noise } from "../../core/protocol.js";
import { mean, median, type Interval } from "../../core/statistics/summaries.js";
import { scalesFor, type Scale } from "../scale.js";
import { findRareValues, type RareValues } from "./rare-values.js";

export interface NoiseEvidence {
  /** All the runs of the output. */
  readonly sites: readonly Site[];
  /** As the user says. */
  readonly noise: Noise;
  /** Rare values are looked for only about a point, among the sites that are `near` it. By default all are. */
  readonly about?: { readonly site: Site; readonly near?: readonly Site[] };
  /** Squared errors over the variance that a model gave them, each with its degrees of freedom. */
  readonly scatter?: readonly { readonly ratio: number; readonly degrees: number }[];
}

export interface Traits {
  /** One run gives the mean. */
  readonly isExact?: boolean;
  /** The lower and the higher of the only two values. The mean is modelled by the log odds of the higher. */
  readonly levels?: Interval;
  /** Much of the mean comes from events that a few seeds may miss, so runs must not share their seeds. */
  readonly isErratic?: boolean;
  /** A few runs that agree say little against large values. */
  readonly hasTails?: boolean;
  /** The size of a value that any point's runs may have missed. */
  readonly jump?: number;
}

export interface Diagnosis extends Traits, RareValues {
  readonly kind: string;
  /** The plain one first. A fit picks the one that makes the runs likeliest. */
  scales(): Scale[];
}

/** Rare values are a kind of their own, and not the end of a long tail, if they lie so many times beyond all the others. */
const GAP = 10;
/** Squared errors that scatter so many times more than those of normal noise show heavy tails. */
const HEAVY_TAILS = 3;

/** The first that the evidence shows is the diagnosis. If it shows none of them, the noise is normal. */
const KINDS: Record<string, (evidence: NoiseEvidence, found: RareValues) => Traits | false> = {
  "0 or 1"({ sites, noise }) {
    const [low, high] = fewValuesOf(sites) ?? [];
    return high !== undefined && (noise !== "none" || showsNoise(sites)) && { levels: [low, high], isErratic: true };
  },
  none: ({ sites, noise }) => (noise === "none" ? !showsNoise(sites) : repeatsAgree(sites)) && { isExact: true },
  "rare large values"(_, { rare, samples }) {
    if (rare.length === 0) return false;
    const jump = largestMagnitude(rare.map(({ size }) => size));
    const values = samples.flatMap((sample) => sample.values);
    const usual = median(values);
    const isBetween = (value: number) => Math.abs(value - usual) > jump / GAP && Math.abs(value - usual) < jump / 2;
    return !values.some(isBetween) && { isErratic: true, hasTails: true, jump };
  },
  "heavy-tailed": ({ scatter = [] }, { rare }) =>
    (rare.length > 0 || dispersionOf(scatter) > HEAVY_TAILS) && { hasTails: true },
};

export function diagnose(evidence: NoiseEvidence): Diagnosis {
  const { sites, noise, about } = evidence;
  const found = about
    ? findRareValues(about.site, about.near ?? sites, noise)
    : { samples: [], rare: [], suspects: [] };
  const scales = () => scalesFor(Float64Array.from(sites.flatMap(({ values }) => values)));
  for (const [kind, shownBy] of Object.entries(KINDS)) {
    const traits = shownBy(evidence, found);
    if (traits) return { kind, ...traits, ...found, scales };
  }
  return { kind: "normal", ...found, scales };
}

/** The values of the runs in ascending order, if they have at most two. */
export function fewValuesOf(sites: readonly Site[]): number[] | undefined {
  const seen = new Set<number>();
  for (const { values } of sites) for (const value of values) if (seen.add(value).size > 2) return undefined;
  return [...seen].sort((a, b) => a - b);
}

/** Counts agree by chance, and a plateau's runs always do, so some repeated point must have a value of its own. */
function repeatsAgree(sites: readonly Site[]): boolean {
  if (!isNoiseFree(sites)) return false;
  return [...groupedBy(sites, ({ lowest }) => lowest).values()].some(
    (alike) => alike.length === 1 && alike[0].count > 1,
  );
}

/** The variance of the ratios about their mean, over that of chi-square's. */
function dispersionOf(scatter: NonNullable<NoiseEvidence["scatter"]>): number {
  const usual = sum(scatter.map(({ ratio, degrees }) => ratio * degrees)) / sum(scatter.map(({ degrees }) => degrees));
  return mean(scatter.map(({ ratio, degrees }) => ((ratio / usual - 1) ** 2 * degrees) / 2));
}
