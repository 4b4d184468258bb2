import { vec3 } from 'gl-matrix';
import { type Projection, toScreen } from './camera.js';
import { PALETTE_SIZE } from './palettes.js';
import { clamp } from './plane.js';
import { MARK_LIFT, type Renderer } from './renderer.js';
import { BACKGROUND, type Colour, isLand, LAND, MARK_SIZE, type MarkLayer, type Scene, VERTEX_SIZE } from './scene.js';

/** Rounding must not open cracks between triangles. */
const EDGE_SLACK = -1e-6;
const MAX_PIECES = 400;

export function css([red, green, blue, opacity]: Colour): string {
  return `rgb(${255 * red} ${255 * green} ${255 * blue} / ${opacity})`;
}

export function context2d(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext('2d');
  if (!context) throw new Error('The canvas has no 2-D context.');
  return context;
}

/** Draws the same picture as the WebGPU renderer. A 2-D canvas cannot shade triangles, so they are filled here. */
export class CanvasRenderer implements Renderer {
  readonly name = '2d';
  private readonly context: CanvasRenderingContext2D;
  private image = new ImageData(1, 1);
  private depths = new Float32Array(1);

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.context = context2d(canvas);
  }

  async draw(scene: Scene, view: Projection): Promise<void> {
    const ratio = this.canvas.width / view.width;
    this.clear();
    const screen = this.projectVertices(scene, view, ratio);
    for (let t = 0; t < scene.triangles.length; t += 3) this.fillTriangle(scene, screen, t, view.mode === 'surface');
    this.context.putImageData(this.image, 0, 0);
    this.context.setTransform(ratio, 0, 0, ratio, 0, 0);
    for (const layer of scene.layers) this.drawMarks(layer, view, ratio);
  }

  private clear(): void {
    const { width, height } = this.canvas;
    if (this.image.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      this.depths = new Float32Array(width * height);
    }
    const [pixel] = new Uint32Array(Uint8ClampedArray.from(BACKGROUND, (channel) => 255 * channel).buffer);
    new Uint32Array(this.image.data.buffer).fill(pixel);
    this.depths.fill(1);
  }

  /** Column, row and depth of each vertex, with pixel centres at whole numbers. */
  private projectVertices({ vertices }: Scene, view: Projection, ratio: number): Float64Array {
    const screen = new Float64Array(vertices.length);
    for (let i = 0; i < vertices.length; i += VERTEX_SIZE) {
      const [left, top, depth] = toScreen(view, vertices[i], vertices[i + 1], vertices[i + 2]);
      screen[i] = left * ratio - 0.5;
      screen[i + 1] = top * ratio - 0.5;
      screen[i + 2] = depth;
    }
    return screen;
  }

  private fillTriangle(scene: Scene, s: Float64Array, first: number, lit: boolean): void {
    const { width, height, data } = this.image;
    const { vertices, triangles, palette } = scene;
    const a = VERTEX_SIZE * triangles[first];
    const b = VERTEX_SIZE * triangles[first + 1];
    const c = VERTEX_SIZE * triangles[first + 2];
    const area = (s[b] - s[a]) * (s[c + 1] - s[a + 1]) - (s[c] - s[a]) * (s[b + 1] - s[a + 1]);
    if (area === 0) return;
    const left = Math.max(0, Math.ceil(Math.min(s[a], s[b], s[c])));
    const right = Math.min(width - 1, Math.max(s[a], s[b], s[c]));
    const bottom = Math.min(height - 1, Math.max(s[a + 1], s[b + 1], s[c + 1]));
    for (let row = Math.max(0, Math.ceil(Math.min(s[a + 1], s[b + 1], s[c + 1]))); row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const ofB = ((column - s[a]) * (s[c + 1] - s[a + 1]) - (s[c] - s[a]) * (row - s[a + 1])) / area;
        const ofC = ((s[b] - s[a]) * (row - s[a + 1]) - (column - s[a]) * (s[b + 1] - s[a + 1])) / area;
        const ofA = 1 - ofB - ofC;
        if (ofA < EDGE_SLACK || ofB < EDGE_SLACK || ofC < EDGE_SLACK) continue;
        const pixel = row * width + column;
        const depth = ofA * s[a + 2] + ofB * s[b + 2] + ofC * s[c + 2];
        if (depth > this.depths[pixel]) continue;
        this.depths[pixel] = depth;
        const x = ofA * vertices[a] + ofB * vertices[b] + ofC * vertices[c];
        const y = ofA * vertices[a + 1] + ofB * vertices[b + 1] + ofC * vertices[c + 1];
        const level = ofA * vertices[a + 2] + ofB * vertices[b + 2] + ofC * vertices[c + 2];
        const brightness = lit ? ofA * vertices[a + 3] + ofB * vertices[b + 3] + ofC * vertices[c + 3] : 1;
        const entry = 4 * Math.round(clamp(level, 0, 1) * (PALETTE_SIZE - 1));
        const ashore = isLand(scene, x, y);
        for (let channel = 0; channel < 3; channel++) {
          data[4 * pixel + channel] = brightness * (ashore ? 255 * LAND[channel] : palette[entry + channel]);
        }
      }
    }
  }

  private drawMarks({ marks, colour }: MarkLayer, view: Projection, ratio: number): void {
    const { context } = this;
    context.fillStyle = context.strokeStyle = css(colour);
    for (let i = 0; i < marks.length; i += MARK_SIZE) {
      const start = toScreen(view, marks[i], marks[i + 1], marks[i + 2]);
      const end = toScreen(view, marks[i + 3], marks[i + 4], marks[i + 5]);
      const radius = Math.min(marks[i + 6], marks[i + 7] * view.pixelsPerUnit);
      const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
      if (length > 0)
        this.drawLine(start, end, radius, Math.min(MAX_PIECES, Math.ceil(view.mode === 'map' ? 1 : length / 4)), ratio);
      else if (!this.hides(start, ratio)) this.drawDot(start, radius);
    }
  }

  /** In pieces, since the surface may hide some of them. */
  private drawLine(start: vec3, end: vec3, radius: number, pieces: number, ratio: number): void {
    const { context } = this;
    const at = (piece: number): vec3 => vec3.lerp([0, 0, 0], start, end, piece / pieces);
    context.lineWidth = Math.max(2 * radius, 0.01);
    context.beginPath();
    for (let piece = 0; piece < pieces; piece++) {
      if (this.hides(at(piece + 0.5), ratio)) continue;
      const [from, to] = [at(piece), at(piece + 1)];
      context.moveTo(from[0], from[1]);
      context.lineTo(to[0], to[1]);
    }
    context.stroke();
  }

  private drawDot([left, top]: vec3, radius: number): void {
    if (radius < 1) {
      // Squares are several times quicker than circles, and look the same at this size.
      this.context.fillRect(left - 0.9 * radius, top - 0.9 * radius, 1.8 * radius, 1.8 * radius);
      return;
    }
    this.context.beginPath();
    this.context.arc(left, top, radius, 0, 2 * Math.PI);
    this.context.fill();
  }

  private hides([left, top, depth]: vec3, ratio: number): boolean {
    return depth - MARK_LIFT > this.depths[Math.floor(top * ratio) * this.image.width + Math.floor(left * ratio)];
  }
}
