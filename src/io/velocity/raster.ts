import type { Domain } from '../../geometry/domain.js';
import { type CellMesh, cellsMeeting, type Outline, type Points, shiftsInto } from './cell-mesh.js';
import { POLES } from './globe.js';
import { CAP_LATITUDE, cellsInCap, polarMap } from './polar-cap.js';

export const OUTSIDE = 0;
export const DRY = 1;
export const WET = 2;

/** Where each point of an even grid lies in a mesh. */
export interface Placement {
  /** OUTSIDE the mesh, or else whether the nearest site of the point's cell is DRY or WET. */
  readonly state: Uint8Array;
  /** The nearest wet site of the point's cell, or -1. */
  readonly home: Int32Array;
}

/** Points on an edge belong to the cells on both sides. */
const EDGE_SLACK = 1e-9;

export function boundsOf({ x, y }: Points): Domain {
  return { x: [x[0], x[x.length - 1]], y: [y[0], y[y.length - 1]] };
}

/** The indices of an even axis that lie in an interval. */
function indicesWithin(axis: Float64Array, low: number, high: number): [number, number] {
  const step = (axis[axis.length - 1] - axis[0]) / (axis.length - 1);
  return [
    Math.max(0, Math.ceil((low - axis[0]) / step - 1e-6)),
    Math.min(axis.length - 1, Math.floor((high - axis[0]) / step + 1e-6)),
  ];
}

/** Fills in how near a point is to each corner of a cell, from 0 to 1. Returns false if it is outside. */
function weighCorners({ x, y }: Pick<Outline, 'x' | 'y'>, px: number, py: number, nearness: Float64Array): boolean {
  const [dx, dy] = [px - x[0], py - y[0]];
  for (let k = 1; k < x.length - 1; k++) {
    const [ax, ay, bx, by] = [x[k] - x[0], y[k] - y[0], x[k + 1] - x[0], y[k + 1] - y[0]];
    const area = ax * by - ay * bx;
    const a = (dx * by - dy * bx) / area;
    const b = (ax * dy - ay * dx) / area;
    if (!(a >= -EDGE_SLACK && b >= -EDGE_SLACK && a + b <= 1 + EDGE_SLACK)) continue;
    if (x.length === 4) {
      // Bilinear weights split a quadrilateral into four equal parts, whichever diagonal cuts it.
      const s = k === 1 ? a + b : a;
      const t = k === 1 ? b : a + b;
      nearness[0] = (1 - s) * (1 - t);
      nearness[1] = s * (1 - t);
      nearness[2] = s * t;
      nearness[3] = (1 - s) * t;
    } else {
      nearness.fill(0)[0] = 1 - a - b;
      nearness[k] = a;
      nearness[k + 1] = b;
    }
    return true;
  }
  return false;
}

/** Draws the cells of a mesh on an even grid. */
export function placeInMesh(mesh: CellMesh, wet: Uint8Array, grid: Points): Placement {
  const state = new Uint8Array(grid.x.length * grid.y.length);
  const home = new Int32Array(state.length).fill(-1);
  const bounds = boundsOf(grid);
  const nearness = new Float64Array(16);
  const mark = (point: number, sites: readonly number[]): void => {
    let [nearest, nearestWet] = [0, -1];
    for (let k = 0; k < sites.length; k++) {
      if (nearness[k] > nearness[nearest]) nearest = k;
      if (wet[sites[k]] && (nearestWet < 0 || nearness[k] > nearness[nearestWet])) nearestWet = k;
    }
    state[point] = wet[sites[nearest]] ? WET : DRY;
    if (nearestWet >= 0) home[point] = sites[nearestWet];
  };
  const draw = (cell: number, { box, corners }: Outline, holds: (x: number, y: number) => boolean): void => {
    const sites = mesh.sitesInCells ? [cell] : corners;
    const [bottom, top] = indicesWithin(grid.y, ...box.y);
    for (const shift of shiftsInto(box, bounds, mesh.geographic)) {
      const [left, right] = indicesWithin(grid.x, box.x[0] + shift, box.x[1] + shift);
      for (let j = bottom; j <= top; j++) {
        for (let i = left; i <= right; i++) {
          const point = j * grid.x.length + i;
          if (state[point] !== WET && holds(grid.x[i] - shift, grid.y[j])) mark(point, sites);
        }
      }
    }
  };
  // Each point is tested on one map only, so the cells leave no slivers between them.
  const limit = mesh.overPoles ? CAP_LATITUDE : Infinity;
  for (const [cell, outline] of cellsMeeting(mesh, bounds)) {
    draw(cell, outline, (x, y) => Math.abs(y) <= limit && weighCorners(outline, x, y, nearness));
  }
  for (const pole of mesh.overPoles ? POLES : []) {
    for (const [cell, outline] of cellsInCap(mesh, pole)) {
      draw(cell, outline, (x, y) => pole * y > limit && weighCorners(outline, ...polarMap(x, y), nearness));
    }
  }
  return { state, home };
}
