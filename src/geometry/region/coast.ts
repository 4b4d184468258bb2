import { fractionalIndex } from '../grid-axis.js';
import type { Triangles } from '../mesh/half-edges.js';
import { DIVIDED, type Land } from './land.js';

/** A cell with land at two opposite corners only is dammed along that diagonal. */
export const RISING_DAM = 1;
export const FALLING_DAM = 2;

/** A domain often ends on a line of the grid. A path along it is stopped by a land point that it misses by this many cells. */
export const HAIR = 1e-5;

/** The land of a velocity grid. Nothing passes the lines that join neighbouring land points. */
export class Coast implements Land {
  /** For the cell whose lower left point has this index: 0, RISING_DAM or FALLING_DAM. */
  readonly dams: Uint8Array;
  private readonly width: number;
  /** Land points below and to the left, to tell at once that a rectangle has none. */
  private readonly sums: Int32Array;

  constructor(
    private readonly x: Float64Array,
    private readonly y: Float64Array,
    readonly land: Uint8Array,
    /** On the sphere a line goes the short way round. */
    private readonly isSphere: boolean,
  ) {
    const width = x.length;
    this.width = width;
    this.dams = new Uint8Array(land.length);
    this.sums = new Int32Array((width + 1) * (y.length + 1));
    for (let row = 0, at = 0; row < y.length; row++) {
      for (let column = 0, inRow = 0; column < width; column++, at++) {
        inRow += land[at];
        this.sums[(row + 1) * (width + 1) + column + 1] = this.sums[row * (width + 1) + column + 1] + inRow;
        if (row + 1 === y.length || column + 1 === width) continue;
        const chequered = land[at] === land[at + width + 1] && land[at + 1] === land[at + width];
        if (chequered && land[at] !== land[at + 1]) this.dams[at] = land[at] ? RISING_DAM : FALLING_DAM;
      }
    }
  }

  /** True where the nearest grid point is land. */
  isLand(x: number, y: number): boolean {
    const row = Math.round(fractionalIndex(this.y, y));
    return this.land[row * this.width + Math.round(fractionalIndex(this.x, x))] === 1;
  }

  /** True in a cell with land at all four corners, where nothing moves. */
  isInland(x: number, y: number): boolean {
    const { land, width } = this;
    const at = this.cellAt(fractionalIndex(this.x, x), fractionalIndex(this.y, y));
    return land[at] + land[at + 1] + land[at + width] + land[at + width + 1] === 4;
  }

  separates(fromX: number, fromY: number, toX: number, toY: number): boolean {
    const { x, y } = this;
    if (this.isSphere && Math.abs(toX - fromX) > 0.5) {
      const seam = Math.sign(fromX) / 2;
      const height = fromY + ((seam - fromX) / (toX + 2 * seam - fromX) || 0) * (toY - fromY);
      return this.separates(fromX, fromY, seam, height) || this.separates(-seam, height, toX, toY);
    }
    return this.blocks(
      fractionalIndex(x, fromX),
      fractionalIndex(y, fromY),
      fractionalIndex(x, toX),
      fractionalIndex(y, toY),
    );
  }

  /** DIVIDED for each triangle with land between two of its corners. */
  cutTriangles({ points, corners }: Triangles): Uint8Array {
    const cells = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 2) {
      cells[i] = fractionalIndex(this.x, points[i]);
      cells[i + 1] = fractionalIndex(this.y, points[i + 1]);
    }
    const cut = new Uint8Array(corners.length / 4);
    for (let triangle = 0; triangle < corners.length; triangle += 4) {
      for (let side = 0; side < 3; side++) {
        const a = 2 * corners[triangle + side];
        const b = 2 * corners[triangle + (side === 2 ? 0 : side + 1)];
        const isBlocked =
          this.isSphere && Math.abs(points[a] - points[b]) > 0.5
            ? this.separates(points[a], points[a + 1], points[b], points[b + 1])
            : this.blocks(cells[a], cells[a + 1], cells[b], cells[b + 1]);
        if (isBlocked) cut[triangle >> 2] = DIVIDED;
      }
    }
    return cut;
  }

  private cellAt(column: number, row: number): number {
    return Math.min(this.y.length - 2, row | 0) * this.width + Math.min(this.width - 2, column | 0);
  }

  /** Looks at each place where a segment, given in grid indices, crosses a column, a row or a diagonal. */
  private blocks(i0: number, j0: number, i1: number, j1: number): boolean {
    const { land, dams, width, sums } = this;
    const left = Math.min(i0, i1) | 0;
    const right = Math.ceil(Math.max(i0, i1)) + 1;
    const bottom = (Math.min(j0, j1) | 0) * (width + 1);
    const top = (Math.ceil(Math.max(j0, j1)) + 1) * (width + 1);
    if (sums[top + right] - sums[top + left] - sums[bottom + right] + sums[bottom + left] === 0) return false;

    for (let family = 0; family < 4; family++) {
      const from = family === 0 ? i0 : family === 1 ? j0 : family === 2 ? i0 - j0 : i0 + j0;
      const to = family === 0 ? i1 : family === 1 ? j1 : family === 2 ? i1 - j1 : i1 + j1;
      for (let line = Math.floor(Math.min(from, to)) + 1; line <= Math.max(from, to); line++) {
        const share = (line - from) / (to - from);
        const i = i0 + share * (i1 - i0);
        const j = j0 + share * (j1 - j0);
        const [column, row] = [Math.round(i), Math.round(j)];
        if (Math.abs(i - column) + Math.abs(j - row) < HAIR && land[row * width + column]) return true;
        if (family === 0) {
          const at = Math.min(this.y.length - 2, j | 0) * width + line;
          if (land[at] && land[at + width]) return true;
        } else if (family === 1) {
          const at = line * width + Math.min(width - 2, i | 0);
          if (land[at] && land[at + 1]) return true;
        } else if (dams[this.cellAt(i, j)] === (family === 2 ? RISING_DAM : FALLING_DAM)) return true;
      }
    }
    return false;
  }
}
