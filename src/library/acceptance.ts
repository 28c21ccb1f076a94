import { z } from "zod";
import type { AcceptableSet } from "../calibration/uncertainty/acceptable.js";
import { InputError } from "../core/messages/errors.js";
import { isFeasible } from "../core/feasibility.js";
import { findingsOn, warned } from "../core/messages/findings.js";
import { showNumber } from "../core/messages/format.js";
import { Random } from "../core/statistics/random.js";
import { Space } from "../core/space/space.js";
import { quantile } from "../core/statistics/summaries.js";
import { OptionError, strictObject, validate, wholeNumber } from "../core/messages/validation.js";
import { sortedBy } from "../core/numerics/vectors.js";
import { readJournal } from "../run/journal/records.js";
import { archiveOf } from "../run/archive.js";
import { withYieldLimit, yieldOf } from "../problem/builds/yield.js";
import { parseDerived } from "../problem/formulas/derived.js";
import { constrain } from "../problem/problem.js";
import type { Definition } from "./task.js";

export interface AcceptanceOptions {
  /** The path of an optimization's journal. */
  readonly journal: string;
  /** The worst mean value of a run that is acceptable. Default: that of the best quarter of the points. */
  readonly level?: number;
  /** How many new points the classifiers judge. Default 10,000. */
  readonly candidates?: number;
}

const schema = strictObject({
  journal: z.string().min(1),
  level: z.number().optional(),
  candidates: wholeNumber(0).max(1e6).default(10_000),
});

/** The parameters that a study found good enough, with more that classifiers expect to be. It makes no runs. */
export async function findAcceptable(options: AcceptanceOptions): Promise<AcceptableSet> {
  const { journal, candidates, ...given } = validate(schema, options);
  const contents = readJournal(journal);
  if (contents.definition?.kind !== "optimize")
    throw new InputError(`${journal} is missing, or not the journal of an optimization.`);
  const definition = contents.definition as Definition;
  const space = new Space(definition.parameters);
  const derived = await parseDerived(definition, space);
  const share = definition.yield && (await yieldOf(definition.yield, space, derived));
  const { domain, limits } = withYieldLimit(await constrain(space, definition.constraints, derived), share);
  const sign = definition.goal === "maximize" ? -1 : 1;
  const runs = contents.runs
    .toSorted((a, b) => a.id - b.id)
    .map((run) => ({ ...run, point: space.encode(run.parameters) }));
  const archive = archiveOf(runs, sign, { replicationOf: ({ id }) => id });
  const usable = sortedBy(
    archive.successful().filter((site) => isFeasible(site, limits)),
    ({ mean }) => mean,
  );
  if (usable.length === 0 || space.dimension === 0)
    throw new InputError(`${journal} has no successful, feasible run at which a parameter varies.`);

  const means = usable.map(({ mean }) => mean);
  const level = given.level ?? sign * quantile(means, 0.25);
  const members = new Set(usable.filter(({ mean }) => mean <= sign * level));
  if (members.size === 0)
    throw new OptionError(["level"], `no point reached ${level}; the best had ${showNumber(sign * usable[0].mean)}.`);
  const examples = archive.sites.map((site) => ({ x: site.x, positive: members.has(site) }));
  // The classifiers' packages are slow to load.
  const { enlarge, suggestFixings } = await import("../calibration/uncertainty/acceptable.js");
  const predicted =
    candidates > 0 ? enlarge(examples, domain, candidates, Random.from(definition.seed, "acceptable")) : [];
  return {
    level,
    simulated: [...members].map(({ x, mean, count }) => ({ x: space.decode(x), value: sign * mean + 0, runs: count })),
    predicted: predicted?.map((x) => space.decode(x)) ?? [],
    suggestions: suggestFixings(examples, space),
    ...warned(
      findingsOn("study", {
        "no-classifier":
          !predicted &&
          "No classifier could tell acceptable points from the rest, so none is predicted. They learn best from a study with phase1: classification and phase2: none.",
      }),
    ),
  };
}
