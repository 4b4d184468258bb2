import { type Domain, nearestLongitude } from '../geometry/domain.js';
import type { Point } from '../transport/problem.js';
import { constantOf, type Definitions } from './formulas.js';
import type { Position } from './scenario.js';

/** Where a run takes place. */
export interface Ground {
  readonly domain: Domain;
  readonly geographic: boolean;
}

export function pointOf([x, y]: Position, place: string, definitions: Definitions): Point {
  return [constantOf(x, `${place}[0]`, definitions), constantOf(y, `${place}[1]`, definitions)];
}

/** The point with its longitude in the domain's own convention, 0 to 360 or -180 to 180. */
export function onGround([x, y]: Point, { domain, geographic }: Ground): Point {
  return [geographic ? nearestLongitude(x, (domain.x[0] + domain.x[1]) / 2) : x, y];
}
