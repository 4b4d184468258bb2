import { compassAt } from '../../geometry/surface/unit-vector.js';
import type { Points } from './cell-mesh.js';
import { RADIANS_PER_DEGREE } from './direction.js';
import type { Resampler } from './resampler.js';

/** Takes the two components at their own sites to pairs of components at the points of a grid. */
export type PairResampler = (components: readonly Float64Array[]) => Float32Array;

/** The sites of one component, or of both. */
export interface VectorSource {
  readonly sites: Points;
  /** The east and north parts of the direction of the x component. By default it is east. */
  readonly directions?: Points;
  readonly resample: Resampler;
}

/** The unit vector in space that a component lies along, three numbers for each site. */
function axesOf({ sites, directions }: VectorSource, component: number): Float32Array {
  const axes = new Float32Array(3 * sites.x.length);
  for (let site = 0; site < sites.x.length; site++) {
    const { east, north } = compassAt(sites.x[site], sites.y[site]);
    const [cos, sin] = directions ? [directions.x[site], directions.y[site]] : [1, 0];
    const [e, n] = component === 0 ? [cos, sin] : [-sin, cos];
    for (let k = 0; k < 3; k++) axes[3 * site + k] = e * east[k] + n * north[k];
  }
  return axes;
}

/** Interpolates velocities as vectors in space. Their components jump across a pole and across a grid's fold. */
export function createVectorResampler(sources: readonly VectorSource[], grid: Points): PairResampler {
  const [u, v = u] = sources;
  const axes = [axesOf(u, 0), axesOf(v, 1)];
  const [[cosLon, sinLon], [cosLat, sinLat]] = [grid.x, grid.y].map((angles) =>
    [Math.cos, Math.sin].map((wave) => angles.map((degrees) => wave(degrees * RADIANS_PER_DEGREE))),
  );
  return (components: readonly Float64Array[]): Float32Array => {
    const [x, y, z] = [0, 1, 2].map((k) => {
      const [ofU, ofV] = components.map((values, c) => values.map((value, site) => value * axes[c][3 * site + k]));
      if (u === v) return u.resample(ofU.map((value, site) => value + ofV[site]));
      const other = v.resample(ofV);
      return u.resample(ofU).map((value, point) => value + other[point]);
    });
    const pairs = new Float32Array(2 * x.length);
    for (let j = 0, point = 0; j < grid.y.length; j++) {
      for (let i = 0; i < grid.x.length; i++, point++) {
        pairs[2 * point] = y[point] * cosLon[i] - x[point] * sinLon[i];
        pairs[2 * point + 1] = z[point] * cosLat[j] - sinLat[j] * (x[point] * cosLon[i] + y[point] * sinLon[i]);
      }
    }
    return pairs;
  };
}
