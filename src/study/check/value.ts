// The values that a check's runs gave each objective, by which a user can tell that the wrong number is being read.
import { isDeepStrictEqual } from "node:util";
import { digitsFor, showNumber } from "../../core/messages/format.js";
import { objectivesOf, type CheckRun } from "./noise.js";
import type { Study } from "../study.js";
import type { Remark } from "./remark.js";

const ADVICE = "Make sure that the right output is read, and that the parameters reach the simulator.";

/** `here` and `near` are runs at two points with the same seeds. */
export function valueFindings(study: Study, here: readonly CheckRun[], near: readonly CheckRun[]): Remark[] {
  // A few builds may well all pass, or all fail, at both points.
  if (Array.isArray(study.identity.question.yield)) {
    const passes = [...here, ...near].filter(({ value }) => value === 1).length;
    return [{ topic: "values", level: "ok", message: `${passes} of ${here.length + near.length} builds passed.` }];
  }
  const hasMoved = !isDeepStrictEqual(here[0].parameters, near[0].parameters);
  return objectivesOf(study).map(({ name, read }, k) => {
    const [from, to] = [here, near].map((trials) => trials.map((trial) => read(trial)?.[0]));
    const values = [...from, ...to].filter((value) => value !== undefined);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const [low, high] = [least, most].map((value) => showNumber(value, digitsFor(value, [least, most])));
    const seen = `${name.replace(/^t/, "T")} ${least === most ? `was ${low} in every run` : `ranged from ${low} to ${high}`}`;

    const pairs = from.flatMap((value, j) => (value === undefined || to[j] === undefined ? [] : [[value, to[j]]]));
    const isUnmoved =
      least === most ? to.some((value) => value !== undefined) : pairs.length > 1 && pairs.every(([a, b]) => a === b);
    // A formula of the parameters alone, such as a - b, may stay level by chance, and reads no output.
    const readsOutputs = study.objectives?.[k].outputs.length !== 0;
    if (!(hasMoved && isUnmoved && readsOutputs)) return { topic: "values", level: "ok", message: `${seen}.` };
    const doubt =
      least === most ? "although the parameters changed" : "but only with the seed, and never with the parameters";
    return { topic: "values", level: "warning", message: `${seen}, ${doubt}. ${ADVICE}` };
  });
}
