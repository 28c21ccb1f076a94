// Calibrations whose posterior is known, and a stochastic epidemic whose posterior can only be checked by simulation.
import jstat from "jstat";
import { Random } from "../../dist/src/core/statistics/random.js";

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const normalAbout = (mean, deviation) => ({
  min: mean - 5 * deviation,
  max: mean + 5 * deviation,
  prior: { normal: [mean, deviation] },
});
const lognormalAbout = (median, deviation) => ({
  min: median * Math.exp(-4 * deviation),
  max: median * Math.exp(4 * deviation),
  scale: "log",
  prior: { lognormal: [Math.log(median), deviation] },
});

/** Observations with a stated standard error. */
export const measured = (y, standardError) => ({ data: { y }, match: { y: { column: "y", standardError } } });

/** For two parameters: each one's distribution function, by summing exp(logDensity) over a fine grid. */
export function gridMarginals(parameters, logDensity, cells = 400) {
  const axes = Object.values(parameters).map(({ min, max }) =>
    times(cells, (k) => min + ((k + 0.5) * (max - min)) / cells),
  );
  const logs = axes[0].map((a) => axes[1].map((b) => logDensity(a, b)));
  const highest = Math.max(...logs.map((row) => Math.max(...row)));
  const masses = axes.map(() => Array(cells).fill(0));
  logs.forEach((row, i) =>
    row.forEach((log, k) => {
      masses[0][i] += Math.exp(log - highest);
      masses[1][k] += Math.exp(log - highest);
    }),
  );
  return Object.fromEntries(
    Object.entries(parameters).map(([name, { min, max }], i) => {
      const total = masses[i].reduce((a, b) => a + b);
      const share = (value, k) => Math.min(1, Math.max(0, ((value - min) / (max - min)) * cells - k));
      return [name, (value) => masses[i].reduce((sum, mass, k) => sum + mass * share(value, k), 0) / total];
    }),
  );
}

/** Kolmogorov and Smirnov's distance between draws and a distribution function. */
export function gapBetween(values, cdf) {
  const sorted = values.toSorted((a, b) => a - b);
  return Math.max(...sorted.map((value, k) => Math.abs(cdf(value) - (k + 0.5) / sorted.length)));
}

const squares = (y, means, deviation) =>
  y.reduce((total, value, j) => total + ((value - means[j]) / deviation) ** 2, 0);

/** A model with normal errors of a known size: stated for an exact simulator, or drawn by a stochastic one. */
function withNormalErrors(parameters, model, y, deviation, logPrior = () => 0) {
  const [first, second] = Object.keys(parameters);
  const meansOf = (x) => model(x[first], x[second]);
  const logDensity = (a, b) => logPrior(a, b) - squares(y, model(a, b), deviation) / 2;
  const noisy = (x, run) => {
    const random = new Random(run.random);
    return { y: meansOf(x).map((mean) => mean + deviation * random.normal()) };
  };
  return {
    exact: {
      study: { parameters, objective: (x) => ({ y: meansOf(x) }), observed: measured(y, deviation), noise: "none" },
      logDensity,
    },
    stochastic: { study: { parameters, objective: noisy, observed: { data: { y } } }, logDensity },
  };
}

const line = withNormalErrors(
  { a: normalAbout(0, 1), b: normalAbout(1, 0.5) },
  (a, b) => times(6, (t) => a + b * t),
  [1.2, 2.7, 3.1, 5.3, 5.9, 8.2],
  1,
  (a, b) => -(a * a) / 2 - 2 * (b - 1) ** 2,
);
const ridge = withNormalErrors(
  { a: { min: -2, max: 2 }, b: { min: -1, max: 4 } },
  (a, b) => [10 * (b - a * a), a],
  [0, 0.3],
  0.7,
);
const modes = withNormalErrors(
  { a: { min: -3, max: 3 }, b: { min: -2, max: 2 } },
  (a, b) => [a * a, b + 0.3 * a, 0.03 * a],
  [2, 0.4, 0.02],
  0.1,
);

/** The chance that each susceptible is infected in a step of Reed and Frost's chain, with recovery. */
const CHAIN = { size: 400, first: 8, steps: 12 };
const infectionChance = (beta, infected) => -Math.expm1((-beta * infected) / CHAIN.size);

function chainOf({ beta, recovery }, random) {
  let [susceptible, infected] = [CHAIN.size - CHAIN.first, CHAIN.first];
  const steps = times(CHAIN.steps, () => {
    const cases = random.binomial(susceptible, infectionChance(beta, infected));
    const recovered = random.binomial(infected, recovery);
    [susceptible, infected] = [susceptible - cases, infected + cases - recovered];
    return { cases, infected };
  });
  return { cases: steps.map(({ cases }) => cases), infected: steps.map(({ infected }) => infected) };
}

function markovChain() {
  const data = chainOf({ beta: 0.9, recovery: 0.35 }, Random.from("chain"));
  const binomial = (events, trials, chance) =>
    (events > 0 ? events * Math.log(chance) : 0) + (trials - events) * Math.log1p(-chance);
  return {
    study: {
      parameters: { beta: { min: 0.2, max: 2 }, recovery: { min: 0.1, max: 0.8 } },
      objective: (x, run) => chainOf(x, new Random(run.random)),
      observed: { data },
    },
    logDensity(beta, recovery) {
      let [susceptible, infected, total] = [CHAIN.size - CHAIN.first, CHAIN.first, 0];
      data.cases.forEach((cases, t) => {
        total += binomial(cases, susceptible, infectionChance(beta, infected));
        total += binomial(infected + cases - data.infected[t], infected, recovery);
        [susceptible, infected] = [susceptible - cases, data.infected[t]];
      });
      return total;
    },
  };
}

/** Its mean never changes, so only the correlation and the size of its steps say anything. */
function autoregression() {
  const path = ({ memory, step }, random) => {
    let level = 0;
    return times(40, () => (level = memory * level + step * random.normal()));
  };
  const y = path({ memory: 0.6, step: 1 }, Random.from("autoregression"));
  const logDensity = (memory, step) =>
    -y.length * Math.log(step) -
    squares(
      y,
      [0, ...y].map((level) => memory * level),
      step,
    ) /
      2;
  const parameters = { memory: { min: -0.95, max: 0.95 }, step: { min: 0.3, max: 3 } };
  return {
    study: { parameters, objective: (x, run) => ({ y: path(x, new Random(run.random)) }), observed: { data: { y } } },
    logDensity,
  };
}

/** Growth from a start that is up to chance, with negative binomial errors whose dispersion is fitted. */
function noisyCounts() {
  const [LUCK, counts] = [0.2, [6, 7, 13, 14, 31, 29, 66, 98, 112, 219]];
  const objective = ({ level, rate }, run) => {
    const start = level + LUCK * new Random(run.random).normal();
    return { cases: counts.map((_, t) => Math.exp(start + rate * t)) };
  };
  // The prior is flat in 1/√k, up to 3.
  const dispersions = times(60, (i) => ((i + 0.5) / 20) ** -2).map((k) => ({
    k,
    constant: counts.reduce((total, y) => total + jstat.gammaln(y + k) - jstat.gammaln(k) - jstat.gammaln(y + 1), 0),
  }));
  const known = new Map();
  const likelihoodOf = (start, rate) => {
    const key = `${start.toFixed(6)} ${rate}`;
    const means = counts.map((_, t) => Math.exp(start + rate * t));
    const logOf = (k) =>
      counts.reduce((sum, y, t) => sum - y * Math.log1p(k / means[t]) - k * Math.log1p(means[t] / k), 0);
    if (!known.has(key))
      known.set(
        key,
        dispersions.reduce((sum, { k, constant }) => sum + Math.exp(constant + logOf(k)), 0),
      );
    return known.get(key);
  };
  const lucks = times(17, (i) => (i - 8) / 2);
  return {
    study: {
      parameters: { level: { min: 0, max: 4 }, rate: { min: 0, max: 0.8 } },
      objective,
      observed: { data: { cases: counts }, loss: "negative-binomial" },
    },
    logDensity: (level, rate) =>
      Math.log(lucks.reduce((sum, z) => sum + Math.exp(-(z * z) / 2) * likelihoodOf(level + LUCK * z, rate), 0)),
  };
}

/** Each has two parameters, and its exact log density. */
export const exactProblems = {
  "line, exact": line.exact,
  "line, stochastic": line.stochastic,
  "curved ridge, exact": ridge.exact,
  "curved ridge, stochastic": ridge.stochastic,
  "two modes, exact": modes.exact,
  "two modes, stochastic": modes.stochastic,
  "Markov chain": markovChain(),
  "counts with a fitted dispersion": noisyCounts(),
  autoregression: autoregression(),
};

const POPULATION = 20_000;

/** A chain-binomial SEIR model in daily steps. Ten weeks of reported cases are observed, and four more are forecast. */
export const seir = {
  observedWeeks: 10,
  parameters: {
    R0: lognormalAbout(1.8, 0.2),
    latent: lognormalAbout(4, 0.3),
    infectious: lognormalAbout(5, 0.3),
    reported: { min: 0.02, max: 0.98, prior: { beta: [4, 6] } },
    seeded: lognormalAbout(15, 0.6),
  },
  drawPrior(random) {
    for (;;) {
      const x = Object.entries(this.parameters).map(([name, { prior }]) => {
        if (prior.lognormal) return [name, Math.exp(prior.lognormal[0] + prior.lognormal[1] * random.normal())];
        const [a, b] = prior.beta.map((shape) => random.gamma(shape));
        return [name, a / (a + b)];
      });
      if (x.every(([name, value]) => value >= this.parameters[name].min && value <= this.parameters[name].max))
        return Object.fromEntries(x);
    }
  },
  simulate({ R0, latent, infectious, reported, seeded }, random) {
    let [exposed, infected] = [0, 1 + random.poisson(seeded)];
    let susceptible = POPULATION - infected;
    const cases = times(this.observedWeeks + 4, () => {
      let onsets = 0;
      for (let day = 0; day < 7; day++) {
        const infections = random.binomial(susceptible, -Math.expm1((-R0 * infected) / infectious / POPULATION));
        const [ill, recovered] = [
          random.binomial(exposed, -Math.expm1(-1 / latent)),
          random.binomial(infected, -Math.expm1(-1 / infectious)),
        ];
        [susceptible, exposed, infected] = [
          susceptible - infections,
          exposed + infections - ill,
          infected + ill - recovered,
        ];
        onsets += ill;
      }
      return random.binomial(onsets, reported);
    });
    return { week: cases.map((_, week) => week), cases };
  },
};
