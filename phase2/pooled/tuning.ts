// The pooled method's tuned constants. Only bench/ablation.js changes them.
export const TUNING = {};

/** Each heuristic, with the values that switch it off. */
export const ABLATIONS: Record<string, Partial<typeof TUNING>> = {};
