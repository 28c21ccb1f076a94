// A board is a set of cases, and a way to score studies of them. Each has:
//   seeds                         how many seeds a case takes by default
//   methods                       optional: named options of `optimize` to compare
//   quick                         the labels of the few cases that an ablation takes by default
//   quickSeeds                    optional: more seeds for those, where they are cheap
//   cases({ isHeldOut, nist })    its cases, each with a `label` and a `budget`
//   study(optimize, one, seed)    one study of a case, whose `gap` is how far it ended from the optimum
//   clipped(gap, one)             the gap within positive limits, so that no one study rules a geometric mean
//   columns, cells(one, studies)  its table
//   summary(results, selection)   its score, from each case with its `studies`
import { fits } from "./fits.js";
import { limits } from "./limits.js";
import { operations } from "./operations.js";
import { long, second, short } from "./smooth.js";

export const BOARDS = { operations, limits, fits, short, long, second };
