import type { CellMesh, Points } from './cell-mesh.js';
import { gatherWater, WaterStencil } from './water-stencil.js';

/** Takes values at a mesh's sites to the points of a grid. NaN counts as 0, and points with no home get 0. */
export type Resampler = (values: Float64Array) => Float32Array;

/** Lists the points of each home site together: those of site s are order[starts[s]] to order[starts[s + 1] - 1]. */
function groupByHome(home: Int32Array, siteCount: number): { starts: Uint32Array; order: Uint32Array } {
  const starts = new Uint32Array(siteCount + 1);
  for (const site of home) if (site >= 0) starts[site + 1]++;
  for (let site = 0; site < siteCount; site++) starts[site + 1] += starts[site];
  const order = new Uint32Array(starts[siteCount]);
  const next = starts.slice();
  for (let point = 0; point < home.length; point++) if (home[point] >= 0) order[next[home[point]]++] = point;
  return { starts, order };
}

/** The weights are found once, so that each record costs only a sparse product. */
export function createResampler(mesh: CellMesh, wet: Uint8Array, home: Int32Array, grid: Points): Resampler {
  const { starts, order } = groupByHome(home, wet.length);
  const homes = Uint32Array.from(wet.keys()).filter((site) => starts[site + 1] > starts[site]);
  const stencils = Array.from(homes, (site) => gatherWater(mesh, wet, site));
  const weights = new Float32Array(
    homes.reduce((sum, site, k) => sum + (starts[site + 1] - starts[site]) * stencils[k].length, 0),
  );
  let filled = 0;
  for (const [k, site] of homes.entries()) {
    const stencil = new WaterStencil(mesh, stencils[k]);
    for (const point of order.subarray(starts[site], starts[site + 1])) {
      const row = stencil.weightsAt(grid.x[point % grid.x.length], grid.y[Math.floor(point / grid.x.length)]);
      for (let m = 0; m < stencils[k].length; m++) weights[filled++] = row[m];
    }
  }
  const pointCount = home.length;
  return (values: Float64Array): Float32Array => {
    const resampled = new Float32Array(pointCount);
    let at = 0;
    for (let k = 0; k < homes.length; k++) {
      const members = stencils[k];
      for (let p = starts[homes[k]]; p < starts[homes[k] + 1]; p++) {
        let sum = 0;
        for (let m = 0; m < members.length; m++) sum += weights[at++] * (values[members[m]] || 0);
        resampled[order[p]] = sum;
      }
    }
    return resampled;
  };
}
