import { sample, type GlobalMethod } from "../src/core/search.js";

/** One run at each point of a Latin hypercube: the cheapest way to see every basin of some size. */
export const spaceFilling: GlobalMethod = function* (search) {
  const { domain, budget, batch, random } = search;
  const count = budget < batch ? budget : budget - (budget % batch);
  yield* sample(search, domain.scatter(count, random.uniform));
};
