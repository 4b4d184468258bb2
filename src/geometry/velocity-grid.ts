export const EARTH_RADIUS = 6_371_000;
export const METRES_PER_DEGREE = (EARTH_RADIUS * Math.PI) / 180;

/** Velocity on a rectilinear grid that covers the domain. Readers bring every kind of file to this form. */
export interface VelocityGrid {
  /** Strictly ascending, evenly spaced or not, in the domain's own convention for longitude. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** True if x and y are degrees of longitude and latitude. */
  readonly geographic: boolean;
  /** Metres in one unit of y. */
  readonly metresPerUnit: number;
  /** Seconds after the first record, strictly ascending. One record is a steady flow. */
  readonly times: Float64Array;
  /** 1 at land points, at index row * x.length + column; null if there is no land. */
  readonly land: Uint8Array | null;
  /** Pairs of x and y components in m/s, in the order of `land`: finite everywhere, zero on land. */
  record(index: number): Promise<Float32Array>;
}
