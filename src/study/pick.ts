// The text of an ordinary study that starts from one design of a front, with the other objectives as limits.
import { isMap, isNode, isScalar, isSeq, Pair, parseDocument, Scalar, stringify, visit, YAMLMap, YAMLSeq } from "yaml";
import type { Node } from "yaml";
import type { ParameterValue } from "../core/space/space.js";
import type { NamedDesign, StatedObjective } from "./objectives.js";
import type { PickedLimits } from "./picked-limits.js";

export interface PickedDesign extends PickedLimits {
  readonly number: number;
  readonly design: NamedDesign;
  /** The objective that stays one. */
  readonly kept: StatedObjective;
  /** The path of the front's journal, from the study's folder. */
  readonly journal: string;
}

/** A limit is rounded by at most this share of the objective's range on the front. */
const ROUNDING = 0.001;

/**
 * The limit lies at the worse end of the design's interval. At the estimate itself, the design's true mean would miss
 * its own limit half of the time.
 */
export function limitFor({ name, goal, formula }: StatedObjective, design: NamedDesign, front: readonly NamedDesign[]) {
  const sign = goal === "minimize" ? 1 : -1;
  const worseEnd = design.intervals[name][goal === "minimize" ? 1 : 0];
  const edge = Number.isFinite(worseEnd) ? worseEnd : design.values[name];
  const values = front.map((other) => other.values[name]);
  const range = Math.max(...values) - Math.min(...values) || Math.abs(edge) || 1;
  const step = 10 ** Math.floor(Math.log10(ROUNDING * range));
  const multiple = (count: number) => Number((count * step).toPrecision(15));
  const nearest = Math.round(edge / step);
  const bound = [multiple(nearest), multiple(nearest + sign)].find((one) => sign * one >= sign * edge) ?? edge;
  return `${formula} ${goal === "minimize" ? "<=" : ">="} ${bound}`;
}

/** Every comment in and around these nodes, so that a node which takes their place can have them. */
function commentsOf(...nodes: unknown[]): string | undefined {
  const comments: (string | null | undefined)[] = [];
  for (const node of nodes.filter(isNode))
    visit(node, { Node: (_, { commentBefore, comment }) => void comments.push(commentBefore, comment) });
  return comments.filter(Boolean).join("\n") || undefined;
}

const joined = (...comments: (string | null | undefined | false)[]) => comments.filter(Boolean).join("\n") || undefined;

/** `text` is the front's study file. What the pick does not concern stays as it was typed, with its comments. */
export function pickedStudy(
  text: string,
  { number, design, kept, limits, constraints, journal }: PickedDesign,
): string {
  // The failsafe schema reads every value as text, so that 007 is not written back as 7.
  const document = parseDocument(text, { schema: "failsafe", logLevel: "silent" });
  const root = document.contents as YAMLMap<Scalar, Node>;
  // JSON must stay JSON: its text is quoted, and it gets no comments of ours.
  const isJson = root.flow === true;
  const note = (words: string) => !isJson && ` ${words}`;
  const scalar = (value: ParameterValue) => {
    const needsQuotes = typeof value === "string" && (isJson || stringify(value, { lineWidth: 0 }) !== `${value}\n`);
    return Object.assign(new Scalar(String(value)), { type: needsQuotes ? Scalar.QUOTE_DOUBLE : Scalar.PLAIN });
  };
  const pairIn = (map: unknown, key: string) =>
    isMap<Scalar, Node>(map) ? map.items.find((pair) => isScalar(pair.key) && pair.key.value === key) : undefined;

  const objectives = pairIn(root, "objectives")!;
  const commentsOn = (name: string) => {
    const pair = pairIn(objectives.value, name);
    return commentsOf(pair?.key, pair?.value);
  };
  let last = objectives;
  /** Gives a key this value where it stands, or else adds it after the last key that was set. */
  const set = (key: string, value: Node, comment?: string | false) => {
    const pair = pairIn(root, key) ?? new Pair<Scalar, Node>(scalar(key));
    if (!root.items.includes(pair)) root.items.splice(root.items.indexOf(last) + 1, 0, pair);
    pair.key.commentBefore = joined(pair.key.commentBefore, pair.value !== value && commentsOf(pair.value), comment);
    pair.value = value;
    last = pair;
  };

  const stated = pairIn(root, "constraints")?.value;
  const list = isSeq(stated) ? stated : new YAMLSeq();
  list.flow = isJson;
  const typed = list.items;
  const dropped = commentsOf(...typed.filter((_, k) => constraints[k] === undefined));
  const items = new Map<string, Scalar>();
  for (const [k, constraint] of constraints.entries()) {
    if (constraint === undefined) continue;
    const old = typed[k];
    if (isScalar(old) && old.value === constraint) items.set(constraint, old);
    else {
      const comment = isScalar(old) && note(`was ${String(old.value).trim().replace(/\s+/g, " ")}`);
      items.set(
        constraint,
        Object.assign(scalar(constraint), { commentBefore: commentsOf(old), comment: comment || undefined }),
      );
    }
  }
  for (const [name, limit] of limits) {
    const item = items.get(limit) ?? scalar(limit);
    item.commentBefore = joined(item.commentBefore, commentsOn(name));
    item.comment ??= note(name) || undefined;
    items.set(limit, item);
  }
  list.items = [...items.values()];
  list.commentBefore = joined(list.commentBefore, dropped);

  const { key, value } = objectives;
  key.value = "objective";
  key.commentBefore = joined(key.commentBefore, value?.commentBefore, value?.comment, commentsOn(kept.name));
  objectives.value = Object.assign(scalar(kept.formula), { comment: note(kept.name) || undefined });
  set("goal", scalar(kept.goal));
  set("constraints", list, note(`The other objectives may be no worse than at design ${number} of the front.`));
  const start = new YAMLMap();
  start.items = Object.entries(design.x).map(([name, given]) => new Pair(scalar(name), scalar(given)));
  set("start", start, note(`Design ${number} of the front.`));
  set("priorRuns", scalar(journal), note("The front's runs, which cost none of this study's budget."));
  return document.toString(isJson ? { doubleQuotedAsJSON: true } : { lineWidth: 0 });
}
