export type Interval = readonly [number, number];
export type Point = readonly [number, number];

/** A rectangle in the user's coordinates. */
export interface Extent {
  readonly x: Interval;
  readonly y: Interval;
  /** True if x and y are degrees of longitude and latitude. */
  readonly geographic: boolean;
}

/** A rectangle on the plane. */
export interface Sight {
  readonly x: Interval;
  readonly y: Interval;
}

/** A longer, thinner picture than this would show nothing, so it is stretched. */
const MAX_ASPECT = 6;

/**
 * Maps the user's coordinates to a rectangle about the origin whose longer side is [-1, 1].
 * This is done in f64, so that f32 is enough for drawing even in UTM coordinates.
 */
export class Plane {
  readonly halfWidth: number;
  readonly halfHeight: number;

  constructor(readonly extent: Extent) {
    const { x, y, geographic } = extent;
    const shrink = geographic ? Math.cos(((y[0] + y[1]) * Math.PI) / 360) : 1;
    const aspect = clamp((shrink * (x[1] - x[0])) / (y[1] - y[0]), 1 / MAX_ASPECT, MAX_ASPECT);
    this.halfWidth = Math.min(1, aspect);
    this.halfHeight = Math.min(1, 1 / aspect);
  }

  unitX(x: number): number {
    return (2 * fraction(x, this.extent.x) - 1) * this.halfWidth;
  }

  unitY(y: number): number {
    return (2 * fraction(y, this.extent.y) - 1) * this.halfHeight;
  }

  toUser([x, y]: Point): Point {
    return [mix(this.extent.x, (x / this.halfWidth + 1) / 2), mix(this.extent.y, (y / this.halfHeight + 1) / 2)];
  }

  contains([x, y]: Point): boolean {
    return Math.abs(x) <= this.halfWidth && Math.abs(y) <= this.halfHeight;
  }

  /** Columns and rows of nearly square cells, with `count` along the longer side. */
  gridShape(count: number): [number, number] {
    return [Math.max(2, Math.round(count * this.halfWidth)), Math.max(2, Math.round(count * this.halfHeight))];
  }

  /** The centres of a grid's cells in the user's coordinates, as x, y pairs, row by row from the bottom. */
  cellCentres([columns, rows]: readonly [number, number]): Float64Array {
    const points = new Float64Array(2 * columns * rows);
    for (let cell = 0; cell < columns * rows; cell++) {
      points[2 * cell] = mix(this.extent.x, ((cell % columns) + 0.5) / columns);
      points[2 * cell + 1] = mix(this.extent.y, (Math.floor(cell / columns) + 0.5) / rows);
    }
    return points;
  }
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function mix([low, high]: Interval, part: number): number {
  return low + part * (high - low);
}

export function fraction(value: number, [low, high]: Interval): number {
  return (value - low) / (high - low);
}

/** The least and greatest of every `stride`-th value, NaN aside. */
export function rangeOf(values: ArrayLike<number>, offset: number = 0, stride: number = 1): Interval {
  let low = Infinity;
  let high = -Infinity;
  for (let i = offset; i < values.length; i += stride) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** A constant field still needs a colour scale, and its rounding errors should not fill it. */
export function widened([low, high]: Interval): Interval {
  return high - low > 1e-9 * Math.abs(low) ? [low, high] : [low, low + (Math.abs(low) || 1)];
}
