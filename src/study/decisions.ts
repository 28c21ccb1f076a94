// Study files that select, size or allocate.
import { z } from "zod";
import { Limit } from "../core/feasibility.js";
import type { Point } from "../core/protocol.js";
import { Space, type ParameterValue, type ParameterValues } from "../core/space/space.js";
import { OptionError, strictObject, suggest, wholeNumber } from "../core/messages/validation.js";
import { allocateShape, allocation, itemLimit } from "../decisions/allocate/allocate.js";
import { selection, selectShape } from "../decisions/select.js";
import { sizeShape } from "../decisions/size/options.js";
import { sizing } from "../decisions/size/size.js";
import { comparisonsOf } from "../problem/constraints.js";
import { parseDerived, reportingDerived } from "../problem/formulas/derived.js";
import { constraints, parameterValue } from "../problem/schema.js";
import { scoringOf, sidesOf } from "../problem/formulas/scoring.js";
import type { Question } from "./question.js";
import { fileShape } from "./schema.js";

const name = z.string();
const fixed = z
  .record(name, strictObject({ value: parameterValue }))
  .describe("Fixed values for placeholders and formulas.")
  .default({});
const ranges = (end: z.ZodNumber | z.ZodInt) => z.record(name, strictObject({ min: end, max: end }));

export const selectFile = strictObject({
  designs: z.array(z.record(name, parameterValue)).min(1).describe("Each design's values, under the same names."),
  parameters: fixed,
  constraints,
  ...fileShape,
  ...selectShape,
});

export const sizeFile = strictObject({
  resource: ranges(z.int()).describe("The one whole number to keep small."),
  control: ranges(z.number()).default({}),
  cost: z.string().min(1).describe("A formula over the resource and the controls.").optional(),
  parameters: fixed,
  ...fileShape,
  ...sizeShape,
});

export const allocateFile = strictObject({
  players: z.record(
    name,
    strictObject({ limit: itemLimit, weight: wholeNumber(1).default(1), start: wholeNumber(0).optional() }),
  ),
  parameters: fixed,
  ...fileShape,
  ...allocateShape,
});

/** The names that placeholders and formulas may use, and which of them are numbers. */
async function namesOf(
  values: Readonly<Record<string, readonly ParameterValue[]>>,
  keys: Pick<z.output<typeof selectFile>, "parameters" | "derived" | "uncertain">,
) {
  const { parameters } = keys;
  const clash = Object.keys(parameters).find((key) => Object.hasOwn(values, key));
  if (clash) throw new OptionError(["parameters", clash], "this name is used twice.");
  const varying = Object.fromEntries(Object.entries(values).map(([key, choices]) => [key, { choices }]));
  const space = new Space({ ...varying, ...parameters });
  const derived = await parseDerived(keys, space);
  return { space, derived, constants: new Space(parameters).decode([]) };
}

export async function selectQuestion(keys: z.output<typeof selectFile>): Promise<Question> {
  const { designs } = keys;
  const names = Object.keys(designs[0]);
  designs.forEach((design, index) => {
    const odd = [...names, ...Object.keys(design)].find((key) => !(key in design && key in designs[0]));
    if (odd)
      throw new OptionError(
        ["designs", index],
        `every design needs the same names, but "${odd}" is in only one of this and the first.`,
      );
  });
  const { space, derived, constants } = await namesOf(
    Object.fromEntries(names.map((key) => [key, designs.map((design) => design[key])])),
    keys,
  );
  const parameters = ([index]: Point): ParameterValues => ({ ...designs[index], ...constants });
  const comparisons = await comparisonsOf(keys.constraints ?? [], space, derived);
  const equality = comparisons.find(({ relation }) => relation === "==");
  if (equality) throw new OptionError(equality.path, "a mean cannot be held equal to a value. Give a range.");
  const sides = comparisons.map((comparison) => sidesOf(comparison, space));
  const limits = sides.map(
    ({ at }) => new Limit((outputs, x) => at(outputs, parameters(x)).reduce((lesser, greater) => lesser - greater)),
  );
  const constrained = sides.flatMap(({ outputs }) => outputs.flat());
  const scoring = await scoringOf(keys.objective, { space, derived }, ["objective"], constrained);
  const score: typeof scoring.score = (outputs, values) => {
    for (const { at } of sides) at(outputs, values);
    return scoring.score(outputs, values);
  };
  const { task, identity } = selection({ count: designs.length, limits, parameters, score }, keys);
  const meaning = { ...identity.meaning, designs, constants };
  const question = { ...identity.question, constraints: keys.constraints };
  return {
    task: reportingDerived(task, derived, ({ index }) => parameters([index])),
    identity: { ...identity, meaning, question },
    names: space.names,
    derived,
    probes: [[0], [designs.length - 1]],
    outputs: scoring.outputs,
    constrained,
  };
}

export async function sizeQuestion(keys: z.output<typeof sizeFile>): Promise<Question> {
  const [resources, controls] = [keys.resource, keys.control].map((set) =>
    Object.entries(set).map(([key, { min, max }]) => [key, [min, max]] as const),
  );
  if (resources.length !== 1)
    throw new OptionError(["resource"], "must name exactly one, as in { buses: { min: 1, max: 20 } }.");
  if (resources[0][0] in keys.control) throw new OptionError(["control", resources[0][0]], "this name is used twice.");
  const { space, derived, constants } = await namesOf(Object.fromEntries([...resources, ...controls]), keys);
  const scoring = await scoringOf(keys.objective, { space, derived }, ["objective"], ["derivative"]);
  const formula = keys.cost === undefined ? undefined : await derived.compile(keys.cost, space, ["cost"]);
  const stranger = formula?.names.find((key) => !space.names.includes(key));
  if (stranger && derived.isUncertain(stranger))
    throw new OptionError(["cost"], `must be exact, but ${stranger} is uncertain.`);
  if (stranger)
    throw new OptionError(
      ["cost"],
      `"${stranger}" is neither the resource nor a control. ${suggest(stranger, space.names)}`,
    );
  const { task, identity } = sizing(
    {
      resource: resources[0],
      controls,
      present: (values) => Object.fromEntries(controls.map(([key]) => [key, values[key]])),
      score: scoring.score,
      cost: formula && ((values) => formula.evaluate((key) => Number({ ...values, ...constants }[key]))),
    },
    keys,
  );
  const middle = Math.ceil((resources[0][1][0] + resources[0][1][1]) / 2);
  return {
    task: reportingDerived(
      { ...task, parameters: (point) => ({ ...task.parameters(point), ...constants }) },
      derived,
      ({ resource, control }) => ({ [resources[0][0]]: resource, ...control, ...constants }),
    ),
    identity: {
      ...identity,
      meaning: { ...identity.meaning, constants },
      strategy: { ...identity.strategy, cost: keys.cost },
    },
    names: space.names,
    derived,
    numberTypes: new Map([[resources[0][0], "integer"], ...controls.map(([key]) => [key, "real"] as const)]),
    probes: [
      [middle, ...controls.map(() => 0.5)],
      [controls.length > 0 ? middle : resources[0][1][0], ...controls.map(() => 0.55)],
    ],
    outputs: scoring.outputs,
    constrained: ["derivative"],
  };
}

export async function allocateQuestion(keys: z.output<typeof allocateFile>): Promise<Question> {
  const [names, players] = [Object.keys(keys.players), Object.values(keys.players)];
  if (names.length === 0) throw new OptionError(["players"], "there must be at least one.");
  const { space, derived, constants } = await namesOf({ player: names, items: [0] }, keys);
  const { score, outputs } = await scoringOf(keys.objective, { space, derived }, ["objective"]);
  const start = players.some((player) => player.start !== undefined)
    ? players.map((player) => player.start ?? 0)
    : undefined;
  const settings = {
    ...keys,
    limits: players.map(({ limit }) => limit),
    weights: players.map(({ weight }) => weight),
    start,
  };
  const { task, identity } = allocation(settings, {
    parameters: ([player, items]) => ({ player: names[player], items, ...constants }),
    score,
  });
  const meaning = { ...identity.meaning, players: names, constants };
  return {
    task,
    identity: { ...identity, meaning },
    names: space.names,
    derived,
    numberTypes: new Map([["items", "integer"]]),
    probes: [
      [0, 0],
      [0, players[0].limit],
    ],
    outputs,
    constrained: [],
  };
}
