import type { Chart } from './chart.js';

/** The plane is its own chart. shaders/transport/plane.wgsl is its twin. */
export class PlaneChart implements Chart {
  x = 0.5;
  y = 0.5;
  readonly eastX = 1;
  readonly eastY = 0;
  readonly scale = 1;
  readonly dimension = 2;
  readonly axes = Float64Array.of(1, 0, 0, 1);
  private centreX = 0.5;
  private centreY = 0.5;

  constructor(public sites: Float64Array) {}

  centreOn(node: number): void {
    this.centreAt(this.sites[2 * node], this.sites[2 * node + 1]);
  }

  centreAt(x: number, y: number): void {
    this.centreX = x;
    this.centreY = y;
  }

  setOutFrom(x: number, y: number): void {
    this.centreAt(x, y);
  }

  see(node: number): void {
    this.seePoint(this.sites[2 * node], this.sites[2 * node + 1]);
  }

  seePoint(x: number, y: number): void {
    this.x = x - this.centreX;
    this.y = y - this.centreY;
  }

  reach(dx: number, dy: number): void {
    this.x = this.centreX + dx;
    this.y = this.centreY + dy;
  }

  lengthOf(dx: number, dy: number): number {
    return Math.sqrt(dx * dx + dy * dy);
  }

  twiceArea(ax: number, ay: number, bx: number, by: number): number {
    return ax * by - ay * bx;
  }

  distanceSquared(a: number, b: number): number {
    const dx = this.sites[2 * a] - this.sites[2 * b];
    const dy = this.sites[2 * a + 1] - this.sites[2 * b + 1];
    return dx * dx + dy * dy;
  }

  of(points: Float64Array): Chart {
    return new PlaneChart(points);
  }

  adopt(points: Float64Array): void {
    this.sites = points;
  }
}

/** It sees the nearest image of each node. An axis with a period of 0 has no images. */
export class PeriodicChart extends PlaneChart {
  constructor(
    points: Float64Array,
    private readonly periodX: number,
    private readonly periodY: number,
  ) {
    super(points);
  }

  override seePoint(x: number, y: number): void {
    super.seePoint(x, y);
    if (2 * Math.abs(this.x) > this.periodX) this.x -= Math.sign(this.x) * this.periodX;
    if (2 * Math.abs(this.y) > this.periodY) this.y -= Math.sign(this.y) * this.periodY;
  }
}
