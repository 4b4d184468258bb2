// The textbook way, which shares nothing with the backends but the kernels' formulas: sort all distances, assemble the
// whole saddle-point system, and eliminate with pivoting.

export function randomNumbers(seed: number): () => number {
  let state = (seed * 7919 + 12345) % 2147483647;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export function randomArray(length: number, seed: number, low = 0, high = 1): Float64Array {
  const random = randomNumbers(seed);
  return Float64Array.from({ length }, () => low + (high - low) * random());
}

export function rowsOf(flat: ArrayLike<number>, width: number): number[][] {
  return Array.from({ length: flat.length / width }, (_, i) =>
    Array.from({ length: width }, (_, a) => flat[i * width + a]),
  );
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length || a.length === 0) throw new Error(`Cannot compare ${a.length} numbers with ${b.length}.`);
  return Array.from(a).reduce((largest, x, i) => Math.max(largest, Math.abs(x - b[i])), 0);
}

export const sum = (numbers: Iterable<number>) => [...numbers].reduce((total, x) => total + x, 0);

const distance = (p, q) => Math.sqrt(sum(p.map((x, a) => (x - q[a]) ** 2)));

function eliminate(rows: number[][]): number[] {
  const n = rows.length;
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[pivot][k])) pivot = i;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    for (let i = 0; i < n; i++) {
      const factor = rows[i][k] / rows[k][k];
      for (let j = k; i !== k && j <= n; j++) rows[i][j] -= factor * rows[k][j];
    }
  }
  return rows.map((row, i) => row[n] / row[i]);
}

function exponents(dimension: number, degree: number): number[][] {
  if (degree < 0) return [];
  if (dimension === 0) return [[]];
  return Array.from({ length: degree + 1 }, (_, p) =>
    exponents(dimension - 1, degree - p).map((rest) => [p, ...rest]),
  ).flat();
}

/** The value, gradient and Laplacian at the origin of the interpolant on these nodes. */
export function interpolantAtOrigin({ kernel, epsilon = 1, degree }, nodes: number[][], values: number[], smoothing?) {
  const dimension = nodes[0].length;
  const origin = nodes[0].map(() => 0);
  const radius = Math.max(...nodes.map((x) => distance(x, origin)));
  const powers = exponents(dimension, degree);
  const monomial = (x, p) => x.reduce((product, xa, a) => product * (xa / radius) ** p[a], 1);
  const solution = eliminate([
    ...nodes.map((x, i) => [
      ...nodes.map((y, j) => kernel.value(epsilon * distance(x, y)) + (i === j ? (smoothing?.[i] ?? 0) : 0)),
      ...powers.map((p) => monomial(x, p)),
      values[i],
    ]),
    ...powers.map((p) => [...nodes.map((x) => monomial(x, p)), ...powers.map(() => 0), 0]),
  ]);

  const overNodes = (term) => sum(nodes.map((x, j) => solution[j] * term(distance(x, origin), x)));
  const coefficient = (axis, order) => {
    const k = powers.findIndex((p) => p[axis] === order && sum(p) === order);
    return k < 0 ? 0 : solution[nodes.length + k] / radius ** order;
  };
  const slope = (r) => (epsilon * kernel.derivative(epsilon * r)) / r;
  const curvature = (r) => epsilon ** 2 * kernel.secondDerivative(epsilon * r);
  return {
    value: [overNodes((r) => kernel.value(epsilon * r)) + coefficient(0, 0)],
    gradient: origin.map((_, a) => overNodes((r, x) => -x[a] * slope(r)) + coefficient(a, 1)),
    laplacian: [
      overNodes((r) => curvature(r) + (dimension - 1) * slope(r)) + 2 * sum(origin.map((_, a) => coefficient(a, 2))),
    ],
  };
}

/** What `LocalInterpolator.evaluate` should give. */
export function localReference(problem, queries: Float64Array, functional = 'value'): number[] {
  const { points, values, columns, size, smoothing, tree } = problem;
  const sites = rowsOf(points, tree.dimension);
  return rowsOf(queries, tree.dimension).flatMap((query) => {
    const distances = sites.map((site) => distance(site, query));
    const nearest = [...sites.keys()].sort((i, j) => distances[i] - distances[j]).slice(0, size);
    const nodes = nearest.map((i) => sites[i].map((x, a) => x - query[a]));
    return Array.from({ length: columns }, (_, c) => {
      const data = nearest.map((i) => values[i * columns + c]);
      return interpolantAtOrigin(problem, nodes, data, smoothing && nearest.map((i) => smoothing[i]))[functional];
    }).flat();
  });
}
