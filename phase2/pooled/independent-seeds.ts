// Lets a search go on under CRN as if the noise were white, by giving every run a seed of its own.
import { Archive } from "../../src/core/archive.js";
import type { Step } from "../../src/core/protocol.js";
import type { Search } from "../../src/core/search.js";

/** Of the runs so far, it keeps one for each seed: the others would count that seed's luck again. */
export function* withIndependentSeeds(search: Search, method: (search: Search) => Step): Step {
  if (search.noise !== "crn") return yield* method(search);
  const archive = new Archive();
  const used = new Set<number>();
  let nextSeed = 0;
  for (const { x, replications, values, outputs, next } of search.archive.sites) {
    nextSeed = Math.max(nextSeed, next);
    replications.forEach((replication, k) => {
      if (used.size < used.add(replication).size)
        archive.at(x).add({ ok: true, replication: archive.at(x).next, value: values[k], outputs: outputs[k] });
    });
  }
  const step = method({ ...search, noise: "white", archive, budget: search.remaining() });
  for (let next = step.next(); !next.done;) {
    const requests = next.value;
    const made = yield requests.map(({ x, replications }) => ({ x, replications: replications.map(() => nextSeed++) }));
    const outcomes = requests.map(({ replications }, k) =>
      made[k].map((outcome, j) => ({ ...outcome, replication: replications[j] })),
    );
    requests.forEach(({ x }, k) => outcomes[k].forEach((outcome) => archive.at(x).add(outcome)));
    next = step.next(outcomes);
  }
}
