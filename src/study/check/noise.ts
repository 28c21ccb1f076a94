// What a check's runs say about noise and seeds, in the objective and in each output that a limit or a fit uses.
import { isDeepStrictEqual } from "node:util";
import { showNumber } from "../../core/messages/format.js";
import { sequence } from "../../core/numerics/vectors.js";
import type { ParameterValues } from "../../core/space/space.js";
import { mean, median, standardDeviation } from "../../core/statistics/summaries.js";
import type { Run } from "../../run/task.js";
import type { Study } from "../study.js";
import type { Remark } from "./remark.js";

export type CheckRun = Pick<Run, "value" | "outputs" | "error"> & { readonly parameters?: ParameterValues };

/** The objective or an output. A single number is read as a series of one. */
export interface Gauge {
  readonly name: string;
  readonly read: (trial: CheckRun) => readonly number[] | undefined;
}

/** The cut in variance from which common random numbers are advised. Five pairs of runs cannot establish less. */
const CLEAR_GAIN = 3;
/** A fit to many series would otherwise bury the other findings. */
const MOST_DESCRIBED = 8;

function seedingAdvice({ model }: Study): string {
  return model.isLongLived
    ? "Create every generator inside the function, from the seed that it is given"
    : "Pass {seed} in the command and seed every generator with it";
}

const finding = (topic: Remark["topic"], level: Remark["level"], message: string): Remark => ({
  topic,
  level,
  message,
});
const namesOf = (quantities: readonly Gauge[]) => quantities.map(({ name }) => name).join(", ");

export function objectivesOf({ objectives, fitted }: Study): Gauge[] {
  const read = ({ value }: CheckRun) => (value === undefined ? undefined : [value]);
  if (!objectives) return [{ name: fitted ? "the loss" : "the objective", read }];
  return objectives.map((objective) => ({
    name: `the objective ${objective.name}`,
    read: ({ value, outputs = { value: value! }, parameters }) =>
      value === undefined ? undefined : [objective.at(outputs, parameters!)],
  }));
}

function quantitiesOf(study: Study): Gauge[] {
  const { constrained, fitted } = study;
  const outputs = [...new Set([...constrained, ...(fitted ?? [])])].map((name): Gauge => ({
    name: `"${name}"`,
    read: ({ outputs = {} }) => (Object.hasOwn(outputs, name) ? [outputs[name]].flat().map(Number) : undefined),
  }));
  return [...objectivesOf(study), ...outputs];
}

const seriesOf = (quantity: Gauge, trials: readonly CheckRun[]) =>
  trials.map((trial) => quantity.read(trial)).filter((series) => series !== undefined);

function varies(quantity: Gauge, trials: readonly CheckRun[]): boolean {
  const [first, ...rest] = seriesOf(quantity, trials).map((series) => series.map((value) => value + 0));
  return rest.some((series) => !isDeepStrictEqual(series, first));
}

/** The quantities that differ within any of these groups of runs. */
export function differing(study: Study, groups: readonly (readonly CheckRun[])[]): Gauge[] {
  return quantitiesOf(study).filter((quantity) => groups.some((trials) => varies(quantity, trials)));
}

/** The variance between runs, averaged over the places in a series that all the runs have. */
function varianceOf(runs: readonly (readonly number[])[]): number {
  const length = Math.min(...runs.map((series) => series.length));
  return mean(sequence(length, (j) => standardDeviation(runs.map((series) => series[j])) ** 2));
}

/** The size of the noise, and how many times smaller pairing by seed makes the variance of a difference. */
function measure(quantity: Gauge, here: readonly CheckRun[], near: readonly CheckRun[]) {
  const repeated = [here, near].map((trials) => seriesOf(quantity, trials)).filter(({ length }) => length > 1);
  const variance = mean(repeated.map(varianceOf));
  const gaps = here.flatMap((trial, k) => {
    const [from, to] = [quantity.read(trial), quantity.read(near[k])];
    return from && to ? [from.slice(0, to.length).map((value, j) => to[j] - value)] : [];
  });
  return {
    quantity,
    deviation: Math.sqrt(variance),
    level: median(repeated[0].flat()),
    gain: gaps.length > 2 ? (2 * variance) / varianceOf(gaps) : NaN,
  };
}
type Measure = ReturnType<typeof measure>;

function sizeFinding({ quantity, deviation, level }: Measure, isAlone: boolean): Remark {
  const size = `has a standard deviation of about ${showNumber(deviation, 3)}, at values near ${showNumber(level, 3)}.`;
  return finding("noise", "ok", isAlone ? `One run ${size}` : `In one run, ${quantity.name} ${size}`);
}

function crnFindings(measures: readonly Measure[], isUsed: boolean, isAlone: boolean): Remark[] {
  const gains = measures.filter(({ gain }) => !Number.isNaN(gain)).sort((a, b) => b.gain - a.gain);
  if (gains.length === 0) return [];
  const [{ gain, quantity }] = gains;
  if (gain < CLEAR_GAIN) return [finding("crn", "ok", "CRN helps little, as far as so few runs can tell.")];
  const where = `${isAlone ? "" : `of ${quantity.name} `}between nearby points`;
  const effect =
    gain > 1e6
      ? `CRN cancels the noise ${where}.`
      : `CRN cuts the variance ${where} about ${showNumber(gain, 3)}-fold.`;
  return [finding("crn", isUsed ? "ok" : "warning", isUsed ? effect : `${effect} Set "noise: crn".`)];
}

function withoutNoise(study: Study, seeds: number): Remark {
  const scope = quantitiesOf(study).length > 1 ? " of each output in use" : "";
  const message =
    `The simulator always uses one seed, or has no noise: ${seeds} seeds gave one value${scope}. ${seedingAdvice(study)}; ` +
    'or, if it is deterministic and not just rarely random, set "noise: none".';
  if (seeds < 2) {
    const doubt = "No point had two runs that succeeded, so the check cannot tell whether the simulator is noisy.";
    return finding("seed", "warning", doubt);
  }
  return study.task.noise === "none"
    ? finding("seed", "ok", "The simulator is deterministic.")
    : finding("seed", "problem", message);
}

/** `here` and `near` are runs at two points with the same seeds. `unrepeatable` changed when a run was repeated. */
export function noiseFindings(
  study: Study,
  unrepeatable: readonly Gauge[],
  here: readonly CheckRun[],
  near: readonly CheckRun[],
): Remark[] {
  const { noise } = study.task;
  const all = quantitiesOf(study).filter((quantity) => seriesOf(quantity, here).length > 0);
  const varying = differing(study, [here, near]);
  const isRepeatable = unrepeatable.length === 0;
  const seeds = Math.max(...[here, near].map((trials) => seriesOf(all[0], trials).length));
  if (varying.length === 0 && isRepeatable) return [withoutNoise(study, seeds)];

  const isAlone = all.length === 1;
  const naming = (quantities: readonly Gauge[]) => (isAlone ? "" : ` in ${namesOf(quantities)}`);
  const noisy = all.filter(({ name }) => [...varying, ...unrepeatable].some((other) => other.name === name));
  if (noise === "none") {
    const advice = `Set "noise: ${isRepeatable ? "crn" : "white"}".`;
    return [
      finding("seed", "problem", `The simulator is noisy${naming(noisy)}, but the study says it is not. ${advice}`),
    ];
  }
  const measures = varying.map((quantity) => measure(quantity, here, near));
  const exact = all.filter((quantity) => !noisy.includes(quantity));
  const sizes = measures.slice(0, MOST_DESCRIBED).map((one) => sizeFinding(one, isAlone));
  if (exact.length > 0 && seeds > 1)
    sizes.push(finding("noise", "ok", `The seed made no difference to ${namesOf(exact)}.`));
  if (isRepeatable)
    return [
      finding("seed", "ok", "The simulator honours its seed."),
      ...sizes,
      // A posterior and a front give every run a seed of its own.
      ...(study.identity.strategy.posterior || study.objectives ? [] : crnFindings(measures, noise === "crn", isAlone)),
    ];
  const found = `The simulator ignores its seed: the same seed gave different values${naming(unrepeatable)}. ${seedingAdvice(study)}`;
  return [
    noise === "crn"
      ? finding("seed", "problem", `${found}; or set "noise: white".`)
      : finding("seed", "warning", `${found}, so that runs can be repeated.`),
    ...sizes,
  ];
}
