// What the report says of a prediction: the forecast, and each scenario beside it.
import { showAll } from "../../core/messages/format.js";
import { BASELINE, type Prediction } from "../../inference/prediction/types.js";
import {
  chosenComparisons,
  describeComparison,
  describeDifference,
  describeFollowing,
  describeRewrite,
  describeSums,
  headlines,
  showMean,
} from "./prediction-wording.js";
import type { By, CalibrationResult } from "../../calibration/types.js";
import { figures, shorten } from "../figure.js";
import { MOST_PANELS } from "../fit.js";
import { markup, paragraph, section, table, type Content } from "../html.js";
import { own } from "../wording.js";
import { fanPanels, forecastPlot, scenarioPlots, type FanPanel } from "./fans.js";

const MOST_NUMBERS = 20;
/** Every pair of five scenarios. */
const MOST_PAIRS = 10;

export interface PredictionContext {
  readonly isStochastic: boolean;
  readonly columns: CalibrationResult["columns"];
  readonly by: By | undefined;
}

/** A series that was not observed shares the name of its time with an observed one that has the same times. */
function axisNames({ series }: Prediction, { columns = {}, by }: PredictionContext): (output: string) => string {
  const timeOf = (output: string) => own(columns, output)?.time ?? (typeof by === "string" ? by : undefined);
  const times = (output: string) => String([...new Set(series[output].labels.map(({ at }) => at))]);
  return (output) => {
    const observed = [output, ...Object.keys(series)].find(
      (other) => series[other].observed && times(other) === times(output),
    );
    return (observed && timeOf(observed)) ?? (series[output].labels.at(0)?.date ? "date" : "position");
  };
}

const numbersIn = (prediction: Prediction, scenario: string) =>
  headlines(prediction, prediction.scenarios[scenario], prediction.totals[scenario]);

const UNCONDITIONED =
  "The simulator is stochastic, and each run takes a course of its own. So the bands show what could have happened at the plausible parameters, and do not follow on from the course that was observed.";

const cutNote = (shown: number, all: number, what: string) =>
  shown < all && paragraph(`These are the first ${shown} of ${all} ${what}. prediction.json has them all.`);

function forecastSection(prediction: Prediction, panels: readonly FanPanel[], isStochastic: boolean): Content {
  const { scenarios, series, runs, explained } = prediction;
  const numbers = numbersIn(prediction, BASELINE);
  const withErrors = Object.keys(series).filter((output) => series[output].hasErrors);
  return section(
    "The forecast",
    paragraph(
      `It comes from ${runs[BASELINE]} runs of the simulator at drawn parameters. `,
      panels.length > 0 &&
        "The bands hold the middle 50% and 95% of the outcomes at each time, and any dashed line is where the data ends. ",
      withErrors.length > 0 && `Those of ${withErrors.join(", ")} include the errors of observing. `,
    ),
    isStochastic && paragraph(explained ? describeFollowing(prediction) : UNCONDITIONED),
    figures(panels.slice(0, MOST_PANELS).map((panel) => forecastPlot(panel, scenarios[BASELINE]))),
    cutNote(MOST_PANELS, panels.length, "series"),
    numbers.length > 0 &&
      table(
        ["Output", "Mean of the baseline's forecast"],
        numbers.slice(0, MOST_NUMBERS).map(({ title, item }) => [title, showMean(item)]),
      ),
    cutNote(MOST_NUMBERS, numbers.length, "outputs"),
    describeSums(prediction).map((text) => paragraph(text)),
  );
}

function scenarioSection(prediction: Prediction, name: string, panels: readonly FanPanel[], most: number): Content {
  const { scenarios, differences, totalDifferences, changes } = prediction;
  const all = headlines(prediction, differences[name], totalDifferences[name]);
  const shown = all.slice(0, MOST_NUMBERS);
  const [before, after] = [BASELINE, name].map(
    (one) => new Map(numbersIn(prediction, one).map(({ title, item }) => [title, item])),
  );
  return section(
    `Scenario: ${shorten(name, 200)}`,
    paragraph(
      `It sets ${showAll(changes[name] ?? {}, 6) || "nothing"}. `,
      "Each of its runs is compared with a run of the baseline that has the same draw and seed, so a change may be clear even where the two forecasts overlap. The intervals are of the outcome, not of its average. ",
      panels.length > 0 &&
        "The figures show each forecast's median and 95% band. The changes have no errors of observing.",
    ),
    describeRewrite(prediction, name).map((text) => paragraph(text)),
    markup`<ul>${shown.map(({ title, item }) => markup`<li>On average, ${title} ${describeDifference(item, before.get(title)!)}.</li>`)}</ul>`,
    shown.length > 0 &&
      table(
        ["Output", "Mean of the baseline", `Mean of ${shorten(name, 40)}`],
        shown.map(({ title }) => [title, showMean(before.get(title)), showMean(after.get(title))]),
      ),
    cutNote(MOST_NUMBERS, all.length, "outputs"),
    figures(panels.slice(0, most).map((panel) => scenarioPlots(panel, prediction, scenarios[BASELINE], name))),
    cutNote(most, panels.length, "series"),
  );
}

function comparisonSection(prediction: Prediction): Content {
  const { shown, notes } = chosenComparisons(prediction, MOST_PAIRS);
  if (shown.length === 0) return undefined;
  return section(
    "The scenarios against each other",
    paragraph("These too are compared run by run, with the same draw and seed."),
    shown.map((comparison) => {
      const lines = describeComparison(prediction, comparison);
      return [
        paragraph(
          markup`<strong>${shorten(comparison.scenario, 60)}, against ${shorten(comparison.against, 60)}</strong>`,
        ),
        markup`<ul>${lines.slice(0, MOST_NUMBERS).map((line) => markup`<li>On average, ${line}.</li>`)}</ul>`,
        cutNote(MOST_NUMBERS, lines.length, "outputs"),
      ];
    }),
    notes.map((text) => paragraph(text)),
  );
}

export function predictionSections(prediction: Prediction, context: PredictionContext): Content {
  const panels = fanPanels(prediction, axisNames(prediction, context));
  const names = Object.keys(prediction.differences);
  const most = Math.ceil(MOST_PANELS / 2 / names.length);
  return [
    forecastSection(prediction, panels, context.isStochastic),
    names.map((name) => scenarioSection(prediction, name, panels, most)),
    comparisonSection(prediction),
  ];
}
