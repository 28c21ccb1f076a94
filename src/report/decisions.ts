// The plot that explains each decision.
import * as Plot from "@observablehq/plot";
import { showEstimate, showNumber, showPercent } from "../core/messages/format.js";
import { sortedBy } from "../core/numerics/vectors.js";
import type { AllocateResult } from "../decisions/allocate/allocate.js";
import { Curve } from "../decisions/allocate/curve.js";
import type { RolloutResult } from "../decisions/rollout/options.js";
import type { SelectResult } from "../decisions/select.js";
import type { SizeResult } from "../decisions/size/options.js";
import type { JournalledRun, Json } from "../run/journal/records.js";
import type { AnyResult } from "../study/question.js";
import { BLUE, estimatePlot, figure, figures, GREEN, GREY, ORANGE, RED, shorten, whole } from "./figure.js";
import { paragraph, section, table, type Content } from "./html.js";
import { thin } from "./search/search.js";
import { designName, playerName, showControl } from "./wording.js";

const MOST_ROWS = 60;

function selection({ index, estimates, replications }: SelectResult, definition: Json): Content {
  const shown = sortedBy(
    [...estimates.keys()].filter((k) => estimates[k]),
    (k) => (k === index ? -Infinity : -replications[k]),
  )
    .slice(0, MOST_ROWS)
    .sort((a, b) => a - b);
  const hasLimits = estimates[index]!.probabilityFeasible !== undefined;
  const names = shown.map((k) => `design ${k}${estimates[k]!.probabilityFeasible! < 0.5 ? " (infeasible)" : ""}`);
  const rows = shown.map((k) => [
    designName(definition, k),
    showEstimate(estimates[k]!),
    replications[k],
    ...(hasLimits ? [showPercent(estimates[k]!.probabilityFeasible!)] : []),
  ]);
  const isExact = definition.noise === "none";
  const paired =
    definition.noise === "crn"
      ? " Designs were compared on shared seeds, which can separate them even where these intervals overlap."
      : "";
  return section(
    "The designs",
    paragraph(
      `Runs went to the designs that were hardest to tell apart.${paired}${shown.length < estimates.length ? " Those with the most runs are shown." : ""}`,
    ),
    figures([
      estimatePlot(
        isExact ? "Values" : "Mean values, with 95% intervals",
        names,
        shown.map((k) => estimates[k]!),
        shown.indexOf(index),
        "value",
      ),
    ]),
    table(["Design", isExact ? "Value" : "Mean value", "Runs", ...(hasLimits ? ["Probability feasible"] : [])], rows),
  );
}

function sizing({ trials, resource }: SizeResult<unknown>, definition: Json, { limit }: Json): Content {
  const colours = { feasible: GREEN, infeasible: RED, close: GREY, undecided: GREY };
  const points = trials.map(({ resource, value, interval: [low, high], verdict }) => ({
    resource,
    value,
    low,
    high,
    colour: colours[verdict],
  }));
  const isExact = definition.noise === "none";
  const plot = figure(isExact ? "Each test" : "Each test, with its 95% interval", {
    key: [
      ["feasible", GREEN],
      ["infeasible", RED],
      ["too close to call", GREY],
      ["answer", ORANGE],
    ],
    x: { label: shorten(String(definition.resource)), tickFormat: whole, inset: 12 },
    y: { label: `${isExact ? "" : "mean "}value (dashes: the limit)`, inset: 8 },
    marks: [
      Plot.ruleY([limit], { strokeDasharray: "4 3" }),
      Plot.ruleX([resource], { stroke: ORANGE, strokeOpacity: 0.4, strokeWidth: 8 }),
      Plot.ruleX(points, { x: "resource", y1: "low", y2: "high", stroke: "colour" }),
      Plot.dot(points, { x: "resource", y: "value", fill: "colour", r: 4 }),
    ],
  });
  return section(
    "The tests",
    paragraph(
      `A test stops at the first control that surely meets the limit of ${String(limit)}, so a feasible value need not be the lowest possible.`,
    ),
    figures([plot]),
    table(
      [String(definition.resource), "Control", isExact ? "Value" : "Mean value", "Verdict"],
      trials.map((trial) => [trial.resource, showControl(trial.control), showEstimate(trial), trial.verdict]),
    ),
  );
}

function allocation(
  { allocation, playerBounds }: AllocateResult,
  definition: Json,
  strategy: Json,
  runs: readonly JournalledRun[],
): Content {
  const curves = (definition.limits as number[]).map(
    (limit) => new Curve(limit, strategy.costBound as number, strategy.convex as boolean),
  );
  for (const { point, value } of runs) curves[point[0]].record(point[1], value);
  const plots = curves.slice(0, MOST_ROWS).map(({ lower, upper, values }, player) => {
    const points = [...values.keys()].map((items) => ({
      items,
      low: lower[items],
      high: upper[items],
      value: values[items],
    }));
    const known = points.filter(({ value }) => !Number.isNaN(value));
    // The bound on all costs is often far above any that was seen.
    const top = 2 * Math.max(0, ...known.map(({ value }) => value)) || Infinity;
    return figure(`${shorten(playerName(definition, player))}: ${allocation[player]}`, {
      isSmall: true,
      x: { label: "items", tickFormat: whole },
      y: { label: null },
      marks: [
        Plot.areaY(
          thin(points, 100).filter(({ high }) => high < Infinity),
          {
            x: "items",
            y1: ({ low }: { low: number }) => Math.min(low, top),
            y2: ({ high }: { high: number }) => Math.min(high, top),
            fill: "#c7dbec",
          },
        ),
        Plot.ruleX([allocation[player]], { stroke: ORANGE }),
        Plot.dot(thin(known, 100), { x: "items", y: "value", fill: BLUE, r: 2.5 }),
      ],
    });
  });
  const rows = allocation.map((items, player) => [
    playerName(definition, player),
    items,
    [...new Set(playerBounds[player].map((bound) => showNumber(bound)))].join(" to "),
  ]);
  return section(
    "The players' costs",
    paragraph(
      `Dots were evaluated. The rest of each curve lies in its band, and the orange line is the player's share.${curves.length > MOST_ROWS ? ` The first ${MOST_ROWS} are drawn.` : ""}`,
    ),
    figures(plots, true),
    table(["Player", "Items", "Cost"], rows),
  );
}

export function decisionSection(
  result: AnyResult,
  definition: Json,
  strategy: Json,
  runs: readonly JournalledRun[],
): Content {
  if (definition.kind === "select") return selection(result as SelectResult, definition);
  if (definition.kind === "size") return sizing(result as SizeResult<unknown>, definition, strategy);
  if (definition.kind === "allocate") return allocation(result as AllocateResult, definition, strategy, runs);
  const { qFactors, index } = result as RolloutResult;
  return section(
    "The actions",
    figures([
      estimatePlot(
        "Expected costs, with 95% intervals",
        qFactors.map((_, k) => `action ${k}`),
        qFactors,
        index,
        "cost",
      ),
    ]),
  );
}
