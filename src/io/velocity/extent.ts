import { InputError } from '../../errors.js';
import type { Domain, Interval } from '../../geometry/domain.js';
import { briefRange } from './decisions.js';

/** Here a degree of longitude is a twelfth of a degree of latitude. */
export const MAX_LATITUDE = 85;
const DEFAULT_MAX_LATITUDE = 80;
/** In degrees. On a global grid, coordinates in float32 or summed step by step are off by less. */
export const SAME_PLACE = 1e-3;

export function describeDomain({ x, y }: Domain, geographic: boolean): string {
  return `${geographic ? 'longitude' : 'x'} ${briefRange(x)}, ${geographic ? 'latitude' : 'y'} ${briefRange(y)}`;
}

export function checkDomain(domain: Domain, geographic: boolean): void {
  for (const axis of ['x', 'y'] as const) {
    const [low, high] = domain[axis];
    if (low < high && Number.isFinite(high - low)) continue;
    const hint = geographic && axis === 'x' ? ' Across the date line, write 170 to 190 for 170 E to 170 W.' : '';
    throw new InputError(`domain.${axis} is ${low} to ${high}, and must ascend.${hint}`);
  }
  if (!geographic) return;
  if (Math.max(-domain.y[0], domain.y[1]) > MAX_LATITUDE) {
    throw new InputError(
      `domain.y is ${briefRange(domain.y)}, too near a pole: meridians meet there, so a longitude-latitude plane ` +
        `cannot carry the flow. Stay within ${MAX_LATITUDE} degrees of the equator, set "domain": "sphere" ` +
        'for a file that covers the globe, or use a file on a polar projection.',
    );
  }
  if (domain.x[1] - domain.x[0] > 360 + 1e-9 || Math.abs(domain.x[0]) > 720) {
    throw new InputError(`domain.x is ${briefRange(domain.x)}. Give longitudes in degrees, at most 360 apart.`);
  }
}

/** Rounds inwards to a few digits. Ends that float32 has moved off a round number go back to it. */
function tidy([low, high]: Interval): Interval {
  const step = 10 ** Math.floor(Math.log10((high - low) / 200));
  const round = (steps: number): number => Number((steps * step).toPrecision(15)) + 0;
  return [round(Math.ceil(low / step - 0.005)), round(Math.floor(high / step + 0.005))];
}

/** What a file covers, less the polar caps. */
export function defaultDomain(extent: Domain, geographic: boolean): Domain {
  const cap = (limit: number): Interval => [Math.max(extent.y[0], -limit), Math.min(extent.y[1], limit)];
  const choices = [
    Math.max(-extent.y[0], extent.y[1]) > MAX_LATITUDE ? cap(DEFAULT_MAX_LATITUDE) : extent.y,
    cap(MAX_LATITUDE),
  ];
  const y = geographic ? (choices.find(([low, high]) => low < high) ?? extent.y) : extent.y;
  const round = geographic && extent.x[1] - extent.x[0] >= 360;
  return { x: round ? extent.x : tidy(extent.x), y: tidy(y) };
}

export function outsideFile(domain: Domain, extent: Domain, geographic: boolean, file: string): InputError {
  return new InputError(
    `domain: ${describeDomain(domain, geographic)} reaches outside ${file}, which covers ` +
      `${describeDomain(extent, geographic)}. Keep the domain within that, or leave it out.`,
  );
}

/** The difference of two longitudes, the short way round. */
export function eastwardOf(longitude: number, reference: number): number {
  const difference = longitude - reference;
  return difference - 360 * Math.round(difference / 360);
}
