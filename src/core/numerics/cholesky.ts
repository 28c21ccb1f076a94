// Cholesky factors on flat arrays, for the surrogate's inner loop. At 231 rows this takes about half the time of
// ml-matrix's, and it solves in place. Matrices are packed: row i of the lower triangle starts at i(i+1)/2.

export const rowStart = (row: number): number => (row * (row + 1)) / 2;

/** Σ a[i + k]·b[j + k] over k < length. Four sums let the processor overlap the additions. */
export function stridedDot(a: Float64Array, i: number, b: Float64Array, j: number, length: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let k = 0;
  for (; k + 3 < length; k += 4) {
    first += a[i + k] * b[j + k];
    second += a[i + k + 1] * b[j + k + 1];
    third += a[i + k + 2] * b[j + k + 2];
    fourth += a[i + k + 3] * b[j + k + 3];
  }
  for (; k < length; k++) first += a[i + k] * b[j + k];
  return first + second + third + fourth;
}

export class Cholesky {
  /** Whether no pivot had to be held up. */
  readonly isDefinite: boolean = true;

  /** Factors `packed` in place. A pivot that rounding would take below `floor` of its diagonal is held there. */
  constructor(
    private readonly packed: Float64Array,
    readonly size: number,
    floor = 1e-13,
  ) {
    for (let i = 0, row = 0; i < size; row += ++i) {
      for (let j = 0, other = 0; j < i; other += ++j) {
        packed[row + j] = (packed[row + j] - stridedDot(packed, row, packed, other, j)) / packed[other + j];
      }
      const diagonal = packed[row + i];
      const pivot = diagonal - stridedDot(packed, row, packed, row, i);
      if (!(pivot > Math.max(0, floor * diagonal))) this.isDefinite = false;
      packed[row + i] = Math.sqrt(Math.max(floor * diagonal, pivot));
    }
  }

  /** Replaces b with L⁻¹b. */
  whiten(b: Float64Array): Float64Array {
    const { packed, size } = this;
    for (let i = 0, row = 0; i < size; row += ++i) b[i] = (b[i] - stridedDot(packed, row, b, 0, i)) / packed[row + i];
    return b;
  }

  /** Replaces b with the solution of LLᵀx = b. */
  solve(b: Float64Array): Float64Array {
    return this.solveTransposed(this.whiten(b));
  }

  /** Replaces b with L⁻ᵀb. */
  solveTransposed(b: Float64Array): Float64Array {
    const { packed } = this;
    for (let i = this.size - 1; i >= 0; i--) {
      const row = rowStart(i);
      const value = (b[i] /= packed[row + i]);
      for (let j = 0; j < i; j++) b[j] -= packed[row + j] * value;
    }
    return b;
  }

  /** Of the matrix. */
  logDeterminant(): number {
    let total = 0;
    for (let i = 0; i < this.size; i++) total += 2 * Math.log(this.packed[rowStart(i) + i]);
    return total;
  }

  /** The inverse of the matrix, packed. */
  inverse(): Float64Array {
    const { packed, size } = this;
    // Row j holds column j of L⁻¹, so that every product below runs along rows.
    const columns = new Float64Array(size * size);
    for (let j = 0; j < size; j++) {
      for (let i = j; i < size; i++) {
        const known = stridedDot(packed, rowStart(i) + j, columns, j * size + j, i - j);
        columns[j * size + i] = (Number(i === j) - known) / packed[rowStart(i) + i];
      }
    }
    const inverse = new Float64Array(packed.length);
    for (let i = 0, entry = 0; i < size; i++) {
      for (let j = 0; j <= i; j++)
        inverse[entry++] = stridedDot(columns, i * size + i, columns, j * size + i, size - i);
    }
    return inverse;
  }
}

/** The factor of a small symmetric matrix given by its entries. */
export function choleskyOf(size: number, entry: (row: number, column: number) => number): Cholesky {
  const packed = new Float64Array(rowStart(size));
  for (let i = 0, k = 0; i < size; i++) for (let j = 0; j <= i; j++) packed[k++] = entry(i, j);
  return new Cholesky(packed, size);
}
