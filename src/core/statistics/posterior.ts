// Posteriors of the means at several sites under a non-informative prior (Deng 2007, section 1.2.2).
import type { Site } from "../archive.js";
import type { Rows } from "../numerics/matrices.js";
import type { Noise } from "../protocol.js";
import type { Random } from "./random.js";
import { mean, standardDeviation } from "./summaries.js";
import { dot, sum } from "../numerics/vectors.js";

/** The normal form (1.11), or the exact Student form (1.12). */
export type PosteriorForm = "normal" | "t";

export interface PosteriorOfMeans {
  readonly means: readonly number[];
  /** The standard error of each mean; under CRN, of its difference from the anchor. */
  readonly errors: readonly number[];
  /** How many runs stand behind each error. */
  readonly counts: readonly number[];
  /** One joint draw of the means, or of those at `indices`. */
  draw(random: Random, form?: PosteriorForm, indices?: readonly number[]): number[];
  /** The covariance matrix of weighted sums of the means, with a row of `weights` for each sum. */
  covariance(weights: Rows): number[][];
}

/** Under CRN, means are measured against `anchor`, on the replications below `limit`. */
export function posteriorOf(sites: readonly Site[], noise: Noise, anchor: Site, limit = Infinity): PosteriorOfMeans {
  return noise === "crn" ? pairedPosterior(sites, anchor, limit) : independentPosterior(sites);
}

function gram(rows: Rows): number[][] {
  return rows.map((row) => rows.map((other) => dot(row, other)));
}

function independentPosterior(sites: readonly Site[]): PosteriorOfMeans {
  const means = sites.map((site) => site.mean);
  const errors = sites.map((site) => site.standardError);
  const counts = sites.map((site) => site.count);
  return {
    means,
    errors,
    counts,
    draw: (random, form, indices = [...sites.keys()]) =>
      indices.map((j) => {
        const scale = form === "t" && counts[j] > 1 ? random.studentScale(counts[j] - 1) : 1;
        return means[j] + errors[j] * scale * random.normal();
      }),
    covariance: (weights) => gram(weights.map((row) => row.map((weight, j) => weight * errors[j]))),
  };
}

/** A mean and its sampling error, written as a weight on one standard normal for each replication. */
interface Loading {
  readonly mean: number;
  readonly columns: readonly number[];
  readonly weights: readonly number[];
}

function loadingOf(columns: readonly number[], values: readonly number[]): Loading {
  const centre = mean(values);
  const divisor = Math.sqrt(values.length * Math.max(1, values.length - 1));
  return { mean: centre, columns, weights: values.map((value) => (value - centre) / divisor) };
}

/**
 * With one normal zᵢ for each replication, μ̄ + Σ zᵢ(sᵢ − μ̄)/√(N(N−1)) has covariance Σ̂/N exactly, even where Σ̂ is
 * singular. Working on differences from the anchor keeps the pairing when sites have unequal or failed runs.
 */
function pairedPosterior(sites: readonly Site[], anchor: Site, limit: number): PosteriorOfMeans {
  const columnOf = new Map<number, number>();
  const anchorValues: number[] = [];
  anchor.replications.forEach((replication, i) => {
    if (replication >= limit || (replication < 0 && limit < Infinity) || columnOf.has(replication)) return;
    columnOf.set(replication, anchorValues.length);
    anchorValues.push(anchor.values[i]);
  });
  const common = anchorValues.length > 0 ? loadingOf([...anchorValues.keys()], anchorValues) : undefined;
  const level = common?.mean ?? anchor.mean;

  const differences = sites.map((site) => {
    const columns: number[] = [];
    const values: number[] = [];
    site.replications.forEach((replication, i) => {
      const column = columnOf.get(replication);
      if (column === undefined) return;
      columns.push(column);
      values.push(site.values[i] - anchorValues[column]);
    });
    if (values.length === 0) return undefined;
    return { ...loadingOf(columns, values), error: standardDeviation(values) / Math.sqrt(values.length) };
  });
  const means = sites.map((site, j) => (differences[j] ? level + differences[j].mean : site.mean));
  const errors = sites.map((site, j) => differences[j]?.error ?? Math.hypot(site.standardError, anchor.standardError));

  return {
    means,
    errors,
    counts: sites.map((site, j) => differences[j]?.columns.length ?? site.count),
    draw(random, form, indices = [...sites.keys()]) {
      const normals = anchorValues.map(() => random.normal());
      const scale = form === "t" && normals.length > 1 ? random.studentScale(normals.length - 1) : 1;
      const shift = ({ columns, weights }: Loading) => {
        let total = 0;
        for (let i = 0; i < columns.length; i++) total += weights[i] * normals[columns[i]];
        return total;
      };
      const shared = common ? shift(common) : 0;
      return indices.map((j) => {
        const own = differences[j] ? shift(differences[j]) : errors[j] * random.normal();
        return means[j] + scale * (shared + own);
      });
    },
    covariance: (weights) =>
      gram(
        weights.map((row) => {
          const loads = anchorValues.map(() => 0);
          const add = (loading: Loading | undefined, factor: number) =>
            loading?.columns.forEach((column, i) => (loads[column] += factor * loading.weights[i]));
          add(common, sum(row));
          row.forEach((weight, j) => add(differences[j], weight));
          return [...loads, ...row.map((weight, j) => (differences[j] ? 0 : weight * errors[j]))];
        }),
      ),
  };
}
