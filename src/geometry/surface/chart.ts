/**
 * Some nodes of a surface, as they look on a plane about a centre. Offsets are in the frame's lengths, along x and y or
 * east and north. All that the solver does within a few spacings, it does in a chart, so it serves every surface alike.
 * A method that finds a pair leaves it in `x` and `y`.
 */
export interface Chart {
  readonly x: number;
  readonly y: number;
  /** Where `reach` last went: the chart's direction of east there, and its length for a unit of true length. */
  readonly eastX: number;
  readonly eastY: number;
  readonly scale: number;
  /** Of the space that holds the surface. In that space, the nodes' places and the directions of the chart's two axes. */
  readonly dimension: number;
  readonly sites: Float64Array;
  readonly axes: Float64Array;
  centreOn(node: number): void;
  centreAt(x: number, y: number): void;
  /** The same, but good only for `reach`. */
  setOutFrom(x: number, y: number): void;
  /** The offset of a node. */
  see(node: number): void;
  seePoint(x: number, y: number): void;
  /** The point at an offset. */
  reach(dx: number, dy: number): void;
  /** The true distance from the centre to an offset. */
  lengthOf(dx: number, dy: number): number;
  /** Twice the true area of the triangle of the centre and two offsets. It is negative if they turn clockwise. */
  twiceArea(ax: number, ay: number, bx: number, by: number): number;
  /** Of the straight line through space between two nodes. */
  distanceSquared(a: number, b: number): number;
  /** A chart of other nodes. The first ones may be this chart's own, in the order of `from`. */
  of(points: Float64Array, count?: number, from?: ArrayLike<number> | 'same'): Chart;
  /** Takes in a node that has been added, perhaps to a longer array. */
  adopt(points: Float64Array, node: number): void;
}

/** The true distance between two points. */
export function distanceOn(chart: Chart, fromX: number, fromY: number, toX: number, toY: number): number {
  chart.centreAt(fromX, fromY);
  chart.seePoint(toX, toY);
  return chart.lengthOf(chart.x, chart.y);
}
