import type { Chart } from './chart.js';

/** The frame counts longitude and latitude in whole turns, so its sphere has a circumference of 1. */
export const TURN = 2 * Math.PI;
export const RADIUS = 1 / TURN;
/** A chart shows an offset d larger by the factor 1 + CURVATURE d^2. */
export const CURVATURE = (TURN * TURN) / 4;
/** Nothing is divided by a smaller cosine of the latitude than this, since f32 could not tell it from 0. */
export const NEAREST_POLE = 1e-4;
/** Keeps the point opposite the centre finite. */
const ANTIPODE = 1e-30;

/** atan2. Nearly all the angles here are small, and a series is several times as fast. */
function angleOf(y: number, x: number): number {
  if (!(Math.abs(y) < 0.15 * x)) return Math.atan2(y, x);
  const t = y / x;
  const z = t * t;
  return t - t * z * (1 / 3 - z * (1 / 5 - z * (1 / 7 - z * (1 / 9 - z * (1 / 11 - z * (1 / 13))))));
}

/**
 * The stereographic projection, which takes the unit vector q to 2 R (q . east, q . north) / (1 + q . centre). It keeps
 * angles and circles, so a planar test for a Delaunay triangle is the sphere's own. A pole has the east and north of its
 * longitude. shaders/transport/sphere.wgsl is its twin.
 */
export class SphereChart implements Chart {
  x = 0.5;
  y = 0.5;
  eastX = 0.5;
  eastY = 0.5;
  scale = 0.5;
  readonly dimension = 3;
  readonly axes = new Float64Array(6);
  private longitude = 0.5;
  private latitude = 0.5;
  private cosine = 0.5;
  private sine = 0.5;

  constructor(
    private points: Float64Array,
    /** The unit vector of each node. */
    public sites: Float64Array = new Float64Array(),
  ) {}

  centreOn(node: number): void {
    const { points, sites } = this;
    const x = sites[3 * node];
    const y = sites[3 * node + 1];
    this.longitude = points[2 * node];
    this.latitude = points[2 * node + 1];
    this.cosine = Math.sqrt(x * x + y * y);
    this.sine = sites[3 * node + 2];
    const inverse = 1 / this.cosine;
    this.face(x * inverse, y * inverse);
  }

  centreAt(x: number, y: number): void {
    this.setOutFrom(x, y);
    this.face(Math.cos(TURN * x), Math.sin(TURN * x));
  }

  setOutFrom(x: number, y: number): void {
    this.longitude = x;
    this.latitude = y;
    this.cosine = Math.cos(TURN * y);
    this.sine = Math.sin(TURN * y);
  }

  see(node: number): void {
    const { sites } = this;
    this.project(sites[3 * node], sites[3 * node + 1], sites[3 * node + 2]);
  }

  seePoint(x: number, y: number): void {
    const cosine = Math.cos(TURN * y);
    this.project(cosine * Math.cos(TURN * x), cosine * Math.sin(TURN * x), Math.sin(TURN * y));
  }

  reach(dx: number, dy: number): void {
    const { cosine, sine } = this;
    const east = TURN * dx;
    const north = TURN * dy;
    const bend = (east * east + north * north) / 4;
    // The point, times 1 + bend, with the centre turned to longitude 0.
    const ahead = (1 - bend) * cosine - north * sine;
    const height = (1 - bend) * sine + north * cosine;
    const across = Math.sqrt(ahead * ahead + east * east);
    const longitude = this.longitude + RADIUS * angleOf(east, ahead);
    const latitude = this.latitude + RADIUS * angleOf(height * cosine - across * sine, height * sine + across * cosine);
    this.x = Math.abs(longitude) > 0.5 ? longitude - Math.round(longitude) : longitude;
    this.y = Math.abs(latitude) > 0.25 ? Math.sign(latitude) / 4 : latitude;
    this.scale = 1 + bend;
    const inverse = 1 / (across + Number.MIN_VALUE);
    const tilt = (cosine * east) / 2;
    this.eastX = across > 0 ? (ahead + tilt * east) * inverse : 1;
    this.eastY = across > 0 ? (sine * east + tilt * north) * inverse : 0;
  }

  lengthOf(dx: number, dy: number): number {
    return 2 * RADIUS * angleOf(Math.sqrt(dx * dx + dy * dy), 2 * RADIUS);
  }

  twiceArea(ax: number, ay: number, bx: number, by: number): number {
    return angleOf(ax * by - ay * bx, 1 / CURVATURE + ax * bx + ay * by) / CURVATURE;
  }

  distanceSquared(a: number, b: number): number {
    const { sites } = this;
    const dx = sites[3 * a] - sites[3 * b];
    const dy = sites[3 * a + 1] - sites[3 * b + 1];
    const dz = sites[3 * a + 2] - sites[3 * b + 2];
    return RADIUS * RADIUS * (dx * dx + dy * dy + dz * dz);
  }

  of(points: Float64Array, count = points.length / 2, from?: ArrayLike<number> | 'same'): Chart {
    const chart = new SphereChart(points, new Float64Array(1.5 * points.length));
    const { sites } = chart;
    for (let node = 0; node < count; node++) {
      if (!from) chart.adopt(points, node);
      const known = 3 * (from === 'same' || !from ? node : from[node]);
      for (let axis = 0; from && axis < 3; axis++) sites[3 * node + axis] = this.sites[known + axis];
    }
    return chart;
  }

  adopt(points: Float64Array, node: number): void {
    if (points !== this.points) {
      const { sites } = this;
      this.points = points;
      this.sites = new Float64Array(1.5 * points.length);
      this.sites.set(sites);
    }
    const cosine = Math.cos(TURN * points[2 * node + 1]);
    this.sites[3 * node] = cosine * Math.cos(TURN * points[2 * node]);
    this.sites[3 * node + 1] = cosine * Math.sin(TURN * points[2 * node]);
    this.sites[3 * node + 2] = Math.sin(TURN * points[2 * node + 1]);
  }

  /** Sets the axes from the cosine and sine of the centre's longitude. */
  private face(cosine: number, sine: number): void {
    const { axes } = this;
    axes[0] = -sine;
    axes[1] = cosine;
    axes[3] = -this.sine * cosine;
    axes[4] = -this.sine * sine;
    axes[5] = this.cosine;
  }

  private project(x: number, y: number, z: number): void {
    const { axes, cosine, sine } = this;
    const ahead = x * axes[1] - y * axes[0];
    const factor = (2 * RADIUS) / (Math.abs(1 + ahead * cosine + z * sine) + ANTIPODE);
    this.x = factor * (x * axes[0] + y * axes[1]);
    this.y = factor * (z * cosine - ahead * sine);
  }
}
