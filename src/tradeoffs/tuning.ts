// The constants of the search for a front. docs/front-method.md explains them.
export const TUNING = {
  /** The most designs that a front reports. */
  mostDesigns: 50,
  /** The share of the runs that is spread over the whole domain first. */
  spreadShare: 0.2,
  /** That first spread has at most so many times the least number of points. */
  mostSpread: 5,
  /** The share of the runs that is kept to check the chosen designs. */
  checkShare: 0.15,
  /** Whether formulas over several outputs are searched through those outputs. */
  traces: true,
  /** With noise, that takes this share of the search's runs. */
  tracedShare: 0.7,
  /** A round adds this share of the runs so far, so the number of fits grows with the budget's logarithm. */
  roundShare: 1 / 25,
  /** A fit costs the cube of its points, so a large budget is spent on about so many, each run several times. */
  plannedPoints: 250,
  /** The most points in one fit. */
  capacity: 400,
  /** Whether an objective is also fitted by its root and its logarithm. */
  triesScales: true,
  /** A fit is also started afresh whenever its points have grown by this factor. */
  restartGrowth: 1.3,
  /** A design must meet the constraints, and be run without failing, with this chance. */
  leastChance: 0.9,
  /** That chance takes a constraint's error as so many times the model's, since the search seeks out its lucky errors. */
  constraintDoubt: 2,
  /** The reference point of the hypervolume lies so far beyond the front's worst values, in shares of its extent. */
  margin: 0.1,
  /** In choosing a run, moving an end of the front out by its whole extent is worth this share of the volume. */
  endWeight: 0.1,
};

/** Each switches one heuristic off, when it is assigned to `TUNING`. */
export const ABLATIONS: Record<string, Partial<typeof TUNING>> = {
  "searching through the outputs": { traces: false },
  "other scales": { triesScales: false },
  restarts: { restartGrowth: 0 },
  "doubt of constraints": { constraintDoubt: 1 },
  "reaching for the ends": { endWeight: 0 },
};
