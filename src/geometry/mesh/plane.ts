import { walkWithin } from './half-edges.js';
import type { Triangulation } from './triangulation.js';

/** A point farther than this many times a triangle's size is found faster from the start grid than by walking. */
const FAR = 16;

/** The linear interpolant at points that follow one another closely, so that most lie in the triangle of the last. */
export class Plane {
  private triangle = 0;
  /** The first corner; the gradients of the other two's barycentric coordinates; the value there, and the rises. */
  private readonly numbers = new Float64Array(9);

  constructor(
    private readonly mesh: Triangulation,
    private readonly values: Float64Array,
  ) {}

  enter(triangle: number): void {
    const { numbers, values } = this;
    const { points, corners } = this.mesh;
    const a = corners[triangle];
    const b = corners[triangle + 1];
    const c = corners[triangle + 2];
    const bx = points[2 * b] - points[2 * a];
    const by = points[2 * b + 1] - points[2 * a + 1];
    const cx = points[2 * c] - points[2 * a];
    const cy = points[2 * c + 1] - points[2 * a + 1];
    const inverse = 1 / (bx * cy - by * cx + 1e-300);
    this.triangle = triangle;
    numbers[0] = points[2 * a];
    numbers[1] = points[2 * a + 1];
    numbers[2] = cy * inverse;
    numbers[3] = -cx * inverse;
    numbers[4] = -by * inverse;
    numbers[5] = bx * inverse;
    numbers[6] = values[a];
    numbers[7] = values[b] - values[a];
    numbers[8] = values[c] - values[a];
  }

  /** The value at a point of the box. */
  at(x: number, y: number): number {
    const { numbers } = this;
    for (let moved = false; ; moved = true) {
      const b = numbers[2] * (x - numbers[0]) + numbers[3] * (y - numbers[1]);
      const c = numbers[4] * (x - numbers[0]) + numbers[5] * (y - numbers[1]);
      if (moved || (b >= 0 && c >= 0 && b + c <= 1)) return numbers[6] + b * numbers[7] + c * numbers[8];
      this.enter(Math.abs(b) + Math.abs(c) > FAR ? this.mesh.locate(x, y) : this.find(x, y));
    }
  }

  /** The triangle that holds a point of the box. */
  find(x: number, y: number): number {
    return walkWithin(this.mesh, this.triangle, x, y);
  }
}
