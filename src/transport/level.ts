import type { Field, Medium } from '../backend/transport/types.js';
import type { Interval } from '../geometry/domain.js';
import { NONE, previousEdge } from '../geometry/mesh/half-edges.js';
import { Mesh } from '../geometry/mesh/mesh.js';
import { joinRings, type Neighbours } from '../geometry/mesh/seams.js';
import type { Triangulation } from '../geometry/mesh/triangulation.js';
import { DRY } from '../geometry/region/land.js';
import { TUNING } from './tuning.js';

/** A mesh under adaption carries the target spacing for its nodes, and then these columns for each tracer. */
export const TARGET_SPACING = 0;
export const TRACER_COLUMNS = ['indicators', 'values', 'sources', 'dilation'] as const;
/** The first tracer's. It is NaN at a node that has not been indicated yet. */
export const INDICATOR = 1;

export function columnOf(name: (typeof TRACER_COLUMNS)[number], tracer: number): number {
  return 1 + TRACER_COLUMNS.length * tracer + TRACER_COLUMNS.indexOf(name);
}

export type TracerColumns = Partial<Pick<Level, (typeof TRACER_COLUMNS)[number]>>;

/** Some columns at some points. */
export interface Columns {
  readonly targetSpacing?: Float64Array;
  readonly tracers: readonly TracerColumns[];
}

export interface Measures {
  /** Each node's share of the area, a third of its triangles'. It is 0 behind a shore. */
  readonly areas: Float64Array;
  /** The spacing that each node has. */
  readonly spacings: Float64Array;
  /** The length of the edge to each entry of the mesh's rings. */
  readonly lengths: Float32Array;
  /** Those rings without the edges that lie behind a shore, and with those across a seam. */
  readonly neighbours: Neighbours;
}

/** A tracer at one time, before its errors are known. */
export interface Values extends Field, Measures {
  /** What the source and the divergence added in the last step, for each unit of area. */
  readonly sources: Float64Array;
  readonly dilation: Float64Array;
}

/** A tracer at one time. It never changes, so a step that fails leaves it whole. */
export interface Level extends Values {
  /** Each value less its leave-one-out estimate. */
  readonly indicators: Float64Array;
  /** The spacing that each node should have. */
  readonly targetSpacing: Float64Array;
}

/** All the tracers at one time. They share their mesh, its measures and its target spacings. */
export type Levels = readonly Level[];

export function columnsOf({ targetSpacing, tracers }: Columns, none: Float64Array): Float64Array[] {
  return [targetSpacing ?? none, ...tracers.flatMap((tracer) => TRACER_COLUMNS.map((name) => tracer[name] ?? none))];
}

export function toEditable(levels: Levels, spare?: Mesh): Mesh {
  const [{ mesh, targetSpacing }] = levels;
  return new Mesh(mesh.box, mesh, columnsOf({ targetSpacing, tracers: levels }, targetSpacing), spare);
}

/** The levels that a frozen mesh holds in its columns. */
export function levelsOf(
  { frame, land }: Medium,
  mesh: Triangulation,
  sizes: readonly Pick<Field, 'bounds' | 'scale'>[],
): Level[] {
  const cut = land?.cutTriangles(mesh) ?? null;
  const measures = measure(mesh, cut?.includes(DRY) ? cut : null);
  const { areas } = measures;
  const weights = frame.geographic
    ? areas.map((area, node) => area * frame.chartWidthAt(mesh.points[2 * node + 1]))
    : areas;
  const targetSpacing = mesh.columns[TARGET_SPACING];
  return sizes.map(({ bounds, scale }, k) => {
    const [indicators, values, sources, dilation] = TRACER_COLUMNS.map((name) => mesh.columns[columnOf(name, k)]);
    return { mesh, values, targetSpacing, indicators, sources, dilation, ...measures, weights, cut, bounds, scale };
  });
}

function measure(mesh: Triangulation, cut: Uint8Array | null): Measures {
  const { count, chart, rings, ringStarts, edges, twins } = mesh;
  const areas = new Float64Array(count);
  const spacings = new Float64Array(count);
  const lengths = new Float32Array(ringStarts[count]);
  const neighbours = cut ? { rings: new Int32Array(rings.length), ringStarts: new Int32Array(count + 1) } : mesh;
  for (let node = 0, kept = 0; node < count; node++) {
    const start = ringStarts[node];
    const end = ringStarts[node + 1];
    chart.centreOn(node);
    chart.see(rings[end - 1]);
    let { x: lastX, y: lastY } = chart;
    let area = 0;
    let length = 0;
    let edge = edges[node];
    let isWetBefore = !cut || (twins[edge] !== NONE && cut[twins[edge] >> 2] !== DRY);
    for (let at = start; at < end; at++) {
      chart.see(rings[at]);
      const { x: dx, y: dy } = chart;
      // On the boundary, the wedge from the last neighbour to the first lies outside and is not positive.
      const wedge = chart.twiceArea(lastX, lastY, dx, dy);
      if (wedge > 0 && isWetBefore) area += wedge;
      lengths[at] = Math.sqrt(dx * dx + dy * dy);
      lastX = dx;
      lastY = dy;
      if (cut) {
        const isWetAfter = edge !== NONE && cut[edge >> 2] !== DRY;
        const isLinked = isWetBefore || isWetAfter;
        isWetBefore = isWetAfter;
        if (edge !== NONE) edge = twins[previousEdge(edge)];
        if (!isLinked) continue;
        neighbours.rings[kept] = rings[at];
      }
      kept++;
      length += lengths[at];
    }
    if (cut) neighbours.ringStarts[node + 1] = kept;
    const degree = kept - neighbours.ringStarts[node];
    areas[node] = area / 6;
    spacings[node] = degree > 0 ? length / (degree * TUNING.edgePerSpacing) : 1;
  }
  return { areas, spacings, lengths, neighbours: joinRings(neighbours, mesh.joined) };
}

/** The width of a range, but not so little that rounding would pass for a feature. */
export function scaleOf([low, high]: Interval): number {
  return Math.max(high - low, 1e-6 * Math.max(-low, high));
}
