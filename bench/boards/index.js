// A board is a set of cases, and a way to score studies of them. Each has:
//   seeds                         how many seeds a case takes by default
//   method                        optional: whose heuristics an ablation measures on it
//   cases({ isHeldOut, data })    its cases, each with a `label`, a `problem` with a `name`, and a `budget`
//   study(library, one, seed)     one study of a case, whose `gap` is how far it ended from the best
//   clipped(gap, one)             the gap within positive limits, so that no one study rules a geometric mean
//   shares                        optional: what else a study may get right or wrong, each from 0 to 1
//   columns, cells(one, studies)  its table
//   summary(results, selection)   its score, from each case with its `studies`
import { noisyDesigns, specifications, yields } from "./designs.js";
import { fits } from "./fits.js";
import { designFronts, exactFronts, fronts } from "./fronts.js";
import { intervals } from "./intervals.js";
import { limits } from "./limits.js";
import { operations } from "./operations.js";
import { epidemics, exactPosteriors, posteriors } from "./posteriors.js";
import { large, long, second, short } from "./smooth.js";

export const BOARDS = {
  operations,
  limits,
  specifications,
  "noisy-designs": noisyDesigns,
  yields,
  fits,
  short,
  long,
  second,
  large,
  intervals,
  fronts,
  "exact-fronts": exactFronts,
  "design-fronts": designFronts,
  posteriors,
  "exact-posteriors": exactPosteriors,
  epidemics,
};

/** Those that are scored where none is named. */
export const USUAL_BOARDS = ["operations", "limits", "fits", "short", "long", "fronts", "posteriors"];
