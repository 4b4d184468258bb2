import { GLOBE, type Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { type CellMesh, type Outline, outlineOf } from './cell-mesh.js';
import { RADIANS_PER_DEGREE } from './direction.js';
import type { Pole } from './globe.js';

/** Beyond this, cells are drawn on a polar map. In longitude and latitude the one that holds the pole has no shape. */
export const CAP_LATITUDE = 60;

/** The azimuthal equidistant map about the nearer pole, in degrees. */
export function polarMap(longitude: number, latitude: number): [number, number] {
  const [radius, angle] = [90 - Math.abs(latitude), longitude * RADIANS_PER_DEGREE];
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}

function distanceFromZero([low, high]: Interval): number {
  return Math.max(0, low, -high);
}

/** The cells that may reach into a cap, with their corners on the polar map and their boxes in longitude and latitude. */
export function* cellsInCap(mesh: CellMesh, pole: Pole): Generator<[number, Outline]> {
  const { vertices } = mesh;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const corners = mesh.corners(cell);
    const lowest = Math.min(...corners.map((corner) => pole * vertices.y[corner]));
    if (corners.length < 3 || !(lowest > 0)) continue;
    const places = corners.map((corner) => polarMap(vertices.x[corner], vertices.y[corner]));
    const [x, y] = [0, 1].map((axis) => places.map((place) => place[axis]));
    // An edge passes nearer the pole than its ends do.
    const highest = 90 - Math.hypot(distanceFromZero(rangeOf(x)), distanceFromZero(rangeOf(y)));
    if (!(highest > CAP_LATITUDE)) continue;
    const longitudes = (highest < 90 && outlineOf(mesh, cell)?.box.x) || GLOBE.x;
    yield [cell, { corners, x, y, box: { x: longitudes, y: rangeOf([pole * lowest, pole * highest]) } }];
  }
}
