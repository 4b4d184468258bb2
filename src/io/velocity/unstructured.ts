import { Delaunay } from 'd3-delaunay';
import { InputError } from '../../errors.js';
import { shrinkAt } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { compassAt, dot } from '../../geometry/surface/unit-vector.js';
import { lengthAlong, numberAttribute, placeOf } from '../netcdf/dataset.js';
import type { CellMesh, Points } from './cell-mesh.js';
import { type Connectivity, findConnectivity } from './connectivity.js';
import type { DecisionLog } from './decisions.js';
import { eastwardOf, SAME_PLACE } from './extent.js';
import { readCoordinates, stepBetween } from './lattice.js';
import { isAngular, type Layout, layoutsAmong, spatialDimensions } from './layout.js';
import { neighboursOf, readPlane, wholeWindow } from './plane.js';
import type { Part } from './series.js';
import { averageInSpace, chordLength, positionOf } from './unit-vectors.js';

type Cells = readonly number[][];
type Surface = Pick<CellMesh, 'geographic' | 'overPoles'>;

/** Among bare points, a triangle spans a gap if an edge is this many times the spacing at its corners. */
const GAP = 3;

async function readCells({ variable, cellDimension, cornerDimension }: Connectivity): Promise<Cells> {
  const plane = [cellDimension, cornerDimension] as const;
  const window = wholeWindow(variable, plane);
  const stored = await readPlane(variable, plane, window);
  // Cells with fewer corners than the table allows are padded with fill values, negative numbers or zeros.
  const isFirst = (value: number, i: number): boolean => value === 0 && i % window.columns < 3;
  const start = numberAttribute(variable, 'start_index')[0] ?? (stored.some(isFirst) ? 0 : 1);
  return Array.from({ length: window.rows }, (_, cell) =>
    Array.from(stored.subarray(cell * window.columns, (cell + 1) * window.columns), (node) => node - start).filter(
      (node) => node >= 0,
    ),
  );
}

function forEachEdge(cells: Cells, visit: (from: number, to: number, cell: number) => void): void {
  for (const [cell, corners] of cells.entries()) {
    for (const [k, from] of corners.entries()) visit(from, corners[(k + 1) % corners.length], cell);
  }
}

function linkSites(cells: Cells, nodeCount: number, sitesInCells: boolean): number[][] {
  const links = Array.from({ length: sitesInCells ? cells.length : nodeCount }, (): number[] => []);
  const link = (a: number, b: number): void => {
    // No sound mesh has this many at one site, and a damaged one must not take quadratic time.
    if (a === b || links[a].length > 32 || links[b].length > 32 || links[a].includes(b)) return;
    links[a].push(b);
    links[b].push(a);
  };
  const owners = new Map<number, number>();
  forEachEdge(cells, (from, to, cell) => {
    if (!sitesInCells) return link(from, to);
    const edge = Math.min(from, to) * nodeCount + Math.max(from, to);
    const other = owners.get(edge);
    if (other === undefined) owners.set(edge, cell);
    else if (owners.delete(edge)) link(other, cell);
  });
  return links;
}

function centroids(cells: Cells, { x, y }: Points, { geographic, overPoles }: Surface): Points {
  const mean = (values: Float64Array, angular: boolean): Float64Array =>
    Float64Array.from(cells, (corners) => {
      const first = values[corners[0]];
      const offset = (node: number): number => (angular ? eastwardOf(values[node], first) : values[node] - first);
      return first + corners.reduce((sum, node) => sum + offset(node), 0) / corners.length;
    });
  if (overPoles) return averageInSpace({ x, y }, (values) => mean(values, false));
  return { x: mean(x, geographic), y: mean(y, false) };
}

/** The Delaunay triangles of some points on a plane, and the points of their hull. */
function delaunay(known: number[], place: (point: number) => [number, number]): { cells: Cells; hull: number[] } {
  const { triangles, hull } = Delaunay.from(known.map(place));
  // Points that all coincide leave a triangle of -1.
  if (triangles.some((corner) => !(corner in known))) return { cells: [], hull: [] };
  return {
    cells: Array.from({ length: triangles.length / 3 }, (_, t) => [0, 1, 2].map((k) => known[triangles[3 * t + k]])),
    hull: Array.from(hull, (corner) => known[corner]),
  };
}

function trianglesOnPlane({ x, y }: Points, known: number[], geographic: boolean): Cells {
  const shrink = shrinkAt(rangeOf(y), geographic);
  return delaunay(known, (i) => [geographic ? eastwardOf(x[i], x[known[0]]) * shrink : x[i], y[i]]).cells;
}

/** A stereographic projection from one of the points keeps circles, and the hull of the rest is that point's ring. */
function trianglesOnSphere(points: Points, known: number[]): Cells {
  const [centre] = known;
  const { east, north, up } = compassAt(points.x[centre], points.y[centre]);
  const rest = known.filter((i) => chordLength(points, centre, i) > SAME_PLACE);
  const { cells, hull } = delaunay(rest, (i) => {
    const position = positionOf(points, i);
    const drop = 1 - dot(position, up);
    return [dot(position, east) / drop, dot(position, north) / drop];
  });
  return [...cells, ...hull.map((corner, k) => [centre, corner, hull[(k + 1) % hull.length]])];
}

function triangulate(points: Points, { geographic, overPoles }: Surface): Cells {
  const { x, y } = points;
  const known = [...x.keys()].filter((i) => !Number.isNaN(x[i] + y[i]));
  if (known.length < 3) return [];
  const cells = overPoles ? trianglesOnSphere(points, known) : trianglesOnPlane(points, known, geographic);
  const length = (from: number, to: number): number =>
    overPoles ? chordLength(points, from, to) : Math.hypot(...stepBetween(points, geographic, from, to));
  // The third nearest neighbour gives the spacing even where points come in close pairs or rows.
  const spacing = linkSites(cells, x.length, false).map((links, i) => {
    const lengths = links.map((other) => length(i, other)).sort((a, b) => a - b);
    return lengths[lengths.length > 3 ? 2 : 0];
  });
  return cells.filter((corners) => {
    const longest = Math.max(...corners.map((from, k) => length(from, corners[(k + 1) % 3])));
    return longest <= GAP * Math.max(...corners.map((corner) => spacing[corner]));
  });
}

function meshOf(cells: Cells, vertices: Points, centres: Points | null, surface: Surface): CellMesh {
  const sites = centres ?? vertices;
  const links = linkSites(cells, vertices.x.length, centres !== null);
  return {
    ...surface,
    vertices,
    sites,
    sitesInCells: centres !== null,
    cellCount: cells.length,
    corners: (cell: number): number[] => cells[cell],
    neighbours: (site: number): number[] => links[site],
    window: { row: 0, rows: 1, column: 0, columns: sites.x.length },
  };
}

/** The coordinates of the nodes: the shortest list that is not the cells' own and has every node in use. */
function nodeLayout(part: Part, connectivity: Connectivity, highest: number): Layout | undefined {
  const lists = layoutsAmong(neighboursOf(part)).filter(
    ({ kind, system, dimensions }) =>
      kind === 'unstructured' && system === part.layout.system && dimensions[1] !== connectivity.cellDimension,
  );
  const length = ({ x, dimensions }: Layout): number => wholeWindow(x, dimensions).columns;
  const [nodes] = lists.filter((list) => length(list) > highest).sort((a, b) => length(a) - length(b));
  if (nodes || lists.length === 0) return nodes;
  throw new InputError(
    `${placeOf(connectivity.variable)} refers to nodes that "${lists[0].x.name}" does not have. If the mesh was cut from a ` +
      'larger one, renumber its nodes.',
  );
}

async function connectedMesh(
  part: Part,
  connectivity: Connectivity,
  own: Points,
  surface: Surface,
): Promise<CellMesh | null> {
  const { layout } = part;
  // A mesh has about two triangles for each node, so a far longer table belongs to another.
  if ((lengthAlong(connectivity.variable, connectivity.cellDimension) ?? 0) > 4 * own.x.length) return null;
  const cells = await readCells(connectivity);
  const highest = cells.reduce((most, corners) => Math.max(most, ...corners), 0);
  const nodes = nodeLayout(part, connectivity, highest);
  const [, dimension] = layout.dimensions;
  if (!nodes || cells.some((corners) => !corners.every(Number.isInteger))) return null;
  const vertices = await readCoordinates(nodes);
  if (dimension === nodes.dimensions[1]) return meshOf(cells, vertices, null, surface);
  if (dimension !== connectivity.cellDimension) return null;
  const stated = layout.x.dimensions.includes(dimension);
  return meshOf(cells, vertices, stated ? own : centroids(cells, vertices, surface), surface);
}

export async function readUnstructured(part: Part, onSphere: boolean, log: DecisionLog): Promise<CellMesh> {
  const connectivity = findConnectivity(part);
  const { layout } = part;
  const points = await readCoordinates({ ...layout, dimensions: [null, spatialDimensions(layout.x)[0]] });
  const surface = { geographic: isAngular(layout), overPoles: onSphere };
  const mesh = connectivity && (await connectedMesh(part, connectivity, points, surface));
  if (mesh) {
    const where = mesh.sitesInCells ? 'in the cells' : 'at the nodes';
    log.note(
      'grid',
      `Unstructured, ${mesh.vertices.x.length} nodes and ${mesh.cellCount} cells ("${connectivity.variable.name}"), with values ${where}.`,
    );
    return mesh;
  }
  if (!layout.x.dimensions.includes(layout.dimensions[1])) {
    throw new InputError(
      `${placeOf(part.variable)} lies on cells that cannot be placed. Add the coordinates of their centres.`,
    );
  }
  log.warn(
    'grid',
    `${points.x.length} scattered points with no table of cells, so the coast is a guess: wide gaps between them are land.`,
  );
  return meshOf(triangulate(points, surface), points, null, surface);
}
