// The report of a search for trade-offs.
import { listed, showAll, showNumber, showValue } from "../../core/messages/format.js";
import { Space } from "../../core/space/space.js";
import type { JournalledRun, Json } from "../../run/journal/records.js";
import { objectiveReader, objectivesIn, type NamedFront, type StatedObjective } from "../../study/objectives.js";
import { figures, shorten } from "../figure.js";
import { markup, paragraph, section, table, type Content } from "../html.js";
import { derivedLine } from "../wording.js";
import { frontPlot, MOST_DRAWN_LARGE, pairsOf, parameterPlot, runsPlot } from "./plots.js";
import {
  bestIn,
  designRows,
  feasibilityLine,
  hasIntervals,
  headline,
  KNEE,
  MODEL,
  ownRuns,
  restsOnModel,
  showCell,
} from "./wording.js";

/** With more parameters than this, each is drawn against the first objective alone. */
const MOST_IN_GRID = 12;

function kneeSummary({ front, knee }: NamedFront, objectives: readonly StatedObjective[], definition: Json): Content {
  const design = front[knee!];
  const isAlone = front.length === 1;
  const rows = objectives.map((objective) => {
    const { name } = objective;
    const basis = { runs: ownRuns(design), model: "the model", exact: "the parameters" }[design.basis[name]];
    const best = bestIn(front, objective);
    const extreme = `${showNumber(front[best].values[name], 4)}, at design ${best + 1}`;
    return [name, showCell(design, name), basis, ...(isAlone ? [] : [extreme])];
  });
  return [
    paragraph(
      isAlone ? "It has " : `The knee is design ${knee! + 1}, ${KNEE}. It has `,
      `${showAll(design.x, 6)}. `,
      derivedLine(design, definition)?.concat(". "),
      feasibilityLine(design),
    ),
    table(
      [
        "Objective",
        `${isAlone ? "Value" : "At the knee"}${hasIntervals([design]) ? " (95% interval)" : ""}`,
        "Rests on",
        ...(isAlone ? [] : ["Best on the front"]),
      ],
      rows,
    ),
    paragraph(
      objectives.map(({ name, formula }) => name !== formula && `The objective ${name} is ${shorten(formula, 200)}. `),
    ),
  ];
}

function frontSection(result: NamedFront, objectives: readonly StatedObjective[]): Content {
  const { front } = result;
  const plots = pairsOf(objectives).map((pair) => frontPlot(result, pair, objectives));
  return section(
    "The front",
    paragraph(
      "Each dot is a design, with its number where there is room, and the orange diamond is the knee. ",
      hasIntervals(front) &&
        "The faint bars are 95% intervals for a design's true means, and may be too short to see. Where the bars of two designs overlap, the runs may not tell them apart. ",
      front.some(restsOnModel)
        ? `A filled dot rests on the design's own runs. A hollow dot rests on ${MODEL}, and is less sure. `
        : hasIntervals(front) && "Every interval rests on the design's own runs. ",
    ),
    objectives.length > 2 &&
      paragraph(
        "Each plot shows two of the objectives, so a design that looks beaten in one plot is better in an objective that is not on its axes. ",
        objectives.length === 3 && "A darker dot is better in the third objective.",
      ),
    objectives.length <= MOST_DRAWN_LARGE ? markup`<div class="wide">${plots}</div>` : figures(plots),
  );
}

function parameterSection(result: NamedFront, objectives: readonly StatedObjective[], space: Space): Content {
  const [first, ...rest] = result.front;
  const varying = space.free.filter((name) => rest.some(({ x }) => x[name] !== first.x[name]));
  const steady = space.free.filter((name) => !varying.includes(name));
  // Of two objectives, either one says where on the front a design lies.
  const against = objectives.length > 2 && varying.length <= MOST_IN_GRID ? objectives : objectives.slice(0, 1);
  const grid = (plots: Content) =>
    markup`<div class="plots ${against.length === 4 ? "four" : "medium"}">${plots}</div>`;
  const plotsOf = (name: string) => against.map((objective) => parameterPlot(result, space, name, objective));
  return section(
    "The parameters along the front",
    paragraph(
      `Each plot shows one parameter of the designs against ${against.length > 1 ? "one objective" : against[0].name}, over the parameter's whole range. `,
      "A trend shows what must change to gain in that objective. Dots along the top or the bottom may mean that a bound holds the front back. ",
      steady.length > 0 && `Every design has ${listed(steady.map((name) => `${name} = ${showValue(first.x[name])}`))}.`,
    ),
    against.length > 1 ? varying.map((name) => grid(plotsOf(name))) : grid(varying.flatMap(plotsOf)),
  );
}

function designSection(result: NamedFront, objectives: readonly StatedObjective[], space: Space): Content {
  const [header, ...rows] = designRows(result, objectives);
  const parameters = result.front.map(({ x }, k) => [rows[k][0], ...space.free.map((name) => showValue(x[name], 4))]);
  return section(
    "Every design",
    paragraph(
      "front.csv has these with all their digits. To refine one, give its number to stillpoint pick. That writes a study which improves one objective and keeps the others as limits.",
    ),
    markup`<div class="compact">${table(header, rows)}${table([header[0], ...space.free], parameters)}</div>`,
  );
}

async function runsSection(definition: Json, runs: readonly JournalledRun[]): Promise<Content> {
  const objectives = objectivesIn(definition);
  const values = runs.map(await objectiveReader(definition)).filter((run) => run !== undefined);
  if (values.length === 0) return undefined;
  return section(
    "The runs",
    paragraph(
      "Each dot is a single run, whether or not it met the constraints. With noise, the best-looking dots are partly luck, so do not choose from them. Extreme values are drawn at the edge.",
    ),
    figures(pairsOf(objectives).map((pair) => runsPlot(values, pair, objectives))),
  );
}

export async function frontReport(
  result: NamedFront | undefined,
  definition: Json,
  runs: readonly JournalledRun[],
  warnings: Content,
  tally: Content,
): Promise<Content> {
  const objectives = objectivesIn(definition);
  const space = new Space(definition.parameters as Space["parameters"]);
  const opening = [
    markup`<p class="answer">${result ? headline(result, objectives) : "There is no front yet."}</p>`,
    warnings,
  ];
  if (result?.knee === undefined) return [opening, tally, await runsSection(definition, runs)];
  return [
    opening,
    kneeSummary(result, objectives, definition),
    tally,
    result.front.length === 1
      ? await runsSection(definition, runs)
      : [
          frontSection(result, objectives),
          parameterSection(result, objectives, space),
          designSection(result, objectives, space),
        ],
  ];
}
