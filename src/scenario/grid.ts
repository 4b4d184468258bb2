import type { Formula } from '../formula/formula.js';
import type { Domain } from '../geometry/domain.js';
import { cellCentres } from '../io/grid-file.js';
import type { GridField } from './simulation-types.js';

/** Points sampled in one call, which bounds the memory that a large grid needs. */
const BATCH = 1 << 18;

/** Every tracer on a grid of cell centres, in one pass. */
export async function sampleOnGrid(
  sample: (points: Float64Array) => Float64Array[] | Promise<Float64Array[]>,
  domain: Domain,
  [nx, ny]: readonly [number, number],
): Promise<GridField[]> {
  const x = cellCentres(domain.x, nx);
  const y = cellCentres(domain.y, ny);
  const fields: GridField[] = [];
  for (let first = 0; first < nx * ny; first += BATCH) {
    const points = new Float64Array(2 * Math.min(BATCH, nx * ny - first));
    for (let i = 0; 2 * i < points.length; i++) {
      points[2 * i] = x[(first + i) % nx];
      points[2 * i + 1] = y[Math.floor((first + i) / nx)];
    }
    for (const [tracer, values] of (await sample(points)).entries()) {
      fields[tracer] ??= { x, y, values: new Float64Array(nx * ny) };
      fields[tracer].values.set(values, first);
    }
  }
  return fields;
}

/** sum |u - exact| and sum |exact| over the cells in water. On a sphere each cell counts by its area. */
export function l1Sums(
  { x, y, values }: GridField,
  exact: Formula,
  t: number,
  onSphere: boolean,
): { difference: number; size: number } {
  const row = new Float64Array(x.length);
  let difference = 0;
  let size = 0;
  for (let j = 0; j < y.length; j++) {
    exact.evaluate({ x, y: y[j], t, u: 0 }, row, x.length);
    const area = onSphere ? Math.cos(y[j] * (Math.PI / 180)) : 1;
    for (let i = 0; i < x.length; i++) {
      const value = values[j * x.length + i];
      if (Number.isNaN(value)) continue;
      difference += area * Math.abs(value - row[i]);
      size += area * Math.abs(row[i]);
    }
  }
  return { difference, size };
}
