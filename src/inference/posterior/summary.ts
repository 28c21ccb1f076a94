// The draws in the user's parameters, and what they come to.
import { clamp, sequence } from "../../core/numerics/vectors.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Particle } from "../../core/statistics/annealing.js";
import { momentsOf, standardDeviation, summaryOf } from "../../core/statistics/summaries.js";
import type { Problem } from "../../problem/problem.js";
import type { CalibrationResult } from "../../calibration/types.js";
import type { DataModel } from "./data-model.js";
import type { FittedErrors, Posterior } from "./types.js";

const columnOf = (draws: readonly ParameterValues[], name: string) => draws.map((draw) => Number(draw[name]));

/**
 * A run fails where a derived value is not finite, so the posterior has no mass there. The surrogate blurs that edge, and
 * the particles that lie over it are left out.
 */
export function describeDraws(
  { space, derived }: Problem,
  model: DataModel,
  sampled: readonly Particle[],
  count: number,
): Omit<Posterior, "verdict"> {
  const all = sampled.map(({ place }) => {
    const values = space.decode(model.coordinates.pointOf(place));
    return { place, draw: { ...values, ...derived.at(values) } };
  });
  const possible = all.filter(({ draw }) => derived.names.every((name) => Number.isFinite(draw[name])));
  const kept = possible.length > 0 ? possible : all;
  const particles = sequence(count, (k) => kept[k % kept.length]);
  const draws = particles.map(({ draw }) => ({ ...draw }));
  const numeric = [...space.names.filter((name) => space.isNumeric(name)), ...derived.names];
  const shares = Object.entries(space.parameters).flatMap(([name, parameter]) => {
    if (!("choices" in parameter)) return [];
    const shareOf = (choice: unknown) => draws.filter((draw) => draw[name] === choice).length / draws.length;
    return [[name, Object.fromEntries(parameter.choices.map((choice) => [String(choice), shareOf(choice)]))] as const];
  });
  const errors = model.sources.flatMap((source) => {
    if (source.coordinate === undefined) return [];
    const sizes = particles.map(({ place }) => source.modelAt(model.sizesOf(place)).noise);
    const kind = source.term.isCount ? "dispersion" : "scatter";
    const fitted: FittedErrors = { kind, draws: sizes, summary: summaryOf(sizes) };
    return source.term.series.map(({ output }) => [output, fitted] as const);
  });
  return {
    draws,
    summary: Object.fromEntries(numeric.map((name) => [name, summaryOf(columnOf(draws, name))])),
    shares: Object.fromEntries(shares),
    errors: Object.fromEntries(errors),
    isStochastic: model.isStochastic,
  };
}

/** What a fit without a posterior gives to first order. */
export function uncertaintyFrom(
  { space }: Problem,
  { draws, summary, errors, verdict }: Posterior,
): Pick<CalibrationResult, "uncertainty" | "correlations" | "dispersion"> {
  const names = space.free.filter((_, i) => space.axes[i].kind !== "choice");
  const { covariance } = momentsOf(draws.map((draw) => names.map((name) => Number(draw[name]))));
  const byName = <Value>(value: (name: string, i: number) => Value) =>
    Object.fromEntries(names.map((name, i) => [name, value(name, i)]));
  const correlation = (i: number, k: number) =>
    i === k ? 1 : clamp(covariance[i][k] / Math.sqrt(covariance[i][i] * covariance[k][k]) || 0, -1, 1);
  const dispersions = Object.entries(errors)
    .filter(([, { kind }]) => kind === "dispersion")
    .map(([output, { summary: own }]) => [output, { value: own.median, interval: own.interval }] as const);
  return {
    uncertainty: byName((name) => {
      const spread = standardDeviation(columnOf(draws, name));
      const fromSimulation = spread * verdict.surrogateError || 0;
      return { standardError: spread, interval: summary[name].interval, fromData: spread, fromSimulation };
    }),
    correlations: byName((_, i) => byName((__, k) => correlation(i, k))),
    ...(dispersions.length > 0 && { dispersion: Object.fromEntries(dispersions) }),
  };
}
