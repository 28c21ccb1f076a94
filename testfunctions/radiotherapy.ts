// Fractionated radiotherapy on a line of 15 voxels (Deng 2007, section 5.4). The patient shifts at
// random in each of ten
// treatments. The cost is ten times the final error on the target, plus all the dose that lands outside it.
import { sequence } from "../src/core/numerics/vectors.js";

export interface Treatment {
  readonly stage: number;
  /** Delivered so far to each of the 11 target voxels, of 1 prescribed. */
  readonly dose: readonly number[];
}

const STAGES = 10;
const TARGET = 11;
const SHIFTS = [-2, -1, 0, 1, 2];
const CHANCES = [0.02, 0.08, 0.8, 0.08, 0.02];

/** How many times its even share of the missing dose each reactive policy delivers. */
const BOOSTS = { constant: 0, reactive: 1, "reactive-1.5": 1.5, "reactive-2": 2, "reactive-2.5": 2.5 };
export type DosePolicy = keyof typeof BOOSTS;

/** Adds one treatment to `dose`, and gives the dose that missed the target. */
function treat(dose: number[], stage: number, policy: DosePolicy, shift: number): number {
  const share = Math.min(1, BOOSTS[policy] / (STAGES - stage));
  const aimed = dose.map((given) => (policy === "constant" ? 1 / STAGES : share * Math.max(0, 1 - given)));
  let missed = 0;
  for (let i = 0; i < TARGET; i++) {
    if (i - shift >= 0 && i - shift < TARGET) dose[i - shift] += aimed[i];
    else missed += aimed[i];
  }
  return missed;
}

export function radiotherapy() {
  const start: Treatment = { stage: 0, dose: sequence(TARGET, () => 0) };
  return {
    start,
    stages: STAGES,
    policies: Object.keys(BOOSTS) as DosePolicy[],

    /** What one treatment by this policy may lead to. */
    outcomes: (state: Treatment, policy: DosePolicy) =>
      SHIFTS.map((shift, k) => {
        const dose = [...state.dose];
        const cost = treat(dose, state.stage, policy, shift);
        return { probability: CHANCES[k], cost, state: { stage: state.stage + 1, dose } satisfies Treatment };
      }),

    /** The cost of one course from this state to the end. */
    simulate: (state: Treatment, { random }: { random: () => number }, policy: DosePolicy = "reactive-2.5"): number => {
      const dose = [...state.dose];
      let cost = 0;
      for (let stage = state.stage; stage < STAGES; stage++) {
        let [k, draw] = [0, random()];
        while (k < SHIFTS.length - 1 && (draw -= CHANCES[k]) >= 0) k++;
        cost += treat(dose, stage, policy, SHIFTS[k]);
      }
      return dose.reduce((total, given) => total + 10 * Math.abs(given - 1), cost);
    },
  };
}
