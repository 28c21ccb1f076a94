// What a reader of a prediction must be told.
import { finding, findingsOn, type Finding } from "../../core/messages/findings.js";
import { listed } from "../../core/messages/format.js";
import type { Outcome } from "../../core/protocol.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Posterior } from "../posterior/types.js";
import { LEAST_RUNS, type Adjustment } from "./course/adjustment.js";
import { finite, less, type Ensemble } from "./ensemble.js";
import { spansDiffer } from "./totals.js";
import { BASELINE } from "./types.js";

type Outcomes = ReadonlyMap<string, readonly Outcome[]>;

export function distrustFindings({ verdict }: Posterior): Finding[] {
  const advice = verdict.needsBudget ? "Raise the study's budget." : "The study's own warnings say why.";
  const untrusted = !verdict.explainsData
    ? "No parameters explain the data, so this prediction should not be trusted. Mend the model or its loss first."
    : !verdict.isTrusted && `The posterior failed its checks, so this prediction should not be trusted. ${advice}`;
  return findingsOn("prediction", {
    untrusted,
    "needs-budget":
      !untrusted &&
      verdict.needsBudget &&
      `More runs would change the posterior, and this prediction with it. ${advice}`,
  });
}

/** The study's warnings, but for the one that `distrustFindings` puts in its own words. */
export function quotedFindings(ofStudy: readonly Finding[]): Finding[] {
  const quoted = ofStudy.filter(({ code }) => code !== "needs-budget");
  return quoted.map((one) => ({ ...one, sentence: `From the study: ${one.sentence}` }));
}

/** For a page that has the study's findings already: those of its prediction that say something else. */
export function findingsBeyond(ofStudy: readonly Finding[], ofPrediction: readonly Finding[]): Finding[] {
  const repeats = (own: Finding, other: Finding) =>
    own.sentence.endsWith(other.sentence) || (own.code === "needs-budget" && other.code === own.code);
  return ofPrediction.filter((own) => !ofStudy.some((other) => repeats(own, other)));
}

export function failureFindings(outcomes: Outcomes): Finding[] {
  return [...outcomes].flatMap(([name, runs]) => {
    const failed = runs.filter((run) => !run.ok);
    if (failed.length === 0) return [];
    const differences = name === BASELINE ? "every difference" : "its differences";
    return findingsOn(name, {
      "failed-runs":
        `${failed.length} of ${runs.length} runs of ${name} failed, and are left out of its forecasts and of ${differences}. ` +
        `If they failed for their parameters, the rest are biased. The first: ${failed[0].reason}`,
    });
  });
}

/** Of values that only some of a scenario's successful runs have. */
export function gapFindings(ensembles: readonly Ensemble[], outcomes: Outcomes): Finding[] {
  const successes = [...outcomes.values()].map((runs) => runs.filter(({ ok }) => ok).length);
  const isPartial = (column: Float64Array, s: number) => ![0, successes[s]].includes(finite(column).length);
  const names = ensembles
    .filter(
      ({ values, isKey }) => !isKey && values.some((columns, s) => columns.some((column) => isPartial(column, s))),
    )
    .map(({ output }) => output);
  if (names.length === 0) return [];
  return findingsOn(names.join(", "), {
    "missing-values":
      `Some runs lack values of ${names.join(", ")} that others have. Each forecast is of the runs that have its value, ` +
      "which may not be typical, and a total is unknown unless nearly all have every value. Have every run give a number at the same times.",
  });
}

/** `names` are the scenarios'. */
export function spanFindings(ensembles: readonly Ensemble[], names: readonly string[]): Finding[] {
  return names.flatMap((name, s) => {
    const outputs = ensembles
      .filter((one) => !one.isKey && spansDiffer(one, one.values[s], one.values[0]))
      .map(({ output }) => output);
    if (outputs.length === 0) return [];
    return finding(
      "missing-values",
      name,
      `${name} and the baseline give ${listed(outputs)} at different times. Each total is over its own times, so a change in a total includes those that only one of them has.`,
    );
  });
}

/** A scenario that does nothing at all is more often a parameter that the simulator ignores than a finding. */
export function idleFindings(ensembles: readonly Ensemble[], changes: ReadonlyMap<string, ParameterValues>): Finding[] {
  return [...changes].flatMap(([name, values], s) => {
    const isSame = ({ values: all }: Ensemble) =>
      all[s].every((column, place) => {
        const gaps = finite(less(column, all[0][place]));
        return gaps.length > 0 && gaps.every((gap) => gap === 0);
      });
    const set = Object.keys(values);
    return findingsOn(name, {
      "idle-scenario":
        set.length > 0 &&
        ensembles.every(isSame) &&
        `${name} changed no output in any run. Check that the simulator uses ${set.join(", ")}.`,
    });
  });
}

export function courseFindings(runs: number, adjustment: Adjustment | undefined): Finding[] {
  return findingsOn("prediction", {
    "off-course":
      runs < LEAST_RUNS
        ? `The forecasts do not follow on from the observed course, which needs ${LEAST_RUNS} successful runs of the baseline.`
        : adjustment?.isExtrapolated &&
          "The data is unlike every run of the baseline, so the forecasts that follow on from it are extrapolated, and their bands may be too narrow.",
  });
}
