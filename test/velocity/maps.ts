import { METRES_PER_DEGREE, RADIANS } from './files.js';

const RADIUS = METRES_PER_DEGREE / RADIANS;

/** The north polar stereographic map, true at 60 N, with Greenwich pointing down. */
export const stereographic = {
  reach: RADIUS * (1 + Math.sin(60 * RADIANS)),
  lonLat(x, y) {
    return [Math.atan2(x, -y) / RADIANS, 90 - (2 * Math.atan(Math.hypot(x, y) / this.reach)) / RADIANS];
  },
  scale(x, y) {
    return this.reach / RADIUS / (1 + Math.sin(this.lonLat(x, y)[1] * RADIANS));
  },
  /** How far x is turned anticlockwise from east. */
  angle: (x, y) => -Math.atan2(x, -y),
};

/** A vector's components along axes that are turned anticlockwise by an angle. */
export const along = ([u, v], angle) => [
  u * Math.cos(angle) + v * Math.sin(angle),
  v * Math.cos(angle) - u * Math.sin(angle),
];
