import { checkCount, checkFinite } from "../checks.js";

/** A matrix, or its rows. */
export type MatrixLike = Matrix | readonly ArrayLike<number>[];

/** A matrix of fixed size. Only the constructor and the static methods allocate. */
export class Matrix {
  readonly rows: number;
  readonly columns: number;
  /** The entries, row after row. */
  readonly data: Float64Array;

  /** A matrix of zeros. */
  constructor(rows: number, columns: number) {
    this.rows = checkCount("rows", rows, 0);
    this.columns = checkCount("columns", columns, 0);
    this.data = new Float64Array(rows * columns);
  }

  /** A copy of `source`. Ragged rows and non-finite entries are refused under `name`. */
  static from(source: MatrixLike, name = "the matrix"): Matrix {
    const whole = source instanceof Matrix;
    if (!whole && typeof source?.[0]?.length !== "number") {
      throw new RangeError(`${name} must be a Matrix or an array of rows`);
    }
    const copy = whole
      ? new Matrix(source.rows, source.columns)
      : new Matrix(source.length, source[0].length);
    for (let i = 0; i < copy.rows; i++) {
      if (!whole && source[i]?.length !== copy.columns) {
        throw new RangeError(`the rows of ${name} differ in length`);
      }
      for (let j = 0; j < copy.columns; j++) {
        copy.set(i, j, checkFinite(`${name}[${i}][${j}]`, whole ? source.get(i, j) : source[i][j]));
      }
    }
    return copy;
  }

  static diagonal(entries: ArrayLike<number>): Matrix {
    const matrix = new Matrix(entries.length, entries.length);
    for (let i = 0; i < entries.length; i++) matrix.set(i, i, entries[i]);
    return matrix;
  }

  static identity(size: number): Matrix {
    return Matrix.diagonal(new Float64Array(size).fill(1));
  }

  get(row: number, column: number): number {
    return this.data[row * this.columns + column];
  }

  set(row: number, column: number, value: number): void {
    this.data[row * this.columns + column] = value;
  }

  /** Copies another matrix into this one, with its top left corner at `row` and `column`. */
  place(block: Matrix, row = 0, column = 0): this {
    const { data, columns } = this;
    if (row + block.rows > this.rows || column + block.columns > columns) return this.fill(NaN);
    const { data: entries, columns: width } = block;
    const count = entries.length;
    if (width === columns) data.set(entries, row * columns);
    for (
      let from = 0, to = row * columns + column;
      width < columns && from < count;
      to += columns - width
    ) {
      const end = from + width;
      while (from < end) data[to++] = entries[from++];
    }
    return this;
  }

  /** Fills this matrix from the block of `source` whose top left corner is at `row` and `column`. */
  take(source: Matrix, row = 0, column = 0): this {
    const { data, rows, columns } = this;
    if (row + rows > source.rows || column + columns > source.columns) return this.fill(NaN);
    const { data: entries, columns: width } = source;
    for (let i = 0, to = 0; i < rows; i++) {
      let from = (row + i) * width + column;
      const end = from + columns;
      while (from < end) data[to++] = entries[from++];
    }
    return this;
  }

  fill(value: number): this {
    this.data.fill(value);
    return this;
  }
}

/** A checked copy of `source`. A size that is left out may be anything. */
export function checkMatrix(
  name: string,
  source: MatrixLike,
  rows?: number,
  columns?: number,
): Matrix {
  const matrix = Matrix.from(source, name);
  const wanted = `${rows ?? matrix.rows} by ${columns ?? matrix.columns}`;
  const found = `${matrix.rows} by ${matrix.columns}`;
  if (found !== wanted) throw new RangeError(`${name} must be ${wanted}, but is ${found}`);
  return matrix;
}
