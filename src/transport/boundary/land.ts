import type { Medium } from '../../backend/transport/types.js';
import { InputError } from '../../errors.js';
import type { Formula } from '../../formula/formula.js';
import { NONE, nextEdge } from '../../geometry/mesh/half-edges.js';
import type { Coast } from '../../geometry/region/coast.js';
import type { LandTest } from '../../geometry/region/distance-grid.js';
import { DRY } from '../../geometry/region/land.js';
import { Shore } from '../../geometry/region/shore.js';
import type { Frame } from '../../geometry/surface/frame.js';
import { gatherPoints, indicesWhere } from '../../numerics/arrays.js';
import type { Level } from '../level.js';

/** The cells of a shore's grid: at least so many, and a few for each cell of a velocity grid, within the memory. */
const LEAST_CELLS = 2 ** 19;
const MOST_CELLS = 2 ** 23;
const CELLS_PER_GRID_CELL = 12;
const MOST_BOXES = 2 ** 18;
/** In pieces of the shore, each about a cell long. */
const THINNEST_TIP = 32;

/** What results show as land: obstacles, and the cells around a grid's land points. It takes points of the frame. */
export function landTestOf(frame: Frame, solid: Formula | undefined, coast: Coast | null): LandTest {
  return (points) => {
    const land = new Uint8Array(points.length / 2);
    if (solid) {
      const [x, y] = frame.toUserColumns(points);
      solid.evaluate({ x, y, t: 0, u: 0 }, x, x.length);
      for (let i = 0; i < land.length; i++) if (x[i]) land[i] = 1;
    }
    for (let i = 0; coast && i < land.length; i++) if (coast.isLand(points[2 * i], points[2 * i + 1])) land[i] = 1;
    return land;
  };
}

/** Null if there is no land in the domain. */
export function buildShore(frame: Frame, isLand: LandTest, gridCells: number): Shore | null {
  const shore = new Shore(frame, isLand, Math.min(MOST_CELLS, Math.max(LEAST_CELLS, CELLS_PER_GRID_CELL * gridCells)));
  if (shore.lengths.length > 0) return shore;
  if (shore.distanceAt(0, 0) > 0) return null;
  throw new InputError('domain.solid: it leaves no water in the domain. Make it true inside the obstacles only.');
}

/** A place on a stretch of an obstacle that the shore's grid holds, but by less than a cell. A sharp tip is not such a stretch. */
function findThinSolid(isSolid: LandTest, shore: Shore): [number, number] | null {
  const { points, cell } = shore;
  const thin = indicesWhere(points.length / 2, (i) => shore.widthAt(i, -1, cell) < cell);
  const solid = isSolid(shore.behind(gatherPoints(points, thin), 0.02));
  const own = thin.filter((_, i) => solid[i]);
  const middle = own[own.length >> 1];
  return own.length > THINNEST_TIP ? [points[2 * middle], points[2 * middle + 1]] : null;
}

/** A place where an obstacle is too thin for the shore's grid to hold. The formula's roughness tells where to look. */
export function findLostSolid(frame: Frame, solid: Formula, shore: Shore | null): [number, number] | null {
  const roughness = solid.roughness();
  const isSolid = landTestOf(frame, solid, null);
  let middles = Float64Array.of(0, 0);
  for (let depth = 0; roughness && depth < 16 && middles.length < MOST_BOXES; depth++) {
    const reaches = [frame.halfX, frame.halfY].map((half) => half / 2 ** depth);
    const lost = isSolid(middles).findIndex(
      (land, i) => land === 1 && (!shore || shore.distanceAt(middles[2 * i], middles[2 * i + 1]) > 3 * shore.cell),
    );
    if (lost >= 0) return [middles[2 * lost], middles[2 * lost + 1]];
    const [x, y] = frame.toUserColumns(middles);
    roughness.evaluate(
      { x, y, t: 0, u: 0, dx: reaches[0] / frame.x.scale, dy: reaches[1] / frame.y.scale, dt: 0 },
      x,
      x.length,
    );
    const isKnown = (i: number): boolean =>
      shore !== null && shore.distanceAt(middles[2 * i], middles[2 * i + 1]) + Math.hypot(...reaches) < 3 * shore.cell;
    const kept = gatherPoints(
      middles,
      indicesWhere(x.length, (i) => x[i] !== 0 && !isKnown(i)),
    );
    middles = Float64Array.from({ length: 4 * kept.length }, (_, at) => {
      const way = (at >> (1 + (at & 1))) & 1 ? 0.5 : -0.5;
      return kept[2 * (at >> 3) + (at & 1)] + way * reaches[at & 1];
    });
  }
  return shore && findThinSolid(isSolid, shore);
}

export function inWaterOnly({ shore }: Pick<Medium, 'shore'>, points: Float64Array): Float64Array {
  if (!shore) return points;
  return gatherPoints(
    points,
    indicesWhere(points.length / 2, (i) => shore.distanceAt(points[2 * i], points[2 * i + 1]) > 0),
  );
}

/** The two nodes of each edge between a wet triangle and a dry one. */
export function shoreEdges({ mesh: { corners, twins }, cut }: Level): number[] {
  const ends: number[] = [];
  for (let triangle = 0; cut && triangle < corners.length; triangle += 4) {
    for (let edge = triangle; cut[triangle >> 2] === DRY && edge < triangle + 3; edge++) {
      if (twins[edge] !== NONE && cut[twins[edge] >> 2] !== DRY) ends.push(corners[edge], corners[nextEdge(edge)]);
    }
  }
  return ends;
}
