// A few runs that test a simulator before a study is trusted to it.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { showsNoise } from "../core/archive.js";
import type { Point } from "../core/protocol.js";
import { median, standardDeviation } from "../core/statistics/summaries.js";
import { suggest } from "../core/messages/validation.js";
import { sequence } from "../core/numerics/vectors.js";
import { judge } from "../run/answers.js";
import { placeholdersIn } from "../run/command/placeholders.js";
import type { Executor } from "../run/execute.js";
import { seedSequence } from "../run/seeds.js";
import type { Study } from "./study.js";

export interface Finding {
  readonly topic: "placeholders" | "simulator" | "seed" | "noise" | "crn" | "parallel" | "time";
  readonly level: "ok" | "warning" | "problem";
  readonly message: string;
}

type Trial = ReturnType<typeof judge>;

const SEEDS = 5;
const brief = (value: number) => String(Number(value.toPrecision(3)));

export async function examine(study: Study, executor: Executor, keptIn: string, signal: AbortSignal) {
  const { task, model } = study;
  const findings = placeholderFindings(study);
  const seedOf = seedSequence(`${task.seed} check`);
  const durations: number[] = [];
  let runs = 0;
  const run = async (point: Point, replication: number): Promise<Trial> => {
    if (signal.aborted) return { error: "interrupted" };
    const [parameters, began] = [task.parameters(point), performance.now()];
    const reply = await executor({ id: ++runs, parameters, seed: seedOf(1 + replication) }, signal);
    durations.push((performance.now() - began) / 1000);
    return judge(task, reply, parameters);
  };
  const series = async (point: Point, replications: readonly number[]) => {
    const trials: Trial[] = [];
    for (const replication of replications) trials.push(await run(point, replication));
    return trials;
  };

  const [here, near] = study.probes;
  const replications = sequence(SEEDS, (index) => index);
  const before = fileStamps(model.folder);
  const atHere = await series(here, replications.slice(0, 2));
  if (atHere.every(({ value }) => value === undefined)) {
    const kept = model.command ? `\nSee also ${keptIn}` : "";
    findings.push({ topic: "simulator", level: "problem", message: `The simulator failed: ${atHere[0].error}${kept}` });
    return { findings, runs, seconds: undefined };
  }
  const written = [...fileStamps(model.folder)]
    .filter(([name, stamp]) => before.get(name) !== stamp)
    .map(([name]) => name);
  atHere.push(...(await series(here, replications.slice(2))));
  const atNear = await series(near, replications);
  const repeats = [await run(here, 0), await run(near, 1)];
  const seconds = median(durations);
  const together = await Promise.all([run(here, 0), run(near, 1), run(here, 2), run(near, 3)]);

  const serial = [...atHere, ...atNear, ...repeats];
  const failed = serial.filter(({ value }) => value === undefined);
  const message =
    failed.length > 0 ? `${failed.length} of ${serial.length} runs failed: ${failed[0].error}` : "The simulator works.";
  findings.push({ topic: "simulator", level: failed.length > 0 ? "warning" : "ok", message });

  const expected = [atHere[0], atNear[1], atHere[2], atNear[3]];
  const differs = (trial: Trial, k: number) =>
    trial.value !== undefined && trial.value !== (expected[k].value ?? trial.value);
  const isRepeatable = !repeats.some(differs);
  findings.push(...noiseFindings(study, isRepeatable, atHere, atNear));
  const failsTogether = failed.length === 0 && together.some(({ value }) => value === undefined);
  findings.push(
    parallelFinding(study, failsTogether || (isRepeatable && together.some(differs)), isRepeatable, written),
  );
  return { findings, runs, seconds };
}

function fileStamps(folder: string): Map<string, number> {
  const stamp = (name: string) => {
    const status = statSync(join(folder, name), { throwIfNoEntry: false });
    return status?.isFile() ? [[name, status.mtimeMs] as const] : [];
  };
  return new Map(readdirSync(folder).flatMap(stamp));
}

export function placeholderFindings({ model, names }: Study): Finding[] {
  if (!model.command) return [];
  const texts = [...model.command.words, ...Object.values(model.command.templates).map(({ text }) => text)];
  const used = new Set(texts.flatMap(placeholdersIn).map(({ name }) => name));
  const unused = [...names, ...Object.keys(model.uncertain)].filter((name) => !used.has(name));
  const messages = [...used]
    .filter((name) => !model.inputs.includes(name))
    .map((name) => `{${name}} names nothing, and is passed on as it is. ${suggest(name, model.inputs)}`)
    .filter((message) => message.includes("Did you mean"));
  if (unused.length > 0) {
    messages.push(
      `No placeholder carries ${unused.join(", ")}. That is right only if the simulator reads its standard input.`,
    );
  }
  return messages.map((message) => ({ topic: "placeholders", level: "warning", message }));
}

function noiseFindings(
  { task: { noise }, probes }: Study,
  isRepeatable: boolean,
  here: Trial[],
  near: Trial[],
): Finding[] {
  const valuesOf = (trials: Trial[]) => trials.flatMap(({ value }) => value ?? []);
  const sites = [here, near]
    .map(valuesOf)
    .map((values) => ({ count: values.length, deviation: standardDeviation(values) }));
  const deviation = Math.hypot(...sites.map((site) => site.deviation)) / Math.SQRT2;
  const seed = (level: Finding["level"], message: string): Finding => ({ topic: "seed", level, message });
  const passIt = "Pass {seed} in the command and seed every generator with it";

  if (!showsNoise(sites) && isRepeatable) {
    const message = `The simulator always uses one seed, or has no noise: ${SEEDS} seeds gave one value. ${passIt}; or, if it is deterministic, set "noise: none".`;
    const findings = [noise === "none" ? seed("ok", "The simulator is deterministic.") : seed("problem", message)];
    if (String(probes[0]) !== String(probes[1]) && valuesOf(here)[0] === valuesOf(near)[0]) {
      findings.push({
        topic: "simulator",
        level: "warning",
        message: "Moving every parameter left the value unchanged.",
      });
    }
    return findings;
  }
  if (noise === "none") {
    return [
      seed(
        "problem",
        `The simulator is noisy, but the study says it is not. Set "noise: ${isRepeatable ? "crn" : "white"}".`,
      ),
    ];
  }
  const size: Finding = {
    topic: "noise",
    level: "ok",
    message: `One run has a standard deviation of about ${brief(deviation)}, at values near ${brief(median(valuesOf(here)))}.`,
  };
  if (!isRepeatable) {
    const found = `The simulator ignores its seed: the same seed gave different values. ${passIt}`;
    return [
      noise === "crn"
        ? seed("problem", `${found}; or set "noise: white".`)
        : seed("warning", `${found}, so that runs can be repeated.`),
      size,
    ];
  }
  const gaps = here.flatMap(({ value }, k) =>
    value === undefined || near[k].value === undefined ? [] : near[k].value - value,
  );
  const gain = ((Math.SQRT2 * deviation) / standardDeviation(gaps)) ** 2;
  const effect =
    gain > 1e6
      ? "CRN cancels the noise between nearby points"
      : `CRN cuts the variance between nearby points about ${brief(gain)}-fold`;
  const crn: Finding =
    gain < 3
      ? { topic: "crn", level: "ok", message: "CRN helps little, as far as so few runs can tell." }
      : {
          topic: "crn",
          level: noise === "crn" ? "ok" : "warning",
          message: `${effect}.${noise === "crn" ? "" : ' Set "noise: crn".'}`,
        };
  return [seed("ok", "The simulator honours its seed."), size, ...(gaps.length > 2 ? [crn] : [])];
}

function parallelFinding(
  { model }: Study,
  clashed: boolean,
  isRepeatable: boolean,
  written: readonly string[],
): Finding {
  const finding = (level: Finding["level"], message: string): Finding => ({ topic: "parallel", level, message });
  const files = [...new Set([...(model.sharedOutputFile ? [model.sharedOutputFile] : []), ...written])].join(", ");
  const isolate = 'Give each run its own folder with "isolate: true" under simulator.';
  if (clashed || model.sharedOutputFile) {
    const remedy = model.command && !model.command.isolate ? isolate : "Look for a file or port that all runs share.";
    return finding(
      "problem",
      `Runs clash in parallel${files ? `: all write ${files} in one shared folder` : ""}. ${remedy}`,
    );
  }
  if (files) return finding("warning", `Runs write ${files} in a shared folder, and may clash in parallel. ${isolate}`);
  return finding("ok", isRepeatable ? "Runs in parallel give the same values." : "Runs in parallel succeed.");
}
