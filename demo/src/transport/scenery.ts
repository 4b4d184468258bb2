import { isLight, palette } from '../stage/palettes.js';
import { fraction, type Interval, Plane, rangeOf, widened } from '../stage/plane.js';
import { type Colour, coastLayer, type MarkLayer, Marks, type Scene, VERTEX_SIZE, verticesOf } from '../stage/scene.js';
import type { Flow, Frame, RunInfo } from './protocol.js';
import type { Display } from './settings.js';
import { unrolled } from './sphere-mesh.js';

export const OVERLAY_COLOURS = {
  cells: [0.62, 0.66, 0.95, 0.6],
  nodes: [1, 1, 1, 0.6],
  indicator: [0.1, 0.85, 0.5, 0.75],
  velocity: [0.36, 0.81, 0.9, 0.9],
} as const satisfies Record<string, Colour>;

const DARK_NODE_COLOUR: Colour = [0.15, 0.08, 0.1, 0.55];
const COAST_COLOUR: Colour = [0.62, 0.63, 0.6, 1];
const FLOW_SIZE = 5;

/** Turns the frames of one run into scenes. Colours and arrows keep their scale, so that decay shows as decay. */
export class Scenery {
  readonly plane: Plane;
  /** The height of new paint: what stood highest at the start. */
  brushHeight = 0;
  /** On the plane. Only nodes can notice paint, and a finer brush could fall between them. */
  readonly leastBrushRadius: number;
  private range: Interval = [Infinity, -Infinity];
  private topSpeed = 0;

  constructor(private readonly info: RunInfo) {
    this.plane = new Plane(info.extent);
    this.leastBrushRadius = 1.1 * (this.plane.unitY(info.scenario.nodes?.maxSpacing ?? 0) - this.plane.unitY(0));
  }

  sceneOf({ nodes, cells, flow }: Frame, display: Display): Scene {
    const now = rangeOf(nodes.values);
    this.range = rangeOf([...now, ...this.range.filter(Number.isFinite)]);
    this.brushHeight ||= widened(now)[1] - now[0];
    const range = widened(display.rescale ? now : this.range);
    const field = this.info.sphere === null ? nodes : unrolled(nodes);
    const vertices = verticesOf(field, this.plane, range);
    const atNodes = vertices.subarray(0, VERTEX_SIZE * nodes.count);
    const colours = palette(display.palette);
    const layers = [
      coastLayer(this.info.coast, COAST_COLOUR),
      display.cells && cells && cellLayer(cells, range),
      display.nodes && nodeLayers(vertices, spacingsOf(atNodes, nodes.triangles), colours),
      display.indicator && indicatorLayer(vertices, nodes.indicators),
      display.velocity && flow && this.arrowLayer(flow, range),
    ];
    return {
      plane: this.plane,
      range,
      label: 'u',
      palette: colours,
      vertices,
      triangles: field.triangles,
      layers: layers.flat().filter((layer) => !!layer),
      land: this.info.land,
    };
  }

  private arrowLayer({ samples: flow, spacing }: Flow, range: Interval): MarkLayer {
    for (let i = 0; i < flow.length; i += FLOW_SIZE) {
      this.topSpeed = Math.max(this.topSpeed, Math.hypot(flow[i + 3], flow[i + 4]));
    }
    const marks = new Marks((3 * flow.length) / FLOW_SIZE);
    for (let i = 0; i < flow.length; i += FLOW_SIZE) {
      const [x, y, value, speedX, speedY] = flow.subarray(i, i + FLOW_SIZE);
      const speed = Math.hypot(speedX, speedY);
      if (!(speed > 1e-6 * this.topSpeed)) continue;
      // Length goes as the root of speed, or one fast jet would shrink every other arrow to a dot.
      const scale = (0.45 * spacing) / Math.sqrt(speed * this.topSpeed);
      const [dx, dy, level] = [scale * speedX, scale * speedY, fraction(value, range)];
      const at = (along: number, across: number): number[] => [
        x + along * dx - across * dy,
        y + along * dy + across * dx,
        level,
      ];
      for (const tail of [at(-1, 0), at(0.4, 0.32), at(0.4, -0.32)]) marks.line(tail, at(1, 0), 0.6, 0.04 * spacing);
    }
    return marks.layer(OVERLAY_COLOURS.velocity);
  }
}

/** The distance from each node to its nearest neighbour. */
function spacingsOf(vertices: Float32Array, triangles: Uint32Array): Float32Array {
  const squares = new Float32Array(vertices.length / VERTEX_SIZE).fill(1);
  for (let corner = 0; corner < triangles.length; corner++) {
    const a = triangles[corner];
    const b = triangles[corner % 3 === 2 ? corner - 2 : corner + 1];
    const dx = vertices[VERTEX_SIZE * a] - vertices[VERTEX_SIZE * b];
    const dy = vertices[VERTEX_SIZE * a + 1] - vertices[VERTEX_SIZE * b + 1];
    squares[a] = Math.min(squares[a], dx * dx + dy * dy);
  }
  return squares.map(Math.sqrt);
}

function nodeLayers(vertices: Float32Array, spacings: Float32Array, colours: Uint8Array): MarkLayer[] {
  const [white, dark] = [new Marks(spacings.length), new Marks(spacings.length)];
  for (let i = 0; i < spacings.length; i++) {
    const at = vertexAt(vertices, i);
    (isLight(colours, at[2]) ? dark : white).dot(at, 1.2, Math.min(0.2 * spacings[i], 0.005));
  }
  return [white.layer(OVERLAY_COLOURS.nodes), dark.layer(DARK_NODE_COLOUR)];
}

/** The area of a disc goes as the node's indicator. */
function indicatorLayer(vertices: Float32Array, indicators: Float64Array): MarkLayer {
  const largest = rangeOf(indicators)[1];
  const marks = new Marks(indicators.length);
  for (let i = 0; i < indicators.length; i++) {
    const size = Math.sqrt(indicators[i] / largest);
    if (size > 0.15) marks.dot(vertexAt(vertices, i), 5 * size, 0.008 * size);
  }
  return marks.layer(OVERLAY_COLOURS.indicator);
}

function cellLayer(edges: Float64Array, range: Interval): MarkLayer {
  const marks = new Marks(edges.length / 6);
  for (let i = 0; i < edges.length; i += 6) {
    const from = [edges[i], edges[i + 1], fraction(edges[i + 2], range)];
    const to = [edges[i + 3], edges[i + 4], fraction(edges[i + 5], range)];
    marks.line(from, to, 0.45, 0.0004 + 0.06 * Math.hypot(to[0] - from[0], to[1] - from[1]));
  }
  return marks.layer(OVERLAY_COLOURS.cells);
}

function vertexAt(vertices: Float32Array, i: number): number[] {
  return [vertices[VERTEX_SIZE * i], vertices[VERTEX_SIZE * i + 1], vertices[VERTEX_SIZE * i + 2]];
}
