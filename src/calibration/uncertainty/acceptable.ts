// The set of acceptable parameters, enlarged by the classifier ensemble, and what it says about which to fix
// (Deng 2007, section 4.1.2).
import type { Example } from "../../../phase1/balance.js";
import { builtInClassifiers } from "../../../phase1/classifiers.js";
import { screen } from "../../../phase1/ensemble.js";
import type { Warned } from "../../core/messages/findings.js";
import type { Domain } from "../../core/space/domain.js";
import type { Point } from "../../core/protocol.js";
import type { Random } from "../../core/statistics/random.js";
import type { ParameterValue, ParameterValues, Space } from "../../core/space/space.js";
import { mean, median, quantile } from "../../core/statistics/summaries.js";
import {
  clamp,
  distinct,
  dot,
  indexOfLeast,
  moveInCube,
  norm,
  sequence,
  subtract,
  sum,
} from "../../core/numerics/vectors.js";

/** A parameter whose acceptable values spread as widely as all those tried. */
export interface Fixing {
  readonly parameter: string;
  /** Where the greatest share of the points tried was acceptable. */
  readonly value: ParameterValue;
  /** The spread of its acceptable values, as a share of what an even spread over its range would have. */
  readonly spread: number;
  /** The parameters that move with it among the acceptable points. Their fitted values depend on where it is fixed. */
  readonly tradesWith: string[];
}

export interface AcceptableSet extends Warned {
  readonly level: number;
  /** The points whose mean value reached the level, best first. */
  readonly simulated: { x: ParameterValues; value: number; runs: number }[];
  /** Points that were never run, and that every sound classifier expects to be acceptable. */
  readonly predicted: ParameterValues[];
  readonly suggestions: Fixing[];
}

/** A search finds few points far from its answer, so a parameter counts as free well short of an even spread. */
const WIDE_SPREAD = 0.6;
const BINS = 5;
/** A correlation. */
const TRADE_OFF = 0.7;

/**
 * Half are spread over the domain, as in the thesis. A small set would get few of those, so half lie about its members.
 */
export function enlarge(
  examples: readonly Example[],
  domain: Domain,
  count: number,
  random: Random,
): Point[] | undefined {
  const members = examples.filter(({ positive }) => positive).map(({ x }) => x);
  const member = () => members[random.integer(members.length)];
  const around = sequence(Math.floor(count / 2), () => {
    const [one, other] = [member(), member()];
    return domain.snap(
      moveInCube(
        member(),
        one.map((part, i) => 0.5 * (part - other[i]) + 0.01 * random.normal()),
      ),
    );
  });
  const candidates = [...domain.scatter(count - around.length, random.uniform), ...around];
  const fresh = distinct([...examples.map(({ x }) => x), ...candidates], String).slice(examples.length);
  // The classifiers resolve little below a tenth of their cube, so it is centred and scaled to the set.
  const axes = members[0].map((_, i) => members.map((x) => x[i]));
  const [centres, widths] = [
    axes.map(median),
    axes.map((values) => quantile(values, 0.9) - quantile(values, 0.1) || 0.5),
  ];
  const zoom = (x: Point) => x.map((part, i) => 0.5 + 0.5 * Math.tanh((part - centres[i]) / (1.5 * widths[i])));
  const zoomed = examples.map(({ x, positive }) => ({ x: zoom(x), positive }));
  const verdicts = screen(Object.values(builtInClassifiers), zoomed, fresh.map(zoom), random);
  return verdicts && fresh.filter((_, k) => verdicts[k]);
}

export function suggestFixings(examples: readonly Example[], space: Space): Fixing[] {
  const members = examples.filter(({ positive }) => positive).map(({ x }) => x);
  const suggested: number[] = [];
  const centred = space.axes
    .map((_, i) => members.map((x) => x[i]))
    .map((values) => subtract(values, Array<number>(values.length).fill(mean(values))));
  const tradeOff = (i: number, k: number) =>
    Math.abs(dot(centred[i], centred[k])) > TRADE_OFF * norm(centred[i]) * norm(centred[k]);
  return space.axes.flatMap(({ kind, min, max }, i) => {
    const isListed = kind === "choice" || (kind === "integer" && max - min < 2 * BINS);
    const binOf = (x: Point) => (isListed ? x[i] : clamp(Math.floor(x[i] * BINS), 0, BINS - 1));
    const values = members.map((x) => x[i]);
    const bins = [...new Set(members.map(binOf))];
    const spread = isListed
      ? (bins.length - 1) / (max - min)
      : Math.min(1, (quantile(values, 0.9) - quantile(values, 0.1)) / 0.8);
    // Of two that roam only because each makes up for the other, just one may be fixed.
    if (spread < WIDE_SPREAD || suggested.some((k) => tradeOff(i, k))) return [];
    suggested.push(i);
    const tradesWith = space.free.filter((_, k) => k !== i && tradeOff(i, k));
    // The thesis's Pᵢ/Wᵢ, with two unacceptable points added so that one lucky point cannot win.
    const rates = bins.map((bin) => {
      const tried = examples.filter(({ x }) => binOf(x) === bin);
      return sum(tried.map(({ positive }) => Number(positive))) / (tried.length + 2);
    });
    const best = bins[indexOfLeast(rates.map((rate) => -rate))];
    const position = median(members.filter((x) => binOf(x) === best).map((x) => x[i]));
    return {
      parameter: space.free[i],
      value: space.decode(members[0].with(i, position))[space.free[i]],
      spread,
      tradesWith,
    };
  });
}
