// Checks the distributions that users give, as uncertain inputs and as priors.
import { listed } from "../core/messages/format.js";
import { OptionError, type Path } from "../core/messages/validation.js";
import type { RangeParameter, Space } from "../core/space/space.js";
import { familyOf, type Distribution } from "../core/statistics/families.js";
import { statedPriors } from "../core/statistics/priors.js";
import { prior } from "./schema.js";

/** `kinds` are those that may be given. */
export function checkDistribution(given: Distribution, kinds: readonly string[], path: Path): void {
  const refuse = (problem: string) => new OptionError(path, problem);
  if (Object.values(given).filter(Boolean).length !== 1) throw refuse(`needs exactly one of ${listed(kinds)}.`);
  const { normal, lognormal, uniform, triangular, beta, gamma } = given;
  if (((normal ?? lognormal)?.[1] ?? 0) < 0) throw refuse("the standard deviation must not be negative.");
  if (uniform && uniform[0] > uniform[1]) throw refuse("must be [low, high], in that order.");
  if (triangular && (triangular[0] > triangular[1] || triangular[1] > triangular[2])) {
    throw refuse("must be [low, mode, high], in that order.");
  }
  if (beta && Math.min(...beta) <= 0) throw refuse("must be [a, b], both above 0.");
  if (gamma && Math.min(...gamma) <= 0) throw refuse("must be [shape, scale], both above 0.");
}

export function checkPrior({ min, max, prior: given }: RangeParameter, path: Path): void {
  if (!given) return;
  const refuse = (problem: string) => new OptionError(path, problem);
  checkDistribution(given, Object.keys(prior.shape), path);
  if (min === max) throw refuse(`the parameter is fixed at ${min}, so it cannot have a prior.`);
  const { support, logDensity } = familyOf(given);
  const [first, last] = support;
  if (first === last || (given.normal ?? given.lognormal)?.[1] === 0)
    throw refuse("has no spread. To hold a parameter fixed, give it a value.");
  const noMass = `has no mass between the bounds, ${min} and ${max}`;
  if (first >= max || last <= min)
    throw refuse(`${noMass}: it lies ${last < Infinity ? `between ${first} and ${last}` : `above ${first}`}.`);
  if (!Number.isFinite(logDensity(Math.max(min, first) / 2 + Math.min(max, last) / 2)))
    throw refuse("is too narrow to compute with. To hold a parameter fixed, give it a value.");
}

/** For a study in which a prior would do nothing. */
export function refusePriors(
  space: Space,
  reason = "is weighed against data, so it needs a study with observed.",
): void {
  const name = Object.keys(statedPriors(space)).at(0);
  if (name !== undefined) throw new OptionError(["parameters", name, "prior"], reason);
}
