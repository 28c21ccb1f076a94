// The outputs behind the value: what they come to at the answer, and how they stand to their limits.
import * as Plot from "@observablehq/plot";
import { showNumber } from "../../core/messages/format.js";
import { mean, quantile, standardDeviation } from "../../core/statistics/summaries.js";
import { builtKey, tolerancedIn } from "../../problem/builds/tolerances.js";
import { ANSWER, BLUE, figure, figures, ORANGE, RED, shorten, shortenMiddle } from "../figure.js";
import { paragraph, section, table, type Content } from "../html.js";
import type { JournalledLimit } from "./limits.js";
import { thin, valueScale, type SearchRecord } from "./search.js";

const MOST_OUTPUTS = 40;

export function outputsAtAnswer({ answerRuns, definition, space }: SearchRecord): Content {
  const columns = new Map<string, number[]>();
  for (const [name, value] of answerRuns.flatMap(({ outputs }) => Object.entries(outputs ?? {})))
    if (typeof value === "number" && !columns.get(name)?.push(value)) columns.set(name, [value]);
  for (const name of tolerancedIn(space)) columns.delete(builtKey(name));
  if (columns.size === 0) return undefined;
  const hasSpread = definition.noise !== "none" && answerRuns.length > 1;
  const rows = [...columns].slice(0, MOST_OUTPUTS).map(([name, values]) => {
    const [least, most] = [0, 1].map((share) => quantile(values, share));
    if (least === most) return [name, showNumber(least), ...(hasSpread ? ["0", "the same in every run"] : [])];
    const spread = [showNumber(standardDeviation(values), 2), `${showNumber(least, 4)} to ${showNumber(most, 4)}`];
    return [name, showNumber(mean(values), 4), ...(hasSpread ? spread : [])];
  });
  return section(
    "The outputs at the answer",
    table(
      [
        "Output",
        ...(hasSpread ? [`Mean of ${answerRuns.length} runs`, "Standard deviation of a run", "Range"] : ["Value"]),
      ],
      rows,
    ),
    columns.size > MOST_OUTPUTS && paragraph(`These are the first ${MOST_OUTPUTS}. runs.csv has them all.`),
  );
}

function limitPlots(limit: JournalledLimit, { answerRuns, valueName }: SearchRecord): Content {
  const readings = [...limit.readings];
  if (readings.length === 0) return undefined;
  // A bound that moves with the parameters cannot be drawn as one line.
  const isFixed = readings.every(([, { bound }]) => bound === readings[0][1].bound);
  const [bound, label] = isFixed ? [readings[0][1].bound, shorten(limit.name, 40)] : [0, "excess over the limit"];
  const all = readings.map(([run, { level, excess }]) => ({
    run,
    level: isFixed ? level : excess,
    colour: limit.isMetBy([run]) ? BLUE : RED,
  }));
  // Values that are drawn at the edge must stay on their own side of the limit.
  const levels = valueScale(
    all.map(({ level }) => level),
    label,
    [bound],
  );
  const values = valueScale(
    all.map(({ run }) => run.value!),
    valueName,
    answerRuns.map(({ value }) => value),
  );
  const place = ({ run, level, colour }: (typeof all)[number]) => ({
    id: run.id,
    value: values.limit(run.value!),
    level: levels.limit(level),
    colour,
  });
  const own = new Set<unknown>(answerRuns);
  const there = all.filter(({ run }) => own.has(run));
  const answer = there.length > 0 && [
    values.limit(mean(there.map(({ run }) => run.value!))),
    levels.limit(mean(there.map(({ level }) => level))),
  ];
  const dots = (x: string) =>
    Plot.dot(thin(all, 800).map(place), { x, y: "level", fill: "colour", r: 2, fillOpacity: 0.6 });
  const line = () => Plot.ruleY([bound], { strokeDasharray: "4 3" });
  const key = [
    ["within", BLUE],
    ["beyond", RED],
    ["limit", "black"],
  ] as const;
  const title = shortenMiddle(limit.text, 60);
  return [
    figure(`${title}: runs in order`, { key, x: { label: "run" }, y: levels.scale, marks: [dots("id"), line()] }),
    figure(`${title}: against the ${valueName}`, {
      key: answer ? [...key, ["answer", ORANGE]] : key,
      x: values.scale,
      y: levels.scale,
      marks: [dots("value"), line(), Plot.dot(answer ? [answer] : [], ANSWER)],
    }),
  ];
}

export function limitSection(record: SearchRecord): Content {
  const { limits, infeasible, successes, definition } = record;
  if (limits.length === 0 || successes.length === 0) return undefined;
  const tally = `${infeasible.size} of ${successes.length} runs were at points that ${definition.noise === "none" ? "are" : "look"} infeasible. `;
  const note =
    definition.noise !== "none" &&
    "A limit holds for the mean, so a point counts as infeasible if the mean of its runs misses one. Single runs may lie beyond a limit even at the answer. ";
  return section(
    "Limits",
    paragraph(tally, note, "Extreme values are drawn at the edge."),
    figures(limits.slice(0, MOST_OUTPUTS / 2).map((limit) => limitPlots(limit, record))),
  );
}
