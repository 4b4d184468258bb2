/** Nodes along each axis. A function whose nearest singularity is one side of the box away is then good to 1e-11. */
export const CHEBYSHEV_ORDER = 18;

const NODES = Float64Array.from({ length: CHEBYSHEV_ORDER }, (_: unknown, i: number): number =>
  Math.cos((Math.PI * (i + 0.5)) / CHEBYSHEV_ORDER),
);
const SCALES = NODES.map((x: number, i: number): number =>
  NODES.reduce((product: number, y: number, j: number): number => (i === j ? product : product / (x - y)), 1),
);

/** The Lagrange polynomials at x, as products that need no division and no special case at a node. */
function lagrange(x: number, out: Float64Array): void {
  let product = 1;
  for (let i = 0; i < CHEBYSHEV_ORDER; i++) {
    out[i] = product * SCALES[i];
    product *= x - NODES[i];
  }
  product = 1;
  for (let i = CHEBYSHEV_ORDER - 1; i >= 0; i--) {
    out[i] *= product;
    product *= x - NODES[i];
  }
}

/** Smooth functions on an interval or a rectangle, known by their values at a grid of Chebyshev nodes. */
export class ChebyshevBox {
  /** A row of functions for each of `nodes()`. */
  values: Float64Array = new Float64Array(0);

  constructor(
    private readonly centre: readonly number[],
    private readonly halfWidth: readonly number[],
  ) {}

  nodes(): Float64Array {
    const { centre, halfWidth } = this;
    const dimension = centre.length;
    const nodes = new Float64Array(dimension * CHEBYSHEV_ORDER ** dimension);
    for (let a = 0, stride = 1; a < dimension; a++, stride *= CHEBYSHEV_ORDER) {
      for (let i = 0; i * dimension < nodes.length; i++) {
        nodes[i * dimension + a] = centre[a] + halfWidth[a] * NODES[Math.floor(i / stride) % CHEBYSHEV_ORDER];
      }
    }
    return nodes;
  }

  /** Adds the functions at each point to its row of `out`. */
  addAt(points: Float64Array, out: Float64Array): void {
    const { centre, halfWidth, values } = this;
    const dimension = centre.length;
    const width = values.length / CHEBYSHEV_ORDER ** dimension;
    const along = new Float64Array(CHEBYSHEV_ORDER);
    const across = dimension === 1 ? Float64Array.of(1) : new Float64Array(CHEBYSHEV_ORDER);
    for (let i = 0; i * dimension < points.length; i++) {
      lagrange((points[i * dimension] - centre[0]) / halfWidth[0], along);
      if (dimension === 2) lagrange((points[2 * i + 1] - centre[1]) / halfWidth[1], across);
      for (let k = 0; k < width; k++) out[i * width + k] += contract(values, k, width, along, across);
    }
  }
}

/** The sum of values[start + stride * (j * order + i)] * along[i] * across[j], with three partial sums to overlap. */
function contract(
  values: Float64Array,
  start: number,
  stride: number,
  along: Float64Array,
  across: Float64Array,
): number {
  let total = 0;
  for (let j = 0, at = start; j < across.length; j++) {
    let a = 0;
    let b = 0;
    let c = 0;
    for (let i = 0; i < CHEBYSHEV_ORDER; i += 3, at += 3 * stride) {
      a += along[i] * values[at];
      b += along[i + 1] * values[at + stride];
      c += along[i + 2] * values[at + 2 * stride];
    }
    total += across[j] * (a + b + c);
  }
  return total;
}
