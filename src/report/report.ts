// report.html, from a journal and any prediction that was made from it.
import type { Prediction } from "../inference/prediction/types.js";
import { findingsBeyond } from "../inference/prediction/warnings.js";
import { groupedBy, sortedBy } from "../core/numerics/vectors.js";
import type { ParameterValues } from "../core/space/space.js";
import type { Definition } from "../library/task.js";
import type { NamedResult } from "../library/types.js";
import type { JournalContents, JournalledRun, Json } from "../run/journal/records.js";
import { isFront, type NamedFront } from "../study/objectives.js";
import type { AnyResult } from "../study/question.js";
import { calibrationSections } from "./calibration.js";
import { decisionSection } from "./decisions.js";
import { effects } from "./search/effects.js";
import { shorten } from "./figure.js";
import { frontReport } from "./front/sections.js";
import { markup, page, paragraph, section, table, type Content } from "./html.js";
import { limitsOf } from "./search/limits.js";
import { noiseLevel } from "./search/noise.js";
import { opening, verdict } from "./search/opening.js";
import { limitSection, outputsAtAnswer } from "./search/outputs.js";
import { predictionSections } from "./posterior/prediction.js";
import { checksSection, posteriorSections } from "./posterior/sections.js";
import { NO_DRAWS, posteriorIn, seeksPosterior } from "./posterior/wording.js";
import { failurePlots, optima, places, progress } from "./search/runs.js";
import { SearchRecord } from "./search/search.js";
import { sweepSection } from "./search/sweep-plots.js";
import { sweepsOf } from "./search/sweeps.js";
import { decisionLines, showRuns } from "./wording.js";

function failures(runs: readonly JournalledRun[], plots?: () => Content): Content {
  const failed = runs.filter(({ value }) => value === undefined);
  if (failed.length === 0) return undefined;
  // Messages that differ only in their numbers are of one kind.
  const kinds = groupedBy(failed, ({ error }) => error!.replace(/[-+]?\d[\d.e+-]*/g, ""));
  const commonest = sortedBy([...kinds.values()], ({ length }) => -length).slice(0, 5);
  const rows = commonest.map((alike) => [alike.length, alike[0].id, shorten(alike[0].error!, 500)]);
  return section(
    "Failures",
    paragraph(`${failed.length} of ${runs.length} runs failed. stillpoint replay repeats any one of them.`),
    table(["Runs", "First", "Its message"], rows),
    plots?.(),
  );
}

/** A posterior's runs are spread out on purpose, so the sections about a search for the best would mislead. */
async function posteriorReport(
  record: SearchRecord,
  strategy: Json,
  prediction: Prediction | undefined,
  warnings: Content,
  tally: Content,
): Promise<Content> {
  const { result, definition } = record;
  const posterior = posteriorIn(result);
  if (!posterior) return [markup`<p class="answer">${NO_DRAWS}</p>`, warnings, tally];
  const { opening, parameters } = await posteriorSections(posterior, definition, strategy, warnings);
  const { fit, columns } = result!;
  const by = definition.observed?.by;
  return [
    opening,
    prediction
      ? predictionSections(prediction, { isStochastic: posterior.isStochastic, columns, by })
      : paragraph("stillpoint predict adds a forecast and any scenarios to this report."),
    parameters,
    calibrationSections({ fit, columns }, definition, "The fit at the likeliest parameters"),
    checksSection(posterior.verdict),
    tally,
  ];
}

export async function reportPage(title: string, contents: JournalContents, prediction?: Prediction): Promise<string> {
  const result = contents.result as AnyResult | undefined;
  const { definition = {}, strategy = {}, epochs, notices } = contents;
  const runs = contents.runs.toSorted((a, b) => a.id - b.id);
  const ofStudy = result?.findings ?? notices;
  const warnings = [...ofStudy, ...findingsBeyond(ofStudy, prediction?.findings ?? [])].map(
    ({ sentence }) => markup`<p class="warning">${shorten(sentence, 2000)}</p>`,
  );
  const tally = paragraph(
    result
      ? showRuns(result, epochs.at(-1)?.budget)
      : `The study has not finished: ${runs.length} of ${epochs.at(-1)?.budget} runs are done.`,
  );
  const sweepsAt = async (x: ParameterValues | undefined, name: string) =>
    x && sweepSection(await sweepsOf(definition, strategy, runs, x), definition, name);
  if (isFront(definition)) {
    const { front: designs = [], knee = 0 } = (result ?? {}) as Partial<NamedFront>;
    const front = await frontReport(result as NamedFront | undefined, definition, runs, warnings, tally);
    return page(title, front, await sweepsAt(designs.at(knee)?.x, "knee"), failures(runs));
  }
  if (definition.kind !== "optimize") {
    const [headline, ...rest] = result ? decisionLines(result, definition) : ["There is no answer yet."];
    const outlook = result?.stopReason === "budget" && paragraph("More budget would make the answer surer.");
    const explanation = result && decisionSection(result, definition, strategy, runs);
    return page(
      title,
      markup`<p class="answer">${headline}</p>`,
      warnings,
      rest.map((line) => paragraph(line)),
      outlook,
      tally,
      explanation,
      failures(runs),
    );
  }
  const limits = await limitsOf(definition as Definition, runs);
  const record = new SearchRecord(definition as Definition, runs, result as NamedResult | undefined, limits);
  const failed = failures(runs, () => failurePlots(record));
  if (seeksPosterior(contents))
    return page(title, await posteriorReport(record, strategy, prediction, warnings, tally), failed);
  const fit = calibrationSections(record.result ?? {}, record.definition);
  const closing = [verdict(record, strategy), tally];
  return page(
    title,
    opening(record, strategy, warnings),
    fit ? [fit, section("The loss and the budget", closing)] : closing,
    await (record.result ? sweepsAt(record.result.x, "answer") : sweepsAt(record.bestRun?.parameters, "best run")),
    ...[outputsAtAnswer, limitSection, optima, progress, places, effects, noiseLevel].map((part) => part(record)),
    failed,
  );
}
