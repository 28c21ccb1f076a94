// What the report says of a posterior: the verdict, the intervals, prior against posterior, and the checks.
import type { Posterior, Verdict } from "../../inference/posterior/types.js";
import { showNumber, showPercent } from "../../core/messages/format.js";
import { Space, type RangeParameter } from "../../core/space/space.js";
import { priorsOf } from "../../core/statistics/priors.js";
import type { Definition } from "../../library/task.js";
import type { Json } from "../../run/journal/records.js";
import { BLUE, legend, ORANGE } from "../figure.js";
import { markup, paragraph, section, table, type Content } from "../html.js";
import { own } from "../wording.js";
import { marginalPlot } from "./marginals.js";
import { pairsSection } from "./pairs.js";
import { derivedQuantities, errorQuantities, parameterQuantities, type DrawnValues } from "./quantities.js";
import { errorName, reservationsOf, showEnds, showShares, verdictWords } from "./wording.js";

const MOST_MARGINALS = 60;

function priorRange({ prior, kind }: DrawnValues): string {
  if (!prior) return "";
  const [low, median, high] = [0.025, 0.5, 0.975]
    .map((share) => prior.quantile(share))
    .map((value) => (kind === "real" ? value : Math.round(value)));
  return showRange(showEnds({ mean: median, median, interval: [low, high] }));
}

const showRange = ([, low, high]: readonly string[]) => (low === high ? low : `${low} to ${high}`);

function intervalTable({ summary, shares, errors }: Posterior, quantities: readonly DrawnValues[]): Content {
  const rows = quantities.flatMap((quantity) => {
    if (own(shares, quantity.name)) return [];
    const known = own(summary, quantity.name);
    const ends = known && showEnds(known);
    return [
      [quantity.name, ...(ends ? [ends[0], showRange(ends)] : ["not a finite number", ""]), priorRange(quantity)],
    ];
  });
  for (const [output, fitted] of Object.entries(errors)) {
    const ends = showEnds(fitted.summary);
    rows.push([errorName(output, fitted), ends[0], showRange(ends), ""]);
  }
  return [
    rows.length > 0 && table(["", "Median", "95% interval", "The prior's 95%"], rows),
    Object.entries(shares).map(([name, choices]) =>
      paragraph(`Shares of the draws for ${name}: ${showShares(choices)}.`),
    ),
  ];
}

function marginalSection(quantities: readonly DrawnValues[], isConstrained: boolean): Content {
  const key = [
    ["posterior", BLUE],
    ["prior", ORANGE],
  ] as const;
  return section(
    "What the data added",
    paragraph(
      "The prior is what was assumed before the data, and the posterior is what is known after it. Where the two agree, the answer rests on the prior alone. A wide prior runs off the edge of its figure. ",
      isConstrained && "The priors are shown without the constraints, which may shape a posterior as data would. ",
      quantities.length > MOST_MARGINALS && `These are the first ${MOST_MARGINALS}. draws.csv has them all.`,
    ),
    legend(key),
    markup`<div class="plots medium">${quantities.slice(0, MOST_MARGINALS).map(marginalPlot)}</div>`,
  );
}

export function checksSection({ freshRuns, surrogateError, coverage, rHat }: Verdict): Content {
  const show = (value: number, digits: number) => (Number.isFinite(value) ? showNumber(value, digits) : "unknown");
  return section(
    "How the draws were checked",
    paragraph(
      `The draws come from a surrogate, which is a statistical model of the simulator's outputs. It was tested on ${freshRuns} fresh runs at drawn parameters. No check can show that the simulator and the priors are right, and every interval assumes that they are.`,
    ),
    table(
      ["Check", "Found", "Ideal"],
      [
        ["How far the surrogate's error may move a mean, in posterior standard deviations", show(surrogateError, 2), 0],
        ...(coverage === undefined
          ? []
          : [
              [
                "How often 95% intervals held the parameters of a fresh run, taken as data",
                showPercent(coverage),
                "95%",
              ],
            ]),
        ["Disagreement between independent runs of the sampler (R-hat)", show(rHat, 4), 1],
      ],
    ),
  );
}

/** A journal keeps the priors apart from the parameters, since new priors leave its runs valid. */
function spaceWithPriors({ parameters }: Definition, { priors = {} }: Json): Space {
  const stated = priors as Record<string, RangeParameter["prior"]>;
  const entries = Object.entries(parameters).map(
    ([name, one]) => [name, { ...one, prior: own(stated, name) }] as const,
  );
  return new Space(Object.fromEntries(entries));
}

/** The report's opening, and the sections about the parameters. */
export async function posteriorSections(
  posterior: Posterior,
  definition: Definition,
  strategy: Json,
  warnings: Content,
): Promise<{ opening: Content; parameters: Content }> {
  const space = spaceWithPriors(definition, strategy);
  const priors = priorsOf(space);
  const parameters = parameterQuantities(posterior, space, priors);
  const quantities = [...parameters, ...(await derivedQuantities(posterior, definition, space, priors))];
  const { verdict, draws } = posterior;
  const isSound = verdict.isTrusted && verdict.explainsData && reservationsOf(verdict).length === 0;
  return {
    opening: [
      markup`<p class="${isSound ? "answer" : "answer warning"}">${verdictWords(verdict, posterior.isStochastic)}</p>`,
      warnings,
      paragraph(
        `The ${draws.length} draws are sets of parameters, each as plausible as the next. They are in draws.csv.`,
      ),
      intervalTable(posterior, quantities),
    ],
    parameters: [
      marginalSection([...quantities, ...errorQuantities(posterior)], (definition.constraints?.length ?? 0) > 0),
      pairsSection(parameters),
    ],
  };
}
