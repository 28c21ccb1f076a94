// How the search went, and where its runs lie.
import * as Plot from "@observablehq/plot";
import type { Site } from "../../core/archive.js";
import { showAll, showEstimate } from "../../core/messages/format.js";
import { mean, median } from "../../core/statistics/summaries.js";
import { clamp, sequence, sortedBy } from "../../core/numerics/vectors.js";
import { ANSWER, BLUE, figure, figures, GREEN, GREY, ORANGE, PURPLE, RED, rowsOf, estimatePlot } from "../figure.js";
import { paragraph, section, table, type Content } from "../html.js";
import { thin, valueScale, type SearchRecord, type Success } from "./search.js";
import { phaseName, seeksYield } from "../wording.js";

const PHASE_COLOURS: Readonly<Record<string, string | undefined>> = {
  phase1: GREY,
  phase2: BLUE,
  enumeration: BLUE,
  choice: PURPLE,
};
const colourOf = (phase: string) => PHASE_COLOURS[phase] ?? GREEN;
const keyOf = (phases: readonly string[]) =>
  [...new Set(phases)].map((phase) => [phaseName(phase), colourOf(phase)] as const);
const INFEASIBLE = ["infeasible", "#e57373"] as const;

/** The regions of Phase II belong in the plots of the phases, not in those of the failures. */
const handed = (result: SearchRecord["result"], key: readonly (readonly string[])[]) =>
  key.some(([, colour]) => colour === RED) ? [] : (result?.regions ?? []);

export function progress({ definition, successes, valueName, infeasible }: SearchRecord): Content {
  if (successes.length === 0) return undefined;
  const { scale, limit } = valueScale(
    successes.map(({ value }) => value),
    `${valueName} of a run`,
  );
  const size = Math.max(5, Math.ceil(successes.length / 40));
  const [centreName, centreOf] = seeksYield(definition) ? ["mean", mean] : ["median", median];
  const centres = sequence(Math.floor(successes.length / size), (k) => {
    const group = successes.slice(k * size, (k + 1) * size);
    return [group[size >> 1].id, limit(centreOf(group.map(({ value }) => value)))];
  });
  const plot = figure("Runs in order", {
    key: [
      ...keyOf(successes.map(({ phase }) => phase)),
      ...(infeasible.size > 0 ? [INFEASIBLE] : []),
      [`${centreName} of ${size} runs`, "black"],
    ],
    x: { label: "run" },
    y: scale,
    marks: [
      Plot.dot(thin(successes, 1500), {
        x: "id",
        y: ({ value }: { value: number }) => limit(value),
        fill: (run: Success) => (infeasible.has(run) ? INFEASIBLE[1] : colourOf(run.phase)),
        r: 2,
        fillOpacity: 0.6,
      }),
      Plot.line(centres),
    ],
  });
  const note =
    "The local search samples around its best point, not only at it, so its runs lie somewhat off the answer's value. Extreme values are drawn at the edge.";
  return section("Progress", paragraph(note), figures([plot]));
}

/** One row for each parameter, which stays legible however many there are. */
function strips(
  title: string,
  { space, answer, result }: SearchRecord,
  sites: readonly Site[],
  colour: (site: Site) => string,
  key: (readonly [string, string])[],
) {
  const ticks = thin(sites, Math.min(400, 4000 / space.dimension)).flatMap((site) =>
    site.x.map((position, i) => ({ position, i, colour: colour(site) })),
  );
  const regions = handed(result, key).flatMap(({ x, radius }) =>
    space.encode(x).map((at, i) => ({ i, low: Math.max(0, at - radius), high: Math.min(1, at + radius) })),
  );
  return figure(title, {
    ...rowsOf(space.free),
    key: [...key, ...(regions.length > 0 ? [["local search began", "#f6dcc2"] as const] : []), ["answer", ORANGE]],
    x: { label: "position in the range", domain: [0, 1], tickFormat: "%" },
    marks: [
      Plot.barX(regions, { y: "i", x1: "low", x2: "high", fill: "#f6dcc2" }),
      Plot.tickX(ticks, { x: "position", y: "i", stroke: "colour", strokeOpacity: 0.5, inset: 4 }),
      Plot.dot(answer ?? [], { x: (position: number) => position, y: (_, i) => i, ...ANSWER }),
    ],
  });
}

function map(
  title: string,
  record: SearchRecord,
  sites: readonly Site[],
  colour: (site: Site) => string,
  key: (readonly [string, string])[],
) {
  const { space, answer, result } = record;
  // Continuous parameters make the more telling map.
  const axes = sortedBy([...space.axes.keys()], (i) => Number(space.axes[i].kind !== "real")).slice(0, 2);
  const place = (x: readonly number[]) => axes.map((i) => record.coordinate(i, clamp(x[i], 0, 1)));
  const outlines = handed(result, key).map(({ x, radius }) => {
    const centre = space.encode(x);
    const rim = (angle: number) =>
      centre
        .with(axes[0], centre[axes[0]] + radius * Math.cos(angle))
        .with(axes[1], centre[axes[1]] + radius * Math.sin(angle));
    return Plot.line(
      sequence(49, (k) => place(rim((k * Math.PI) / 24))),
      { stroke: ORANGE, strokeDasharray: "4 3" },
    );
  });
  const others = (result?.candidates ?? []).slice(1).map(({ x }) => place(space.encode(x)));
  const runsAt = ({ count, failures }: Site) => count + failures;
  const shown = [...new Set([...sortedBy(sites, (site) => -runsAt(site)).slice(0, 300), ...thin(sites, 900)])];
  return figure(title, {
    key,
    x: record.scaleOf(axes[0]),
    y: record.scaleOf(axes[1]),
    marginLeft: 76,
    r: { domain: [0, Math.max(16, runsAt(shown[0]))], range: [1, 9] },
    marks: [
      Plot.dot(shown, {
        x: ({ x }: Site) => place(x)[0],
        y: ({ x }: Site) => place(x)[1],
        r: runsAt,
        fill: colour,
        fillOpacity: 0.5,
      }),
      ...outlines,
      Plot.dot(others, { ...ANSWER, fill: "white", stroke: ORANGE, strokeWidth: 2 }),
      Plot.dot(answer ? [place(answer)] : [], ANSWER),
    ],
  });
}

export function places(record: SearchRecord): Content {
  const { archive, phases, space, infeasibleSites, result } = record;
  if (space.dimension === 0 || archive.sites.length === 0) return undefined;
  const colour = (site: Site) => (infeasibleSites.has(site) ? INFEASIBLE[1] : colourOf(phases.get(site)!));
  const key = [...keyOf([...phases.values()]), ...(infeasibleSites.size > 0 ? [INFEASIBLE] : [])];
  const plots = [
    space.dimension > 1 &&
      map("Larger dots had more runs; dashes mark where the local search began", record, archive.sites, colour, [
        ...key,
        [(result?.candidates.length ?? 1) > 1 ? "answer; hollow for other optima" : "answer", ORANGE],
      ]),
    strips("Points tried, by parameter", record, archive.sites, colour, key),
  ];
  const most = archive.sites.reduce((highest, { count }) => Math.max(highest, count), 0);
  return section(
    "Where the runs went",
    paragraph(`The runs were made at ${archive.sites.length} points, with at most ${most} at one.`),
    figures(plots),
  );
}

export function failurePlots(record: SearchRecord): Content {
  const { archive, space } = record;
  const failing = archive.sites.filter(({ failures }) => failures > 0);
  if (space.dimension === 0) return undefined;
  const both = [
    ...thin(
      archive.sites.filter(({ failures }) => failures === 0),
      500,
    ),
    ...thin(failing, 400),
  ];
  const colour = ({ failures }: Site) => (failures > 0 ? RED : GREY);
  return figures([
    space.dimension > 1 &&
      map("Points with a failed run", record, both, colour, [
        ["failed", RED],
        ["worked", GREY],
      ]),
    strips("Failures, by parameter", record, failing, colour, [["failed", RED]]),
  ]);
}

export function optima({ result, valueName }: SearchRecord): Content {
  if (!result || result.candidates.length < 2) return undefined;
  const { candidates } = result;
  const [kind, kinds] = result.fit ? ["fit", "fits"] : ["optimum", "optima"];
  const names = candidates.map(
    ({ feasible }, k) => `${k === 0 ? "answer" : `${kind} ${k + 1}`}${feasible === false ? " (infeasible)" : ""}`,
  );
  // The parameters that all share tell none apart.
  const telling = Object.keys(result.x).filter((name) => candidates.some(({ x }) => x[name] !== result.x[name]));
  const rows = candidates.map((candidate, k) => [
    names[k],
    showAll(Object.fromEntries(telling.slice(0, 8).map((name) => [name, candidate.x[name]]))) +
      (telling.length > 8 ? ", …" : ""),
    showEstimate(candidate),
    candidate.runs,
  ]);
  const hasIntervals = candidates.some(({ interval }) => interval[0] < interval[1]);
  return section(
    `Other ${kinds}`,
    paragraph(
      `The search found ${candidates.length} distinct ${kinds}, which the result lists as candidates. `,
      hasIntervals && "Where intervals overlap, another may be as good as the answer.",
    ),
    table(["", "Parameters", valueName === "loss" ? "Loss" : "Value", "Runs"], rows),
    hasIntervals && figures([estimatePlot("With 95% intervals", names, candidates, 0, valueName)]),
  );
}
