// The tuned constants of the search through formulas. docs/formula-search.md gives the reason for each.
export const TUNING = {
  // The model
  triesScales: true,
  nearRuns: 4,
  residuals: 24,
  learnsSpread: true,
  builds: 400,
  blur: 0.15,
  // The region
  firstRadius: 0.15,
  widestRadius: 0.25,
  goodRatio: 0.5,
  poorRatio: 0.1,
  growth: 2,
  shrinkage: 0.7,
  evening: 1,
  leastClarity: 1.5,
  reach: 2.5,
  leastPivot: 0.15,
  roundSize: 0.5,
  // Limits
  penalty: 4,
  // Other basins
  settledShare: 0.01,
  explores: true,
};

/** Each heuristic, with the values that switch it off. */
export const ABLATIONS: Record<string, Partial<typeof TUNING>> = {
  "scales of outputs": { triesScales: false },
  "runs along lacking directions": { reach: Infinity, leastPivot: 1e-9 },
  "evening the axes": { evening: 0 },
  "widening in noise": { leastClarity: 0 },
  "noise that changes with the design": { learnsSpread: false },
  "other basins": { explores: false },
};
