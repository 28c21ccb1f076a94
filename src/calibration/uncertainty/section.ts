// The runs along one direction through the answer of a fit without noise, and the slopes that they give.
// Two short steps suffice for a smooth model. One that reads or prints few digits, or moves in steps, needs longer ones.
import { clamp, combine, norm, sortedBy, subtract, sum, type Vector } from "../../core/numerics/vectors.js";

export interface Probe {
  /** From the answer, along the direction, in the unit cube. It is negative behind the answer. */
  readonly offset: number;
  /** The outputs less the answer's, each over its observation's standard deviation. */
  readonly change: Float64Array;
}

/** The sizes against which a change in the outputs is judged, in the units of `Probe.change`. */
export interface Yardstick {
  /** Of one observation about the fit. */
  readonly scatter: number;
  /** The length of the outputs' rounding error. */
  readonly rounding: number;
}

/** The offsets between which the outputs may be just those of the answer. */
export type Plateau = readonly [behind: number, ahead: number];

/** The second step over the first. No small whole numbers have this ratio, so a staircase cannot pass for a line. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** In a smooth model, the slopes over the two short steps agree to this share. */
const AGREEMENT = 0.05;
/** A step must change the outputs by so many times their rounding error, which leaves the slopes 5% in doubt. */
const OVER_ROUNDING = 15;
/**
 * A long step changes the outputs by so many times the data's scatter. For a level that shifts, the interval then
 * reaches 11.3 (scatter / shift)² rows either way, and the 95% point of a change point's error is 11.0 of them.
 */
const OVER_SCATTER = 4;
/** A change up to so many times the one sought will do. */
const OVERSHOOT = 3;
/** In the unit cube. Beyond it, curvature would cost a slope more than rounding does. */
const LONGEST_FOR_ROUNDING = 0.1;
/** A step that changed nothing grows by this factor. No step grows or shrinks by more than twice it. */
const GROWTH = 4;
/** A plateau's edges are found to this share of its width. */
const EDGE_PRECISION = 1 / 16;
/** In the unit cube, as the search's last radius. */
const SHORTEST = 1e-9;

const SIGNS = [-1, 1] as const;
const sizeOf = ({ change }: Probe) => norm(change);
const lengthOf = (probe?: Probe) => Math.abs(probe?.offset ?? 0);

/** The two short steps. Where one side has no room, both go to the other. */
export function firstOffsets(step: number, [behind, ahead]: readonly number[]): number[] {
  if (ahead >= step && behind >= step) return [step, -GOLDEN * step];
  const offset = ahead >= behind ? Math.min(step, ahead) : -Math.min(step, behind);
  return [offset, (1 - GOLDEN) * offset];
}

export class Section {
  private readonly probes: Probe[] = [];
  /** The sides on which a run failed, or added nothing. */
  private readonly closed = new Set<number>();

  /** `room` is how far a step may go, behind and ahead. `level` is an integer's step, and 0 for a real parameter. */
  constructor(
    private readonly room: readonly number[],
    private readonly level: number,
  ) {}

  get isEmpty(): boolean {
    return this.probes.length === 0;
  }

  /** Files the outcome of a run that was asked for at `offset`. */
  add(offset: number, probe: Probe | undefined): void {
    if (probe && probe.offset !== 0 && this.probes.every((known) => known.offset !== probe.offset))
      this.probes.push(probe);
    else this.closed.add(Math.sign(offset));
  }

  /** The offsets to run next. There are none once the slopes and the plateau are known. */
  next(yardstick: Yardstick): number[] {
    if (this.isSmooth(yardstick)) return [];
    const sides = SIGNS.map((sign) => this.side(sign, yardstick));
    const width = sum(sides.map(({ flat }) => lengthOf(flat)));
    const precision = Math.max(EDGE_PRECISION * width, 1.5 * this.level, SHORTEST);
    const wanted = wantedChange(yardstick);
    return SIGNS.flatMap((sign, k) => {
      const { probes, flat, edge, far } = sides[k];
      const last = probes.at(-1);
      if (this.closed.has(sign) || (!last && this.isEmpty)) return [];
      if (!far && lengthOf(last) < this.room[k] * (1 - SHORTEST)) {
        const factor = last && sizeOf(last) > 0 ? clamp((1.3 * wanted) / sizeOf(last), 1.3, 2 * GROWTH) : GROWTH;
        return sign * Math.min(this.room[k], factor * lengthOf(last ?? this.probes[0]));
      }
      if (far && sizeOf(far) > OVERSHOOT * wanted) {
        const [inner, outer] = [lengthOf(probes[probes.indexOf(far) - 1]), lengthOf(far)];
        const shrunk = outer * clamp((1.5 * wanted) / sizeOf(far), 1 / (2 * GROWTH), 0.5);
        // A plateau that is still growing on the other side may make this edge precise enough.
        const isOtherFlat = !sides[1 - k].edge && sides[1 - k].flat && this.isOpen(-sign, sides[1 - k].flat);
        if (outer - inner > precision && !isOtherFlat) return sign * (inner > 0 ? (inner + outer) / 2 : shrunk);
        return [];
      }
      if (width === 0 || !edge || !far) return [];
      // A plateau that is narrow beside the standard error needs no finer edge.
      const error = (yardstick.scatter * lengthOf(far)) / sizeOf(far);
      const gap = lengthOf(edge) - lengthOf(flat);
      return gap > Math.max(precision, error / 2) ? sign * (lengthOf(edge) - gap / 2) : [];
    });
  }

  /** Whether the steps were long enough to trust, or could go no further. */
  isMeasured(yardstick: Yardstick): boolean {
    if (this.isSmooth(yardstick)) return true;
    if (this.probes.length === 1) return sizeOf(this.probes[0]) > OVER_ROUNDING * yardstick.rounding;
    const enough = wantedChange(yardstick) / OVERSHOOT;
    return SIGNS.every((sign) => {
      const { probes, far } = this.side(sign, yardstick);
      return far !== undefined || !this.isOpen(sign, probes.at(-1)) || probes.some((probe) => sizeOf(probe) > enough);
    });
  }

  /** It reaches to the nearest runs that differ from the answer. Undefined if every run does. */
  plateau(yardstick: Yardstick): Plateau | undefined {
    const sides = SIGNS.map((sign) => this.side(sign, yardstick));
    if (sides.every(({ flat }) => !flat)) return undefined;
    const [behind, ahead] = sides.map(({ edge, flat }) => (edge ?? flat)?.offset ?? 0);
    return [behind, ahead];
  }

  /** The slopes, and the factor by which the outputs' rounding errors enter them. */
  slopes(yardstick: Yardstick): { slopes: Float64Array; amplification: number } {
    const { probes, weights } = this.isSmooth(yardstick) ? this.parabola() : this.secant(yardstick);
    const changes: Vector[] = [this.probes[0].change, ...probes.map(({ change }) => change)];
    return { slopes: combine(changes, [0, ...weights]), amplification: Math.hypot(...weights, sum(weights)) };
  }

  private isOpen(sign: number, last: Probe | undefined): boolean {
    return !this.closed.has(sign) && lengthOf(last) < this.room[Number(sign > 0)] * (1 - SHORTEST);
  }

  private isSmooth({ rounding }: Yardstick): boolean {
    const first = this.probes.slice(0, 2);
    if (first.length < 2 || first.some((probe) => sizeOf(probe) <= OVER_ROUNDING * rounding)) return false;
    // An integer has no shorter step, and is read exactly.
    if (this.level > 0) return true;
    const [one, other] = first.map(({ change, offset }) => change.map((part) => part / offset));
    return norm(subtract(one, other)) <= AGREEMENT * norm(one);
  }

  /** One side's runs, outwards: the last that changed nothing, the first that did, and the first to change enough. */
  private side(sign: number, yardstick: Yardstick) {
    const probes = sortedBy(
      this.probes.filter(({ offset }) => sign * offset > 0),
      lengthOf,
    );
    const edge = probes.find((probe) => sizeOf(probe) > 0);
    const flat = edge ? probes.slice(0, probes.indexOf(edge)).at(-1) : probes.at(-1);
    const far = probes.find(
      (probe) =>
        sizeOf(probe) >
        (lengthOf(probe) < LONGEST_FOR_ROUNDING ? wantedChange(yardstick) : OVER_SCATTER * yardstick.scatter),
    );
    return { probes, flat, edge, far };
  }

  /** The slope at the answer of the parabola through it and the two short steps. */
  private parabola() {
    const probes = this.probes.slice(0, 2);
    const [a, b] = probes.map(({ offset }) => offset);
    return { probes, weights: [b / a / (b - a), a / b / (a - b)] };
  }

  private secant(yardstick: Yardstick) {
    const sides = SIGNS.map((sign) => this.side(sign, yardstick));
    const probes = sides.flatMap(({ probes, edge, far }) => (edge ? [far ?? probes.at(-1)!] : []));
    const [low, high] = sides.map(({ flat, edge }) => ((flat?.offset ?? 0) + (edge?.offset ?? 0)) / 2);
    const isStaircase = probes.length === 2 && sides.some(({ flat }) => flat);
    // A simulator that rounds its input has moved by a whole number of plateaus.
    const movedBy = ({ offset }: Probe) =>
      isStaircase
        ? (high - low) * Math.max(1, Math.round(Math.abs(offset - (low + high) / 2) / (high - low)))
        : Math.abs(offset);
    const span = sum(probes.map(movedBy));
    return { probes, weights: probes.map(({ offset }) => Math.sign(offset) / span) };
  }
}

function wantedChange({ scatter, rounding }: Yardstick): number {
  return Math.max(OVER_SCATTER * scatter, OVER_ROUNDING * rounding);
}
