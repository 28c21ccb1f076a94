// Outbreaks at known parameters, and predictions of their last weeks from their first.
import { predict } from "../../dist/src/index.js";
import { sequence, sum } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";

/** A posterior that is known exactly, so that a prediction can be judged by itself. */
export const exactPosterior = (draws, more = {}) => ({
  draws,
  errors: {},
  isStochastic: false,
  verdict: { isTrusted: true, needsBudget: false, explainsData: true },
  ...more,
});

export const [OBSERVED_WEEKS, WEEKS] = [8, 12];

/** A chain-binomial SEIR model by days, with its onsets by weeks. `cut` acts once the data has ended. */
export function seir({ beta, first, cut }, { seed }) {
  const random = Random.from(seed);
  const population = 10_000;
  let [susceptible, exposed, infectious] = [population - first, 0, first];
  const cases = sequence(WEEKS, (week) => {
    let total = 0;
    for (let day = 0; day < 7; day++) {
      const force = (beta * (week >= OBSERVED_WEEKS ? 1 - cut : 1) * infectious) / population;
      const infections = random.binomial(susceptible, -Math.expm1(-force));
      const onsets = random.binomial(exposed, -Math.expm1(-1 / 3));
      infectious += onsets - random.binomial(infectious, -Math.expm1(-1 / 5));
      [susceptible, exposed, total] = [susceptible - infections, exposed + infections - onsets, total + onsets];
    }
    return total;
  });
  return { week: sequence(WEEKS, (week) => week), cases };
}

/** For each of `count` outbreaks at known parameters: the four weeks that followed the data, and their prediction. */
export async function outbreaks(count, { beta, first, loss }, more = {}) {
  const found = [];
  for (let seed = 1; seed <= count; seed++) {
    const truth = { beta, first, cut: 0 };
    const random = Random.from(seed, "reports");
    const { week, cases } = seir(truth, { seed: `outbreak ${seed}` });
    const reports = loss === "poisson" ? cases.map((mean) => random.poisson(mean)) : cases;
    const prediction = await predict({
      parameters: { beta: { min: 0.1, max: 1 }, first: { value: first }, cut: { value: 0 } },
      objective: seir,
      observed: {
        data: { week: week.slice(0, OBSERVED_WEEKS), cases: reports.slice(0, OBSERVED_WEEKS) },
        by: "week",
        loss,
      },
      posterior: exactPosterior([truth], { isStochastic: true }),
      budget: 100,
      seed,
      ...more,
    });
    found.push({ reports, prediction });
  }
  return found;
}

const [FIRST_CASES, PRIOR_SHAPE, PRIOR_RATE] = [5, 60, 50];

/** Each week's cases are Poisson, with a mean of `rate` times the last week's. */
function branching({ rate }, { seed }) {
  const random = Random.from(seed);
  let last = FIRST_CASES;
  return { week: sequence(WEEKS, (week) => week), cases: sequence(WEEKS, () => (last = random.poisson(rate * last))) };
}

/** As `outbreaks`, but each has a rate from a gamma prior, and is predicted from its exact gamma posterior. */
export async function branchings(count) {
  const found = [];
  for (let seed = 1; seed <= count; seed++) {
    const random = Random.from(seed, "rates");
    const { week, cases } = branching({ rate: random.gamma(PRIOR_SHAPE) / PRIOR_RATE }, { seed: `outbreak ${seed}` });
    const seen = cases.slice(0, OBSERVED_WEEKS);
    const [shape, exposure] = [PRIOR_SHAPE + sum(seen), PRIOR_RATE + FIRST_CASES + sum(seen.slice(0, -1))];
    const draws = sequence(400, () => ({ rate: random.gamma(shape) / exposure }));
    const prediction = await predict({
      parameters: { rate: { min: 0.1, max: 3 } },
      objective: branching,
      observed: { data: { week: week.slice(0, OBSERVED_WEEKS), cases: seen }, by: "week" },
      posterior: exactPosterior(draws, { isStochastic: true }),
      budget: 100,
      seed,
    });
    found.push({ reports: cases, prediction });
  }
  return found;
}

/** For each of the four weeks, the share of the outbreaks whose reports lay within this band. */
export const coverageOf = (found, band = "interval") =>
  sequence(WEEKS - OBSERVED_WEEKS, (k) => {
    const holds = ({ reports, prediction }) => {
      const [[low, high], value] = [
        prediction.scenarios.baseline.cases[OBSERVED_WEEKS + k][band],
        reports[OBSERVED_WEEKS + k],
      ];
      return low <= value && value <= high;
    };
    return found.filter(holds).length / found.length;
  });
