import { fraction, type Interval, type Plane } from './plane.js';

/** Red, green, blue and opacity, each from 0 to 1. */
export type Colour = readonly [number, number, number, number];

/** Floats in a vertex: x and y on the plane, level (0 to 1 over the colour bar), brightness in the 3-D view. */
export const VERTEX_SIZE = 4;
/** Floats in a mark: x, y, level of each end, its radius in CSS pixels, and a cap on that radius in plane units. */
export const MARK_SIZE = 8;
/** The height of level 1 in the 3-D view, in plane units. */
export const RELIEF = 0.6;

export const BACKGROUND: Colour = [11 / 255, 14 / 255, 20 / 255, 1];
export const LAND: Colour = [0.36, 0.37, 0.35, 1];

/** Values at x, y pairs in the user's coordinates, joined by triangles. */
export interface Field {
  readonly points: Float64Array;
  readonly values: Float64Array;
  readonly triangles: Uint32Array;
}

/** Round-ended line segments of one colour. A dot is a segment of no length. */
export interface MarkLayer {
  readonly colour: Colour;
  readonly marks: Float32Array;
}

/** 1 for each cell on land, row by row from the bottom. */
export interface LandMask {
  readonly shape: readonly [number, number];
  readonly cells: Uint8Array;
}

/** All that a renderer draws. */
export interface Scene {
  readonly plane: Plane;
  readonly range: Interval;
  readonly label: string;
  /** 256 RGBA colours. */
  readonly palette: Uint8Array;
  readonly vertices: Float32Array;
  readonly triangles: Uint32Array;
  readonly layers: readonly MarkLayer[];
  readonly land: LandMask | null;
}

export function verticesOf(field: Field, plane: Plane, range: Interval): Float32Array {
  const vertices = new Float32Array(VERTEX_SIZE * field.values.length);
  for (let i = 0; i < field.values.length; i++) {
    vertices[VERTEX_SIZE * i] = plane.unitX(field.points[2 * i]);
    vertices[VERTEX_SIZE * i + 1] = plane.unitY(field.points[2 * i + 1]);
    vertices[VERTEX_SIZE * i + 2] = fraction(field.values[i], range);
  }
  illuminate(vertices, field.triangles);
  return vertices;
}

/** The light is fixed to the ground, so brightness can be worked out once for every camera and both renderers. */
function illuminate(vertices: Float32Array, triangles: Uint32Array): void {
  const normals = new Float32Array(vertices.length);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = VERTEX_SIZE * triangles[t];
    const b = VERTEX_SIZE * triangles[t + 1];
    const c = VERTEX_SIZE * triangles[t + 2];
    for (let axis = 0; axis < 3; axis++) {
      const p = (axis + 1) % 3;
      const q = (axis + 2) % 3;
      const cross =
        (vertices[b + p] - vertices[a + p]) * (vertices[c + q] - vertices[a + q]) -
        (vertices[b + q] - vertices[a + q]) * (vertices[c + p] - vertices[a + p]);
      normals[a + axis] += cross;
      normals[b + axis] += cross;
      normals[c + axis] += cross;
    }
  }
  for (let i = 0; i < vertices.length; i += VERTEX_SIZE) {
    const x = RELIEF * normals[i];
    const y = RELIEF * normals[i + 1];
    const z = normals[i + 2];
    const facing = (-0.55 * x - 0.35 * y + 0.76 * z) / (Math.sqrt(x * x + y * y + z * z) || 1);
    vertices[i + 3] = 0.7 + 0.39 * facing;
  }
}

/** The level drawn at a point of the plane, or NaN if no triangle holds it. */
export function levelAt({ vertices: v, triangles }: Scene, x: number, y: number): number {
  const area = (p: number, q: number): number => (v[p] - x) * (v[q + 1] - y) - (v[q] - x) * (v[p + 1] - y);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = VERTEX_SIZE * triangles[t];
    const b = VERTEX_SIZE * triangles[t + 1];
    const c = VERTEX_SIZE * triangles[t + 2];
    const [ofA, ofB, ofC] = [area(b, c), area(c, a), area(a, b)];
    if (ofA >= 0 && ofB >= 0 && ofC >= 0) return (ofA * v[a + 2] + ofB * v[b + 2] + ofC * v[c + 2]) / (ofA + ofB + ofC);
  }
  return NaN;
}

export function isLand({ land, plane }: Scene, x: number, y: number): boolean {
  if (!land) return false;
  const [columns, rows] = land.shape;
  const column = Math.min(columns - 1, Math.floor(((x / plane.halfWidth + 1) / 2) * columns));
  const row = Math.min(rows - 1, Math.floor(((y / plane.halfHeight + 1) / 2) * rows));
  return land.cells[row * columns + column] === 1;
}

/** Segments from `coastOf`, laid on the ground. */
export function coastLayer(ends: Float32Array, colour: Colour): MarkLayer {
  const marks = new Marks(ends.length / 4);
  for (let i = 0; i < ends.length; i += 4) marks.line([ends[i], ends[i + 1], 0], [ends[i + 2], ends[i + 3], 0], 0.5);
  return marks.layer(colour);
}

/** Collects the marks of one layer. */
export class Marks {
  private readonly data: Float32Array;
  private length = 0;

  constructor(capacity: number) {
    this.data = new Float32Array(MARK_SIZE * capacity);
  }

  /** `from` and `to` are x, y, level. `cap` shrinks crowded marks until the view is zoomed in. */
  line(from: ArrayLike<number>, to: ArrayLike<number>, radius: number, cap: number = 1): void {
    for (let axis = 0; axis < 3; axis++) {
      this.data[this.length + axis] = from[axis];
      this.data[this.length + 3 + axis] = to[axis];
    }
    this.data[this.length + 6] = radius;
    this.data[this.length + 7] = cap;
    this.length += MARK_SIZE;
  }

  dot(at: ArrayLike<number>, radius: number, cap: number = 1): void {
    this.line(at, at, radius, cap);
  }

  layer(colour: Colour): MarkLayer {
    return { colour, marks: this.data.subarray(0, this.length) };
  }
}
