// The draws of every two parameters. A few paths hold each panel's dots, which keeps 105 panels to a small file.
import { sequence, sortedBy } from "../../core/numerics/vectors.js";
import { Random } from "../../core/statistics/random.js";
import { momentsOf, quantile, summaryOf } from "../../core/statistics/summaries.js";
import { BLUE, shorten } from "../figure.js";
import { markup, paragraph, section, type Content } from "../html.js";
import { transformsOf, type DrawnValues } from "./quantities.js";
import { showEnds } from "./wording.js";

const MOST_PARAMETERS = 16;
const MOST_DOTS = 40_000;
/** The dots of one path do not darken each other, so density shows only with several. */
const LAYERS = 8;
/** The correlation from which a panel is tinted and its pair is named. */
const STRONG = 0.5;
const MOST_NAMED = 5;
/** In pixels. */
const [WIDTH, LARGEST_PANEL, GAP, MARGIN_LEFT, NAME_ROOM, LETTER] = [950, 280, 6, 84, 150, 7.5];

interface PairAxis {
  /** From 0 to 1, for each draw. Levels are spread a little, so that their dots do not hide each other. */
  readonly positions: readonly number[];
  readonly ticks: readonly (readonly [position: number, label: string])[];
}

function scaleOf(quantity: DrawnValues): PairAxis {
  const { draws, kind, labels, name } = quantity;
  const [to] = transformsOf(quantity);
  const random = Random.from("jitter", name);
  const reach = kind === "real" ? 0 : 0.35;
  const [least, most] = labels ? [0, labels.length - 1] : [quantile(draws, 0), quantile(draws, 1)];
  const [low, high] = [to(least - reach), to(most + reach)];
  const place = (value: number) => (high > low ? 0.04 + (0.92 * (to(value) - low)) / (high - low) : 0.5);
  const summary = summaryOf(draws);
  const ends = kind === "real" ? summary.interval : summary.interval.map(Math.round);
  const texts = showEnds({ ...summary, interval: [ends[0], ends[1]] }).slice(1);
  const ticks = labels
    ? (labels.length > 4 ? [least, most] : [...labels.keys()]).map((k) => [place(k), shorten(labels[k], 9)] as const)
    : ends.map((end, k) => [place(end), texts[k]] as const);
  return { positions: draws.map((value) => place(value + reach * (2 * random.uniform() - 1))), ticks };
}

/** On the scales that are drawn. Choices have no order, and so no correlation. */
function correlationsOf(quantities: readonly DrawnValues[]): number[][] {
  const transforms = quantities.map((quantity) => transformsOf(quantity)[0]);
  const { covariance } = momentsOf(
    quantities[0].draws.map((_, k) => quantities.map(({ draws, labels }, i) => (labels ? 0 : transforms[i](draws[k])))),
  );
  const varies = quantities.map(({ draws, labels }) => !labels && draws.some((value) => value !== draws[0]));
  return covariance.map((row, i) =>
    row.map((value, j) => (varies[i] && varies[j] ? value / Math.sqrt(row[i] * covariance[j][j]) : 0)),
  );
}

function grid(quantities: readonly DrawnValues[], correlation: (row: number, column: number) => number): Content {
  const count = quantities.length - 1;
  const step = Math.min(LARGEST_PANEL, Math.floor((WIDTH - MARGIN_LEFT) / Math.max(count, 2 + count / 2)));
  const size = step - GAP;
  const scales = quantities.map(scaleOf);
  // The draws are in random order, so the first are a fair sample.
  const dots = Math.min(quantities[0].draws.length, 1000, Math.floor((2 * MOST_DOTS) / (count * (count + 1))));
  const at = (position: number) => (position * size).toFixed(1);
  const panel = (row: number, column: number) => {
    const [x, y] = [scales[column].positions, scales[row].positions];
    const marks = sequence(dots, (k) => `M${at(x[k])} ${at(1 - y[k])}h0`);
    const paths = sequence(LAYERS, (layer) => marks.filter((_, k) => k % LAYERS === layer).join(""));
    const fill = Math.abs(correlation(row, column)) >= STRONG ? "#fdf3ea" : "none";
    return markup`<g transform="translate(${column * step} ${(row - 1) * step})"><rect width="${size}" height="${size}" fill="${fill}" stroke="#c5ccd6"/><g stroke="${BLUE}" stroke-opacity="0.35" stroke-linecap="round" stroke-width="${size > 100 ? 3 : 1.8}">${paths.map((path) => markup`<path d="${path}"/>`)}</g></g>`;
  };
  const isCramped = size < 110;
  const tickMarks = (i: number, draw: (position: number, label: string) => Content) =>
    markup`<g font-size="11">${scales[i].ticks.map(([position, label]) => draw(position, label))}</g>`;
  const name = (i: number, room: number, transform: string, anchor: string) =>
    markup`<text transform="${transform}" text-anchor="${anchor}" font-weight="600">${shorten(quantities[i].name, Math.floor(room / LETTER))}</text>`;
  const leftTick = (position: number, label: string) =>
    markup`<path d="M0 ${at(1 - position)}h-3" stroke="currentColor"/><text x="-5" y="${at(1 - position)}" dy="0.32em" text-anchor="end">${label}</text>`;
  const bottomTick = (position: number, label: string) => {
    const anchor = isCramped || position > 0.85 ? "end" : position < 0.15 ? "start" : "middle";
    const transform = isCramped ? `translate(${at(position)} 5) rotate(-90)` : `translate(${at(position)} 12)`;
    return markup`<path d="M${at(position)} 0v3" stroke="currentColor"/><text transform="${transform}" dy="0.32em" text-anchor="${anchor}">${label}</text>`;
  };
  // A narrow panel has no room for a name, so the names stand on the diagonal: above a column, at the end of its row.
  const names = quantities.map((_, i) =>
    isCramped
      ? name(i, NAME_ROOM, `translate(${i * step} ${i * step - GAP - 4})`, "start")
      : [
          i > 0 && name(i, step, `translate(${14 - MARGIN_LEFT} ${(i - 1) * step + size / 2}) rotate(-90)`, "middle"),
          i < count && name(i, step, `translate(${i * step + size / 2} ${count * step + 32})`, "middle"),
        ],
  );
  const parts = sequence(count, (k) => [
    markup`<g transform="translate(0 ${k * step})">${tickMarks(k + 1, leftTick)}</g>`,
    markup`<g transform="translate(${k * step} ${count * step - GAP})">${tickMarks(k, bottomTick)}</g>`,
    sequence(k + 1, (column) => panel(k + 1, column)),
  ]);
  const top = isCramped ? 28 : 2;
  const [width, height] = [
    MARGIN_LEFT + count * step + (isCramped ? NAME_ROOM : 8),
    top + count * step + (isCramped ? 64 : 42),
  ];
  // A narrow screen scrolls a large grid, since shrinking it would make its text unreadable.
  const style = `max-width:${width}px;min-width:${Math.round(count > 1 ? 0.75 * width : 0)}px`;
  return markup`<div class="scrolls"><svg viewBox="${-MARGIN_LEFT} ${-top} ${width} ${height}" style="${style}" fill="currentColor" font-size="12">${parts}${names}</svg></div>`;
}

export function pairsSection(quantities: readonly DrawnValues[]): Content {
  if (quantities.length < 2) return undefined;
  const correlations = correlationsOf(quantities);
  const pairs = quantities.flatMap((_, i) => sequence(i, (j) => ({ i, j, value: correlations[i][j] })));
  const ranked = sortedBy(pairs, ({ value }) => -Math.abs(value));
  const kept = [...new Set(ranked.flatMap(({ i, j }) => [j, i]))].slice(0, MOST_PARAMETERS).sort((a, b) => a - b);
  const strong = ranked.filter(({ value }) => Math.abs(value) >= STRONG);
  const named = strong
    .slice(0, MOST_NAMED)
    .map(({ i, j, value }) => `${quantities[j].name} with ${quantities[i].name} (${value.toFixed(2)})`);
  return section(
    "The parameters together",
    paragraph(
      "Each dot is a draw, and the ticks mark 95% intervals. A slanted or curved cloud means that one parameter can make up for another, and separate clouds are different explanations of the data. ",
      strong.length > 0 &&
        `A panel is tinted if its correlation is beyond ±${STRONG}${strong.length > MOST_NAMED ? ". The strongest are" : ":"} ${named.join(", ")}. `,
      kept.length < quantities.length &&
        `These are the ${kept.length} most correlated of ${quantities.length} parameters. draws.csv has them all.`,
    ),
    grid(
      kept.map((i) => quantities[i]),
      (row, column) => correlations[kept[row]][kept[column]],
    ),
  );
}
