// Which dose now? The second treatment of a course missed by one voxel. Usage: node examples/rollout.mjs
import { rollout } from "stillpoint";
import { radiotherapy } from "stillpoint/testfunctions";

const { start, policies, outcomes, simulate } = radiotherapy();
const state = [2, 1, 2, 2, 2].reduce((now, shift) => outcomes(now, "reactive")[shift].state, start);

const { index, pcs, qFactors, replications } = await rollout({
  actions: policies,
  outcomes: (policy) => outcomes(state, policy),
  simulate,
  indifference: 0.01,
  budget: 200_000,
});
console.table(
  policies.map((policy, k) => ({ policy, cost: qFactors[k].value.toFixed(3), trajectories: replications[k] })),
);
console.log(`Give ${policies[index]}; PCS at least ${pcs.toFixed(2)}.`);
