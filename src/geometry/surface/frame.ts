import type { BoundaryKind, Domain, Interval } from '../domain.js';
import type { Rectangle, Side } from '../region/rectangle.js';

/** One axis of the solver's own coordinates, which run from -half to half. */
export class Axis {
  readonly centre: number;
  readonly half: number;
  readonly periodic: boolean;
  /** At the lower end and at the upper one. */
  readonly open: readonly boolean[];

  constructor(
    readonly span: Interval,
    /** Solver units in one unit of the user's. */
    readonly scale: number,
    ends: readonly BoundaryKind[],
  ) {
    this.centre = (span[0] + span[1]) / 2;
    this.half = ((span[1] - span[0]) / 2) * scale;
    this.periodic = ends[0] === 'periodic';
    this.open = ends.map((kind) => kind === 'open');
  }

  fromUser(value: number): number {
    return (value - this.centre) * this.scale;
  }

  /** The ends map exactly, so that a formula such as `x <= 0` holds on the boundary. */
  toUser(value: number): number {
    if (Math.abs(value) >= this.half) return this.span[value < 0 ? 0 : 1];
    return this.centre + value / this.scale;
  }

  /** Whether the field is defined at a coordinate of the user's. */
  holds(value: number): boolean {
    return this.periodic ? Number.isFinite(value) : value >= this.span[0] && value <= this.span[1];
  }

  /** Wraps or clamps into the domain. */
  confine(value: number): number {
    const { half } = this;
    if (Math.abs(value) <= half) return value;
    const wrapped = this.periodic ? value - 2 * half * Math.round(value / (2 * half)) : value;
    return Math.max(-half, Math.min(half, wrapped));
  }

  /** Clamps at a wall, and leaves a value beyond any other end as it is. */
  stopAtWall(value: number): number {
    return this.periodic || this.open[Number(value > 0)] ? value : Math.max(-this.half, Math.min(this.half, value));
  }

  /** The share of the way from a point inside to another at which an open end is passed; Infinity if it is not. */
  exitShare(from: number, to: number): number {
    // The margin keeps a flow along the boundary from leaving by rounding.
    if (!(Math.abs(to) > this.half + 1e-10) || !this.open[Number(to > 0)]) return Infinity;
    return (Math.sign(to) * this.half - from) / (to - from);
  }
}

/** A window is a rectangle of longitude and latitude. */
export type Surface = 'plane' | 'window' | 'sphere';

/**
 * The solver's coordinates: centred, with a longer side of 1, so that f32 serves any units and origin. Longitude is
 * shrunk by the cosine of the middle latitude, so that triangles are well shaped on the sphere.
 */
export class Frame implements Rectangle {
  readonly x: Axis;
  readonly y: Axis;
  readonly halfX: number;
  readonly halfY: number;
  readonly geographic: boolean;
  readonly isSphere: boolean;
  readonly seams: readonly boolean[];
  readonly area: number;
  readonly middleLatitude: number;
  readonly radiansPerUnit: number;
  readonly equatorWidth: number;

  constructor(
    domain: Domain,
    /** What paths meet at each of SIDES. */
    sides: readonly BoundaryKind[],
    surface: Surface,
  ) {
    this.geographic = surface !== 'plane';
    this.isSphere = surface === 'sphere';
    const shrink = this.geographic ? Math.cos(((domain.y[0] + domain.y[1]) * Math.PI) / 360) : 1;
    const scale = 1 / Math.max((domain.x[1] - domain.x[0]) * shrink, domain.y[1] - domain.y[0]);
    this.x = new Axis(domain.x, scale * shrink, sides.slice(0, 2));
    this.y = new Axis(domain.y, scale, sides.slice(2));
    this.halfX = this.x.half;
    this.halfY = this.y.half;
    this.seams = [this.x, this.y].map(({ periodic }) => periodic && !this.isSphere);
    this.area = this.isSphere ? 1 / Math.PI : 4 * this.halfX * this.halfY;
    this.middleLatitude = (this.y.centre * Math.PI) / 180;
    this.radiansPerUnit = Math.PI / (180 * scale);
    this.equatorWidth = 1 / shrink;
  }

  isOpen({ axis, sign }: Side): boolean {
    return (axis === 0 ? this.x : this.y).open[Number(sign > 0)];
  }

  /** The number in SIDES of the open side that is nearest to a point. */
  nearestOpenSide(x: number, y: number): number {
    const rooms = [this.halfX + x, this.halfX - x, this.halfY + y, this.halfY - y];
    const open = [...this.x.open, ...this.y.open];
    return rooms.reduce((best, room, side) => (open[side] && (!open[best] || room < rooms[best]) ? side : best), 0);
  }

  /** The true length of a unit along x at height y, in units along y. */
  widthAt(y: number): number {
    return this.geographic ? Math.cos(this.middleLatitude + y * this.radiansPerUnit) * this.equatorWidth : 1;
  }

  /** The same for a unit of a chart, or of a velocity. The sphere's charts are true to scale, and a window's is the frame. */
  chartWidthAt(y: number): number {
    return this.isSphere ? 1 : this.widthAt(y);
  }

  /** The derivative of `chartWidthAt`. */
  chartWidthSlopeAt(y: number): number {
    const { geographic, isSphere, middleLatitude, radiansPerUnit, equatorWidth } = this;
    return geographic && !isSphere ? -Math.sin(middleLatitude + y * radiansPerUnit) * radiansPerUnit * equatorWidth : 0;
  }

  /** The length in a chart of a unit along x at height y. */
  narrowingAt(y: number): number {
    return this.isSphere ? this.widthAt(y) : 1;
  }

  toUser(points: Float64Array): Float64Array {
    const converted = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 2) {
      converted[i] = this.x.toUser(points[i]);
      converted[i + 1] = this.y.toUser(points[i + 1]);
    }
    return converted;
  }

  /** The same as a column of x and one of y, as a formula takes them. */
  toUserColumns(points: Float64Array): Float64Array[] {
    return [this.x, this.y].map((axis, k) =>
      new Float64Array(points.length / 2).map((_, i) => axis.toUser(points[2 * i + k])),
    );
  }

  /** Wraps or clamps points into the domain. */
  confine(points: Float64Array): Float64Array {
    return points.map((place, at) => (at % 2 ? this.y : this.x).confine(place));
  }

  /** Points outside the domain are brought into it. */
  fromUser(points: Float64Array): Float64Array {
    const converted = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 2) {
      converted[i] = this.x.confine(this.x.fromUser(points[i])) || 0;
      converted[i + 1] = this.y.confine(this.y.fromUser(points[i + 1])) || 0;
    }
    return converted;
  }

  describe(x: number, y: number): string {
    return `x = ${Number(this.x.toUser(x).toPrecision(7))}, y = ${Number(this.y.toUser(y).toPrecision(7))}`;
  }
}
