import { Delaunay } from 'd3-delaunay';
import type { Nodes, Simulation } from 'scatterflow';
import { coastOf } from '../stage/coast.js';
import { Plane, type Sight } from '../stage/plane.js';
import { fieldOfDab } from './brush.js';
import type { Extras, Flow, Frame, ResultKind, RunInfo } from './protocol.js';
import type { Dab } from './settings.js';
import { sphereCells } from './sphere-cells.js';

const EARTH_RADIUS = 6_371_000;
const LAND_CELLS = 1024;
/** Along the longer side of what is in sight. */
const ARROWS_ACROSS = 26;
const ERROR_CELLS = 160;
/** Measuring the error may take about one part in this many of the worker's time. */
const ERROR_SHARE = 8;

/** One simulation in the worker, and what the page needs of it. */
export class Run {
  private readonly plane: Plane;
  private nextErrorAt = 0;

  constructor(private readonly simulation: Simulation) {
    this.plane = new Plane({ ...simulation.domain, geographic: simulation.geographic });
  }

  async info(): Promise<RunInfo> {
    const { scenario, sphere, startTime, endTime, totalSteps } = this.simulation;
    const shape = this.plane.gridShape(LAND_CELLS);
    const fromFile = [scenario.velocity ?? []].flat().some((entry) => 'file' in entry);
    const mayHaveLand = fromFile || scenario.domain?.solid !== undefined;
    const cells = mayHaveLand ? this.simulation.land(this.plane.cellCentres(shape)) : null;
    const land = cells?.includes(1) ? { shape, cells } : null;
    const isEarth = sphere === null || sphere === EARTH_RADIUS;
    const coast = isEarth && !land ? await coastOf(this.plane) : new Float32Array();
    return { scenario, extent: this.plane.extent, sphere, land, coast, times: [startTime, endTime], totalSteps };
  }

  async advance(step: boolean, paint: readonly Dab[]): Promise<void> {
    if (step) await this.simulation.step();
    for (const dab of paint) await this.simulation.add(fieldOfDab(dab));
  }

  async frame(extras: Extras): Promise<Frame> {
    const { nodes, date, done, sphere } = this.simulation;
    const cellsOf = sphere === null ? voronoiEdges : sphereCells;
    return {
      nodes,
      date,
      done,
      report: this.simulation.report(),
      error: await this.errorIfDue(),
      cells: extras.cells ? cellsOf(nodes, this.plane) : null,
      flow: extras.velocity ? await this.flow(extras.velocity) : null,
    };
  }

  async result(kind: ResultKind): Promise<Uint8Array | string> {
    const { encodeCsv, encodeVtu, FieldFile } = await import('scatterflow/io');
    const { scenario, nodes, time, geographic, sphere } = this.simulation;
    if (kind === 'summary') return `${JSON.stringify({ ...this.simulation.report(), scenario }, null, 2)}\n`;
    if (kind === 'nodes') return encodeVtu(nodes, time, sphere);
    if (kind === 'field') {
      const { x, y, values } = await this.simulation.sampleGrid();
      return new FieldFile({ x, y, geographic, sphere }).encode([{ time, values }]);
    }
    return encodeCsv([
      { name: 'x', values: nodes.points.filter((_, i) => i % 2 === 0) },
      { name: 'y', values: nodes.points.filter((_, i) => i % 2 === 1) },
      { name: 'u', values: nodes.values },
      { name: 'indicator', values: nodes.indicators },
    ]);
  }

  dispose(): Promise<void> {
    return this.simulation.dispose();
  }

  private async errorIfDue(): Promise<number | null> {
    const started = performance.now();
    const { done, scenario } = this.simulation;
    // An answer known only at some times must be caught when it holds.
    if (started < this.nextErrorAt && !done && typeof scenario.exact !== 'object') return null;
    const error = await this.simulation.error(done ? undefined : this.plane.gridShape(ERROR_CELLS));
    this.nextErrorAt = started + ERROR_SHARE * (performance.now() - started);
    return error;
  }

  private async flow(sight: Sight): Promise<Flow> {
    const { plane, simulation } = this;
    const { points, spacing } = latticeIn(sight, plane);
    const [velocity, values] = await Promise.all([simulation.velocity(points), simulation.sample(points)]);
    const { x, y } = plane.extent;
    const stretch = [(2 * plane.halfWidth) / (x[1] - x[0]), (2 * plane.halfHeight) / (y[1] - y[0])];
    const samples: number[] = [];
    values.forEach((value, i) => {
      if (Number.isNaN(value)) return;
      const [east, north] = velocity.subarray(2 * i);
      const share = simulation.sphere === null ? 1 : trueShare(east, north, points[2 * i + 1]);
      samples.push(plane.unitX(points[2 * i]), plane.unitY(points[2 * i + 1]), value);
      samples.push(share * stretch[0] * east, share * stretch[1] * north);
    });
    return { samples: Float64Array.from(samples), spacing };
  }
}

/** The speed on a sphere over that on its map, which has no bound at a pole and would dwarf every other arrow. */
function trueShare(east: number, north: number, latitude: number): number {
  const shrink = Math.cos((latitude * Math.PI) / 180);
  // A pole has no east.
  return shrink < 1e-6 ? 0 : Math.hypot(shrink * east, north) / (Math.hypot(east, north) || 1);
}

/** The lattice is fixed to the plane, so that arrows stay in place while the map is dragged. */
function latticeIn(sight: Sight, plane: Plane): { points: Float64Array; spacing: number } {
  const [xs, ys] = [sight.x, sight.y].map(([low, high], axis) => {
    const half = axis ? plane.halfHeight : plane.halfWidth;
    return [Math.max(low, -half), Math.min(high, half)];
  });
  const spacing = Math.max(xs[1] - xs[0], ys[1] - ys[0], 1e-6) / ARROWS_ACROSS;
  const along = ([low, high]: number[]): number[] => {
    const first = Math.round(low / spacing);
    return Array.from({ length: Math.round(high / spacing) - first }, (_, i) => (first + i + 0.5) * spacing);
  };
  const points = along(ys).flatMap((y) => along(xs).flatMap((x) => plane.toUser([x, y])));
  return { points: Float64Array.from(points), spacing };
}

function voronoiEdges({ points, values }: Nodes, plane: Plane): Float64Array {
  const delaunay = new Delaunay(points.map((value, i) => (i % 2 ? plane.unitY(value) : plane.unitX(value))));
  const voronoi = delaunay.voronoi([-plane.halfWidth, -plane.halfHeight, plane.halfWidth, plane.halfHeight]);
  // In 3-D a vertex stands at the mean of its triangle. d3 hands back only its position, by which it is found again.
  const heights = new Map<number, number>();
  const key = (x: number, y: number): number => x + Math.PI * y;
  for (let t = 0; t < delaunay.triangles.length / 3; t++) {
    const [a, b, c] = delaunay.triangles.subarray(3 * t, 3 * t + 3);
    heights.set(
      key(voronoi.circumcenters[2 * t], voronoi.circumcenters[2 * t + 1]),
      (values[a] + values[b] + values[c]) / 3,
    );
  }
  const ends: number[] = [];
  const addEnd = (x: number, y: number): void => {
    ends.push(x, y, heights.get(key(x, y)) ?? values[delaunay.find(x, y)]);
  };
  voronoi.render({ moveTo: addEnd, lineTo: addEnd });
  return Float64Array.from(ends);
}
