// A method that ignores the domain asks for different points that are run at the same one.
// Without noise, or with the same seed, the answer is known already.
import type { Domain } from "../../core/space/domain.js";
import type { Noise, Outcome, Point } from "../../core/protocol.js";
import { distinct } from "../../core/numerics/vectors.js";
import { relayed, type Plan } from "../../run/task.js";

/** After so many batches in a row that cost nothing, runs are made regardless: only the budget ends some methods. */
const MOST_IDLE = 200;

export function withoutRepeats<Result>(plan: Plan<Result>, domain: Domain, noise: Noise): Plan<Result> {
  if (domain.isPlain || noise === "white") return plan;
  const known = new Map<string, Outcome>();
  let idle = 0;
  return relayed(plan, function* ({ requests, ...batch }) {
    const runsOf = (x: Point, replications: readonly number[]) => {
      const place = String(domain.snap(x));
      return replications.map((replication) => ({
        x,
        replication,
        key: noise === "none" ? place : `${place} ${batch.stream} ${replication}`,
      }));
    };
    const wanted = requests.map(({ x, replications }) => runsOf(x, replications));
    const unknown = distinct(wanted.flat(), ({ key }) => key).filter(({ key }) => !known.has(key));
    idle = unknown.length > 0 ? 0 : idle + 1;
    const made = idle > MOST_IDLE ? wanted.flat().slice(0, 1) : unknown;
    const outcomes = yield {
      ...batch,
      requests: made.map(({ x, replication }) => ({ x, replications: [replication] })),
    };
    made.forEach(({ key }, k) => known.set(key, outcomes[k][0]));
    return wanted.map((runs) => runs.map(({ key, replication }) => ({ ...known.get(key)!, replication })));
  });
}
