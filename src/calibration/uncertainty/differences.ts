// Without noise: how the outputs change with the parameters, from runs on either side of the answer.
import type { Archive, Site } from "../../core/archive.js";
import { clamp, dot, moveInCube, norm, subtract } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { sample } from "../../core/search.js";
import { rateAt, valueAt } from "../../core/space/axis.js";
import type { Domain } from "../../core/space/domain.js";
import { complete, samplingStage } from "../../run/stage.js";
import type { EpochContext, Plan } from "../../run/task.js";
import type { Calibration } from "../calibration.js";
import { roundingErrors } from "./rounding.js";
import { firstOffsets, Section, type Yardstick } from "./section.js";
import { directionsOf, type Sensitivity } from "./sensitivity.js";

/** The runs that one direction may take, if the model is not smooth along it. A smooth one takes 2. */
export const RUNS_PER_DIRECTION = 16;

/** Relative to the outputs. Even data that fits exactly is given this scatter, which keeps steps above binary rounding. */
const LEAST_SCATTER = 1e-8;

/** A thousandth of the range. A positive value moves by at most 1%. */
function shortStep(direction: readonly number[], x: Point, { axes }: Domain): number {
  const limits = axes.map((axis, i) => {
    const value = valueAt(axis, x[i]);
    return axis.min >= 0 && value > 0 ? (0.01 * value) / rateAt(axis, value) / Math.abs(direction[i]) : Infinity;
  });
  return clamp(Math.min(...limits), 1e-6, 1e-3);
}

/** How far the bounds and constraints let x move, against the direction and along it. */
function roomAlong(direction: readonly number[], x: Point, domain: Domain): number[] {
  const faces = domain.halfSpacesAt(x).filter(({ isEquality }) => !isEquality);
  return [-1, 1].map((sign) => {
    const within = (room: number, rate: number) => (rate > 1e-12 ? Math.max(0, room) / rate : Infinity);
    return Math.min(
      ...direction.flatMap((part, i) => [within(1 - x[i], sign * part), within(x[i], -sign * part)]),
      ...faces.map(({ normal, room }) => within(room, sign * dot(normal, direction))),
    );
  });
}

function sectionAlong(direction: readonly number[], x: Point, domain: Domain) {
  const room = roomAlong(direction, x, domain);
  const whole = domain.discrete.find((i) => direction[i] !== 0);
  const step = whole === undefined ? shortStep(direction, x, domain) : domain.stepAt(x, whole);
  const section = new Section(room, whole === undefined ? 0 : step);
  // In a corner of the constraints, the nearest points within them still have a part along the direction.
  if (Math.max(...room) < step / 2) return { section, offsets: [step, -step] };
  if (whole === undefined) return { section, offsets: firstOffsets(step, room) };
  const [behind, ahead] = room.map((length) => length >= step / 2);
  return { section, offsets: (behind && ahead ? [1, -1] : ahead ? [1, 2] : [-1, -2]).map((levels) => levels * step) };
}

export function* differences(
  calibration: Calibration,
  domain: Domain,
  answer: Site,
  archive: Archive,
  epoch: EpochContext,
): Plan<Sensitivity | undefined> {
  const x = domain.snap(answer.x);
  const directions = directionsOf(domain, x);
  const centre = calibration.read(answer.outputs[0]);
  const deviations = calibration.deviationsAt(centre);
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);
  const degrees = Math.max(1, centre.length - directions.length);
  const misfit = norm(whiten(calibration.residualsAt(centre))) / Math.sqrt(degrees);
  const scatter = Math.max(misfit, calibration.isScatterDeclared ? 1 : LEAST_SCATTER * norm(whiten(centre)));

  const starts = directions.map((direction) => sectionAlong(direction, x, domain));
  const sections = starts.map(({ section }) => section);
  const runs = [centre];
  let rounding = roundingErrors(runs);
  const yardstick = (): Yardstick => ({ scatter, rounding: norm(whiten(rounding)) });
  const stage = samplingStage("uncertainty", archive, epoch, { noise: "none", batch: 1 });
  // All directions advance together, so that their runs can be made in parallel.
  let wanted = starts.map(({ offsets }) => offsets);
  for (let round = 0; round < 2 * RUNS_PER_DIRECTION && wanted.flat().length > 0; round++) {
    const steps = wanted.flatMap((offsets, k) =>
      offsets.map((offset) => {
        const move = directions[k].map((part) => part * offset);
        return { k, offset, end: domain.snap(moveInCube(x, move)) };
      }),
    );
    const ends = steps.map(({ end }) => end);
    const { state } = yield* complete(sample(stage, ends), stage);
    for (const { k, offset, end } of steps) {
      const { count, failures, outputs } = archive.at(end);
      if (count === 0) {
        if (failures > 0) sections[k].add(offset, undefined);
        continue;
      }
      const values = calibration.read(outputs[0]);
      runs.push(values);
      const change = whiten(values.map((value, j) => value - centre[j]));
      sections[k].add(offset, { offset: dot(subtract(end, x), directions[k]), change });
    }
    rounding = roundingErrors(runs);
    wanted = state === "finished" ? sections.map((section) => section.next(yardstick())) : [];
  }
  if (sections.some(({ isEmpty }) => isEmpty)) return undefined;

  const last = yardstick();
  const measured = sections.map((section) => section.slopes(last));
  return {
    directions,
    // An observation that the loss ignores has an infinite deviation, and no slope.
    slopes: measured.map(({ slopes }) => slopes.map((slope, j) => slope && slope * deviations[j])),
    effectiveRuns: Infinity,
    slopeErrors: [],
    grain: {
      rounding: last.rounding,
      lowestLoss: Math.min(...runs.map((run) => calibration.of(run))),
      alongDirections: sections.map((section, k) => ({
        slopeError: measured[k].amplification * last.rounding,
        plateau: section.plateau(last),
        isMeasured: section.isMeasured(last),
      })),
    },
  };
}
