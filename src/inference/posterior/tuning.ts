// The posterior's tuned constants. docs/posterior-method.md says where each acts.

export const TUNING = {
  /** Runs are placed by the likelihood to this power, which is wider than the posterior, so its tails are modelled too. */
  power: 0.5,
  /** The share of the budget that is drawn from the prior. */
  firstShare: 0.12,
  /** A wave has at least so many runs for each coordinate and two more, and there are this many waves at most. */
  waves: { runsPerCoordinate: 3, least: 3, most: { exact: 16, noisy: 10 } },
  /** The region keeps at least so many runs for each input and one more, however implausible they are. */
  leastRuns: { exact: 5, noisy: 12 },
  /** A run beyond the plausible level has the weight (that level's deficit / its own deficit) to this power. */
  decay: 2,
  /** A run's weight in an output's local regression falls by e at this multiple of the median squared distance. */
  bandwidth: 3,
  /** A count gets a chance, and not a density, if the data's is below this and this share of the runs' are 0. */
  sparse: { count: 4, zeros: 0.4 },
  /** The particles that place a wave's runs, and their moves at each step. */
  wave: { particles: 400, moves: 1.5 },
  /** The independent populations behind the draws, their least size, and their moves at each step and at the end. */
  final: { populations: 4, particles: 400, moves: 2, lastMoves: 6 },
  /** Candidates for each run of a wave. */
  candidates: 3,
} as const;
