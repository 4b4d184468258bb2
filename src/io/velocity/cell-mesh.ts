import type { Domain, Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { eastwardOf } from './extent.js';
import type { Window } from './plane.js';

export interface Points {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** The cells of a file's own grid, and the sites at which it gives values. */
export interface CellMesh {
  readonly geographic: boolean;
  /** True if it is read for the whole sphere and does not follow the meridians, so a pole is like any other place. */
  readonly overPoles: boolean;
  readonly vertices: Points;
  readonly cellCount: number;
  /** The vertices of a cell, in order round it. */
  corners(cell: number): number[];
  /** The vertices themselves, or one site in each cell. */
  readonly sites: Points;
  readonly sitesInCells: boolean;
  /** The sites that share an edge with this one. */
  neighbours(site: number): number[];
  /** The block of the file's arrays that holds the sites. */
  readonly window: Window;
}

/** A cell's corners, with longitudes made continuous. */
export interface Outline {
  readonly corners: readonly number[];
  readonly x: readonly number[];
  readonly y: readonly number[];
  readonly box: Domain;
}

/** Null for a cell that lacks a corner or holds a pole. */
export function outlineOf({ vertices, geographic, corners: cornersOf }: CellMesh, cell: number): Outline | null {
  const corners = cornersOf(cell);
  const first = vertices.x[corners[0]];
  const x = corners.map((corner) => (geographic ? first + eastwardOf(vertices.x[corner], first) : vertices.x[corner]));
  const y = corners.map((corner) => vertices.y[corner]);
  if (corners.length < 3 || x.some(Number.isNaN) || y.some(Number.isNaN)) return null;
  const box = { x: rangeOf(x), y: rangeOf(y) };
  return geographic && box.x[1] - box.x[0] >= 180 ? null : { corners, x, y, box };
}

/** What can be added to a box's x so that it meets a region: whole turns on the globe, and only 0 on a plane. */
export function shiftsInto(box: Domain, region: Domain, geographic: boolean): number[] {
  if (box.y[1] < region.y[0] || box.y[0] > region.y[1]) return [];
  if (!geographic) return box.x[1] < region.x[0] || box.x[0] > region.x[1] ? [] : [0];
  const first = Math.ceil((region.x[0] - box.x[1]) / 360);
  const last = Math.floor((region.x[1] - box.x[0]) / 360);
  return [0, 1, 2].filter((turn) => first + turn <= last).map((turn) => 360 * (first + turn));
}

export function* cellsMeeting(mesh: CellMesh, region: Domain): Generator<[number, Outline]> {
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const outline = outlineOf(mesh, cell);
    if (outline && shiftsInto(outline.box, region, mesh.geographic).length > 0) yield [cell, outline];
  }
}

function longitudeSpan(mesh: CellMesh): Interval {
  const stored = rangeOf(mesh.vertices.x);
  // The file's own convention is kept unless its seam runs through the mesh.
  if (stored[1] - stored[0] < 180) return stored;
  const covered = new Uint8Array(360);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const [low, high] = outlineOf(mesh, cell)?.box.x ?? [0, -1];
    const first = ((Math.floor(low) % 360) + 360) % 360;
    for (let k = 0; k <= Math.floor(high) - Math.floor(low); k++) covered[(first + k) % 360] = 1;
  }
  const gaps = [...covered.keys()].filter((degree) => !covered[degree]);
  if (gaps.length === 0) return stored[0] < -90 ? [-180, 180] : [0, 360];
  const spans = [gaps[0], gaps[gaps.length >> 1], gaps[gaps.length - 1]].map((gap) =>
    rangeOf(mesh.vertices.x.map((longitude) => gap - 179.5 + eastwardOf(longitude, gap - 179.5))),
  );
  const [low, high] = spans.reduce((best, span) => (span[1] - span[0] < best[1] - best[0] - 1 ? span : best), stored);
  return low < -180 ? [low + 360, high + 360] : [low, high];
}

export function meshExtent(mesh: CellMesh): Domain {
  return { x: mesh.geographic ? longitudeSpan(mesh) : rangeOf(mesh.vertices.x), y: rangeOf(mesh.vertices.y) };
}
