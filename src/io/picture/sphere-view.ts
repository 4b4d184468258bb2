import {
  type GeoPermissibleObjects,
  type GeoProjection,
  geoAzimuthalEqualArea,
  geoEqualEarth,
  geoStream,
} from 'd3-geo';
import { type Cap, EDGE_SLACK, isInCap } from './projection.js';

/** Pixels from the upper left corner of a view. */
export type Pixel = readonly [x: number, y: number];

/** Lines in pixels. NaN parts one from the next. */
export interface Trace {
  readonly x: number[];
  readonly y: number[];
}

const GLOBAL_WIDTH = 1000;
const POLAR_WIDTH = 720;
/** Pixels round the outline, so that its pen stays within the view. */
const INSET = 2;
/** How far a line may stray from its curve, in pixels. */
const PRECISION = 0.1;
const SPHERE = { type: 'Sphere' } as const;

/** Where the sphere, or a cap of it, lies in a rectangle of pixels. Equal areas get equal numbers of pixels. */
export class SphereView {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly outline: Trace;
  private readonly projection: GeoProjection;
  /** For each row of pixels, how far the outline lies to either side of the middle. */
  private readonly halfWidths: Float64Array;

  constructor(readonly cap: Cap | null) {
    this.name = cap ? 'Lambert azimuthal equal-area' : 'Equal Earth';
    this.width = cap ? POLAR_WIDTH : GLOBAL_WIDTH;
    this.projection = cap
      ? geoAzimuthalEqualArea()
          .rotate([0, -90 * cap.pole])
          .clipAngle(cap.radius + EDGE_SLACK)
      : geoEqualEarth();
    this.projection.precision(PRECISION).fitWidth(this.width - 2 * INSET, SPHERE);
    this.height = Math.round(2 * (this.projection.translate()[1] + INSET));
    this.projection.translate([this.width / 2, this.height / 2]);
    this.outline = this.trace(SPHERE);
    this.halfWidths = halfWidthsOf(this.outline, this.width, this.height);
  }

  pixelOf(longitude: number, latitude: number): Pixel {
    return this.projection([longitude, latitude]) as [number, number];
  }

  shows(latitude: number): boolean {
    return !this.cap || isInCap(this.cap, latitude);
  }

  /** The longitude and latitude of a pixel. Just outside the outline the sphere goes on. */
  placeOf([x, y]: Pixel): [longitude: number, latitude: number] {
    const top = this.cap ? 0 : INSET + 0.5;
    return this.projection.invert?.([x, Math.max(top, Math.min(this.height - top, y))]) as [number, number];
  }

  /** True within the outline, or within about `margin` pixels of it. */
  contains([x, y]: Pixel, margin = 0): boolean {
    const row = y - Math.sign(y - this.height / 2) * margin;
    return Math.abs(x - this.width / 2) - margin < this.halfWidths[Math.floor(row)];
  }

  /** The lines of a shape along great circles, cut at the date line or at the edge of the cap. */
  trace(shape: GeoPermissibleObjects): Trace {
    const trace: Trace = { x: [], y: [] };
    const point = (x: number, y: number): void => {
      trace.x.push(x);
      trace.y.push(y);
    };
    let [start, isRing] = [0, false];
    const stream = this.projection.stream({
      point,
      polygonStart: (): void => {
        isRing = true;
      },
      polygonEnd: (): void => {
        isRing = false;
      },
      lineStart: (): void => {
        start = trace.x.length;
      },
      lineEnd: (): void => {
        if (isRing) point(trace.x[start], trace.y[start]);
        point(Number.NaN, Number.NaN);
      },
    });
    geoStream(shape, stream);
    return trace;
  }
}

/** Of an outline that is convex and has its left side the mirror image of its right. */
function halfWidthsOf({ x, y }: Trace, width: number, height: number): Float64Array {
  const halfWidths = new Float64Array(height).fill(Number.NEGATIVE_INFINITY);
  for (let i = 1; i < x.length; i++) {
    for (let row = Math.ceil(Math.min(y[i - 1], y[i]) - 0.5); row + 0.5 < Math.max(y[i - 1], y[i]); row++) {
      const along = (row + 0.5 - y[i - 1]) / (y[i] - y[i - 1]);
      halfWidths[row] = Math.abs(x[i - 1] + along * (x[i] - x[i - 1]) - width / 2);
    }
  }
  return halfWidths;
}
