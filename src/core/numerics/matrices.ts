// ml-matrix's decompositions, with their traps contained.
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from "ml-matrix";
import { sequence, type Vector } from "./vectors.js";

export type Rows = readonly (readonly number[])[];

/** Eigenvalues of a symmetric matrix in ascending order, each with its unit eigenvector. */
export function symmetricEigen(matrix: Rows): { values: number[]; vectors: number[][] } {
  // The decomposition never returns on NaN.
  if (!matrix.every((row) => row.every(Number.isFinite))) throw new Error("A matrix has a non-finite entry.");
  const decomposition = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const columns = decomposition.eigenvectorMatrix;
  return { values: decomposition.realEigenvalues, vectors: sequence(matrix.length, (j) => columns.getColumn(j)) };
}

/** Least-squares coefficients, or undefined where the rows do not determine them. */
export function leastSquares(rows: readonly Vector[], targets: Vector): number[] | undefined {
  const size = rows[0].length;
  const gram = sequence(size, () => new Float64Array(size));
  const moments = new Float64Array(size);
  rows.forEach((row, k) => {
    for (let i = 0; i < size; i++) {
      moments[i] += row[i] * targets[k];
      const [line, factor] = [gram[i], row[i]];
      for (let j = 0; j <= i; j++) line[j] += factor * row[j];
    }
  });
  // The decomposition demands exact symmetry.
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) gram[j][i] = gram[i][j];
  const cholesky = new CholeskyDecomposition(new Matrix(gram));
  const factor = cholesky.lowerTriangularMatrix;
  const determined = gram.every((line, i) => factor.get(i, i) > 1e-6 * Math.sqrt(line[i]));
  if (!cholesky.isPositiveDefinite() || !determined) return undefined;
  return cholesky.solve(Matrix.columnVector(moments)).getColumn(0);
}
