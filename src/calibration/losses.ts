// Each loss as a deviance: its derivative by the mean μ is 2(μ − y) / variance(μ).

export interface Family {
  deviance(observed: number, mean: number): number;
  slope(observed: number, mean: number): number;
  variance(mean: number): number;
}

export const leastSquares: Family = {
  deviance: (observed, mean) => (mean - observed) ** 2,
  slope: (observed, mean) => 2 * (mean - observed),
  variance: () => 1,
};

/** A run may give 0 where a count was seen. Below this mean the deviance goes on straight, instead of to infinity. */
const LEAST_MEAN = 0.01;

/** Negative binomial, and with an infinite dispersion Poisson. */
export function counts(dispersion: number): Family {
  const variance = (mean: number) => mean + (mean * mean) / dispersion;
  const floored = (observed: number, mean: number) => Math.max(mean, LEAST_MEAN * Math.min(1, observed));
  const slope = (observed: number, mean: number) => {
    const at = floored(observed, mean);
    return observed === 0 ? (mean < 0 ? 0 : 2 / (1 + at / dispersion)) : (2 * (at - observed)) / variance(at);
  };
  return {
    deviance(observed, mean) {
      const at = floored(observed, mean);
      const own = observed > 0 ? observed * Math.log(observed / at) : 0;
      const rest =
        dispersion === Infinity
          ? at - observed
          : (observed + dispersion) * Math.log1p((at - observed) / (observed + dispersion));
      return 2 * (own + rest) + slope(observed, mean) * (mean - at);
    },
    slope,
    variance: (mean) => variance(Math.max(mean, LEAST_MEAN)),
  };
}
