// Constraints as users write them. Those on parameters alone hold at every run; those on outputs hold for the mean.
import { OptionError, type Path } from "../core/messages/validation.js";
import type { Domain } from "../core/space/domain.js";
import type { Space } from "../core/space/space.js";
import type { Derived } from "./formulas/derived.js";
import { outsideSelections, type Formula } from "./formulas/formula.js";
import type { Inequality } from "./formulas/scoring.js";
import { domainOf } from "./parameter-constraints.js";

const RELATION = /(<=|>=|==|=<|=>|!=|[<>=≤≥])/;

/** The sides of a comparison, with the relations between them. */
export function partsOf(text: string): string[] {
  let end = 0;
  const lengths = outsideSelections(text)
    .split(RELATION)
    .map(({ length }) => length);
  return lengths.map((length) => text.slice(end, (end += length)).trim());
}

async function chainOf(text: string, space: Space, derived: Derived, path: Path): Promise<Inequality[]> {
  const parts = partsOf(text);
  if (parts.length === 1 || parts.includes("") || parts.includes("!=")) {
    throw new OptionError(path, 'must compare two formulas with <=, >=, <, > or ==, as in "a + b <= 7".');
  }
  const sides: Formula[] = [];
  for (let k = 0; k < parts.length; k += 2) sides.push(await derived.compile(parts[k], space, path));
  return sides.slice(1).map((right, k) => {
    const sign = parts[2 * k + 1];
    const [lesser, greater] = /[>≥]/.test(sign) ? [right, sides[k]] : [sides[k], right];
    const relation = /^[<>]$/.test(sign) ? "<" : /^=+$/.test(sign) ? "==" : "<=";
    return { text: parts.slice(2 * k, 2 * k + 3).join(" "), path, lesser, greater, relation };
  });
}

export async function comparisonsOf(
  texts: readonly string[],
  space: Space,
  derived: Derived,
  path: Path = ["constraints"],
): Promise<Inequality[]> {
  const comparisons: Inequality[] = [];
  for (const [k, text] of texts.entries()) comparisons.push(...(await chainOf(text, space, derived, [...path, k])));
  return comparisons;
}

export async function parseConstraints(
  texts: readonly string[],
  space: Space,
  derived: Derived,
): Promise<{ domain: Domain; onParameters: Inequality[]; onOutputs: Inequality[] }> {
  const comparisons = await comparisonsOf(texts, space, derived);
  const usesOutputs = ({ lesser, greater }: Inequality) =>
    [...lesser.names, ...greater.names].some((name) => !space.names.includes(name));
  const onOutputs = comparisons.filter(usesOutputs);
  const equality = onOutputs.find(({ relation }) => relation === "==");
  if (equality) {
    throw new OptionError(
      equality.path,
      'an output cannot be held equal to a value. Give a range, as in "9 <= wait <= 11". If you meant a parameter, check its spelling.',
    );
  }
  const onParameters = comparisons.filter((comparison) => !usesOutputs(comparison));
  return { domain: domainOf(space, onParameters), onParameters, onOutputs };
}
