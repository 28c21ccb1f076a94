// The states that each action may lead to.
import { inspect } from "node:util";
import { z } from "zod";
import { messageOf } from "../../core/messages/errors.js";
import { OptionError, strictObject, validate } from "../../core/messages/validation.js";
import { sum } from "../../core/numerics/vectors.js";
import type { RolloutSettings } from "./options.js";

const transitions = z
  .array(strictObject({ probability: z.number().min(0).max(1), cost: z.number().default(0), state: z.unknown() }))
  .min(1);

/** Each Q-factor is its cost now, plus its chances times the states' costs to go (5.10). */
export interface Tree {
  readonly states: readonly unknown[];
  readonly costs: readonly number[];
  readonly chances: readonly (readonly number[])[];
}

/** Unlike JSON, it sees into maps and sets. */
const contentsOf = (state: unknown) =>
  inspect(state, { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true });

export function treeOf({ actions, outcomes, scheme, stateKey = contentsOf }: RolloutSettings, sign: 1 | -1): Tree {
  const states: unknown[] = [];
  const positions = new Map<unknown, number>();
  const branches = actions.map((action, a) => {
    const given = outcomes(action);
    try {
      const list = validate(transitions, given).filter(({ probability }) => probability > 0);
      const total = sum(list.map(({ probability }) => probability));
      if (Math.abs(total - 1) > 1e-6) throw new Error(`the probabilities add up to ${total}, not 1.`);
      return list.map(({ state, ...rest }) => {
        const key = scheme === "finite-states" ? stateKey(state) : states.length;
        if (!positions.has(key)) positions.set(key, states.push(state) - 1);
        return { ...rest, position: positions.get(key)! };
      });
    } catch (error) {
      throw new OptionError(["outcomes"], `for action ${a}: ${messageOf(error).replace(/^The options/, "its result")}`);
    }
  });
  const chances = branches.map(() => states.map(() => 0));
  branches.forEach((list, a) => list.forEach(({ position, probability }) => (chances[a][position] += probability)));
  return {
    states,
    chances,
    costs: branches.map((list) => sign * sum(list.map(({ probability, cost }) => probability * cost))),
  };
}
