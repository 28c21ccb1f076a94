// A series' observation errors, at all its times.
import { InputError } from "../../core/messages/errors.js";
import { indexOfLeast } from "../../core/numerics/vectors.js";
import { Random } from "../../core/statistics/random.js";
import { median } from "../../core/statistics/summaries.js";
import type { Calibration } from "../../calibration/calibration.js";
import type { Term } from "../../calibration/losses/terms.js";
import { declaredModelOf, errorKindOf } from "../posterior/likelihood/observation-errors.js";
import type { Posterior } from "../posterior/types.js";
import type { Columns, Ensemble } from "./ensemble.js";
import { spansIn } from "./running-totals.js";

export class SeriesErrors {
  private constructor(
    private readonly ensemble: Ensemble,
    private readonly term: Term,
    /** The size of the errors in each run. The runs take these in turn, as they do the draws. */
    private readonly sizes: readonly number[],
  ) {}

  /** Undefined for an output that is observed exactly, or not at all. */
  static of(ensemble: Ensemble, calibration: Calibration, posterior: Posterior): SeriesErrors | undefined {
    const { series, points, output } = ensemble;
    const term = calibration.terms.find((one) => series && one.series.includes(series));
    if (!term || !points.some(({ point }) => point.weight > 0)) return undefined;
    const kind = errorKindOf(calibration, term, posterior.isStochastic);
    if (kind === "none") return undefined;
    if (kind === "declared") return new SeriesErrors(ensemble, term, [declaredModelOf(term).noise]);
    if (!Object.hasOwn(posterior.errors, output))
      throw new InputError(`The posterior has no size for the errors of ${output}. Was it made with another loss?`);
    // JSON writes an infinite dispersion as null.
    const sizes = posterior.errors[output].draws.map((size: number | null) => size ?? Infinity);
    return new SeriesErrors(ensemble, term, sizes);
  }

  get isCount(): boolean {
    return this.term.isCount;
  }

  /** For each run, an observation of its value. `share` is the part of an observed increment that the value makes up. */
  observe(values: Float64Array, weight: number, random: Random, share = 1): Float64Array {
    const { term, sizes } = this;
    // The parts' variances add up to the whole's. Of relative errors, that makes the parts' larger.
    const point = { weight: term.loss === "lognormal" ? weight * share : weight / share };
    const models = sizes.slice(0, values.length).map((size) => term.modelOf(term.isCount ? size * share : size));
    return values.map((value, k) =>
      Number.isNaN(value)
        ? NaN
        : models[k % models.length].draw(point, term.isCount ? Math.max(0, value) : value, random),
    );
  }

  /** By scenario, as `values` are. Where a scenario has the baseline's value, it has the baseline's observation too. */
  addedTo(values: readonly Columns[], seed: number): Columns[] {
    const weights = this.weights();
    const share = this.ensemble.series!.isCumulative ? 1 / median(spansIn(this.ensemble)) : 1;
    const [baseline, ...others] = values.map((columns) => {
      // A stream of its own keeps each scenario's forecast as it is when another is added.
      const stream = Random.from(seed, "prediction errors", this.ensemble.output);
      return columns.map((column, place) => this.observe(column, weights[place], stream, share));
    });
    const paired = others.map((columns, s) =>
      columns.map((column, place) =>
        column.map((value, k) => (values[s + 1][place][k] === values[0][place][k] ? baseline[place][k] : value)),
      ),
    );
    return [baseline, ...paired];
  }

  /** Each place takes the weight, and so the standard error, of its group's nearest observation. */
  private weights(): number[] {
    const { groups, labels, points } = this.ensemble;
    const known = new Map(
      points.filter(({ point }) => point.weight > 0).map(({ place, point }) => [place, point.weight]),
    );
    const usual = median([...known.values()]);
    const weights = labels.map((_, place) => known.get(place) ?? usual);
    for (const places of groups) {
      const observed = places.filter((place) => known.has(place));
      if (observed.length === 0) continue;
      for (const place of places.filter((one) => !known.has(one))) {
        const gaps = observed.map((one) => Math.abs(labels[one].at - labels[place].at));
        weights[place] = known.get(observed[indexOfLeast(gaps)])!;
      }
    }
    return weights;
  }
}
