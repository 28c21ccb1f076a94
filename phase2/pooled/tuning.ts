// The default search's tuned constants. docs/default-search.md gives the reason for each. Only benchmarks change them.
export const TUNING = {
  // Phase I
  modelledRuns: 28,
  spreadShare: 0.6,
  optimism: 2,
  // The model
  thoroughUpTo: 60,
  triesScales: true,
  heedsDiagnosis: true,
  firstRuns: 3,
  // Limits
  modelMargin: 2,
  confirmationMargin: 1.5,
  marginCap: 1,
  limitSignal: 0.5,
  // The step
  longestStep: 3,
  keptPromise: 0.25,
  leastReach: 0.4,
  boundShare: 0.7,
  rejectionErrors: 2,
  rejectionShrink: 0.6,
  // The region
  usesStartScale: true,
  firstRadius: 0.12,
  widestRegion: 0.15,
  leastScale: 0.05,
  stepWeight: 0.7,
  growthRate: 0.4,
  shapeRate: 0.25,
  hiddenGrowth: 1.25,
  roundSize: 0.75,
  doubtedShrinking: 0.85,
  // Other basins
  exploration: 0.25,
  runsBeforeExploring: 20,
  settledNoise: 0.5,
  challengerRadius: 0.08,
  takeoverErrors: 2,
  // Many parameters
  mostModelled: 40,
  runsToPerturb: 30,
};

/** Each heuristic, with the values that switch it off. */
export const ABLATIONS: Record<string, Partial<typeof TUNING>> = {
  "modelled Phase I": { modelledRuns: 0, spreadShare: 1 },
  "thorough small fits": { thoroughUpTo: 0 },
  "learned scale": { triesScales: false },
  "diagnosis of the noise": { heedsDiagnosis: false },
  "repeating the start": { firstRuns: 0 },
  "widening to see a limit": { limitSignal: 0 },
  "stopping short of bounds": { boundShare: 1 },
  "rejecting steps": { rejectionErrors: Infinity },
  "shortening steps": { keptPromise: -Infinity },
  "the start's scale": { usesStartScale: false },
  "widening in noise": { hiddenGrowth: 0 },
  "repeats before shrinking": { doubtedShrinking: 0 },
  "other basins": { exploration: 0 },
};
