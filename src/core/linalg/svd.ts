import { absorbWeights } from "./householder.js";
import type { Matrix } from "./matrix.js";
import type { WeightedColumns } from "./mwgs.js";
import { addIdentity } from "./products.js";

/** Convergence is quadratic, so this is far more than any finite matrix needs. */
const MOST_SWEEPS = 30;
/** The squared cosine below which two rows count as orthogonal. */
const ORTHOGONAL = 1e-30;

/** Turns two lines of a matrix, whose `count` entries lie `stride` apart, through an angle. */
function rotate(M: Matrix, a: number, b: number, stride: number, count: number, t: number): void {
  const { data } = M;
  const cosine = 1 / Math.sqrt(1 + t * t);
  const sine = t * cosine;
  for (let k = 0; k < count * stride; k += stride) {
    const first = data[a + k];
    data[a + k] = cosine * first - sine * data[b + k];
    data[b + k] = sine * first + cosine * data[b + k];
  }
}

function rowProduct({ columns, data }: Matrix, i: number, j: number): number {
  let sum = 0;
  for (let k = 0; k < columns; k++) sum += data[i * columns + k] * data[j * columns + k];
  return sum;
}

/**
 * One-sided Jacobi SVD: finds an orthogonal Θ and a D with `Θ diag(D) Θᵀ = W diag(weights) Wᵀ`,
 * without forming the product. D is in no order. `W` is overwritten.
 */
export function svd(out: WeightedColumns, W: Matrix, weights: ArrayLike<number>): WeightedColumns {
  const { rows, columns } = W;
  const squares = out.weights;
  absorbWeights(W, weights);
  addIdentity(out.W.fill(0));
  for (let i = 0; i < rows; i++) squares[i] = rowProduct(W, i, i);
  for (let sweep = 0, turned = true; turned && sweep < MOST_SWEEPS; sweep++) {
    turned = false;
    for (let i = 0; i < rows; i++) {
      for (let j = i + 1; j < rows; j++) {
        const cross = rowProduct(W, i, j);
        if (!((cross / squares[i]) * (cross / squares[j]) > ORTHOGONAL)) continue;
        const slant = (squares[j] - squares[i]) / (2 * cross);
        const tangent = (slant < 0 ? -1 : 1) / (Math.abs(slant) + Math.sqrt(1 + slant * slant));
        rotate(W, i * columns, j * columns, 1, columns, tangent);
        rotate(out.W, i, j, rows, rows, tangent);
        squares[i] = rowProduct(W, i, i);
        squares[j] = rowProduct(W, j, j);
        turned ||= tangent !== 0;
      }
    }
  }
  return out;
}
