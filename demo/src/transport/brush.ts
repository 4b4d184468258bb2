import type { Plane, Point } from '../stage/plane.js';
import type { Dab } from './settings.js';

/** The field that a dab adds: a ridge along its path, with the profile cos^2. */
export function fieldOfDab({ path, radius, height, continued }: Dab): (x: number, y: number) => number {
  const points = path.map(([x, y]): Point => [x / radius[0], y / radius[1]]);
  const profile = (distance: number): number => (distance < 1 ? height * Math.cos((Math.PI * distance) / 2) ** 2 : 0);
  return (x: number, y: number): number => {
    const at: Point = [x / radius[0], y / radius[1]];
    const fromStart = distanceToSegment(at, points[0], points[0]);
    let nearest = fromStart;
    for (let i = 1; i < points.length; i++)
      nearest = Math.min(nearest, distanceToSegment(at, points[i - 1], points[i]));
    return profile(nearest) - (continued ? profile(fromStart) : 0);
  };
}

function distanceToSegment([x, y]: Point, [startX, startY]: Point, [endX, endY]: Point): number {
  const dx = endX - startX;
  const dy = endY - startY;
  const along = Math.min(1, Math.max(0, ((x - startX) * dx + (y - startY) * dy) / (dx * dx + dy * dy || 1)));
  return Math.sqrt((x - startX - along * dx) ** 2 + (y - startY - along * dy) ** 2);
}

/** Gathers pointer positions into dabs: all that arrive while the solver is busy go to it in one. */
export class Strokes {
  private readonly waiting: Omit<Dab, 'step'>[] = [];
  private last: Point | null = null;

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  /** `at` and `size` are on the plane. */
  add(plane: Plane, at: Point, continued: boolean, size: number, height: number): void {
    const centre = plane.toUser(at);
    const rim = plane.toUser([at[0] + size, at[1] + size]);
    const radius: [number, number] = [tidy(rim[0] - centre[0]), tidy(rim[1] - centre[1])];
    // Short numbers make short links. They are rounded before they are painted, so a link repeats them exactly.
    const point: [number, number] = [snap(centre[0], radius[0]), snap(centre[1], radius[1])];
    const from = continued ? this.last : null;
    if (
      from ? Math.hypot((point[0] - from[0]) / radius[0], (point[1] - from[1]) / radius[1]) < 0.3 : !plane.contains(at)
    ) {
      this.last = from;
      return;
    }
    const open = this.waiting.at(-1);
    if (from && open) open.path.push(point);
    else
      this.waiting.push({ path: from ? [[...from], point] : [point], radius, height: tidy(height), continued: !!from });
    this.last = point;
  }

  take(step: number): Dab[] {
    return this.waiting.splice(0).map((dab) => ({ step, ...dab }));
  }
}

function tidy(value: number): number {
  return Number(value.toPrecision(3));
}

/** To about a hundredth of `scale`. */
function snap(value: number, scale: number): number {
  return Number(value.toFixed(Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(scale))))));
}
