import { type PaletteName, palette } from '../stage/palettes.js';
import { fraction, Plane, rangeOf, widened } from '../stage/plane.js';
import { type Colour, coastLayer, Marks, type Scene, verticesOf } from '../stage/scene.js';
import type { Errors, Fit } from './protocol.js';

export const SITE_COLOUR: Colour = [1, 1, 1, 0.8];
export const TOO_LOW_COLOUR: Colour = [1, 0.36, 0.5, 0.85];
export const TOO_HIGH_COLOUR: Colour = [0.55, 0.9, 1, 0.85];
const COAST_COLOUR: Colour = [0.2, 0.23, 0.3, 1];

export interface Look {
  readonly palette: PaletteName;
  readonly sites: boolean;
  readonly errors: boolean;
}

export function sceneOf(fit: Fit, misses: Errors | null, look: Look): Scene {
  const plane = new Plane(fit.extent);
  const range = widened(rangeOf(fit.values));
  const count = fit.values.length;
  const [sites, tooLow, tooHigh] = [0, 1, 2].map(() => new Marks(count));
  const errors = look.errors ? misses?.errors : undefined;
  const worst = errors ? rangeOf(errors.map(Math.abs))[1] : 0;
  // The more sites there are, the smaller their marks, until the view is zoomed in.
  const room = 1 / Math.sqrt(count);
  for (let i = 0; i < count; i++) {
    const at = [plane.unitX(fit.points[2 * i]), plane.unitY(fit.points[2 * i + 1]), fraction(fit.values[i], range)];
    if (look.sites) sites.dot(at, 1.7, 0.15 * room);
    const size = errors ? Math.sqrt(Math.abs(errors[i]) / worst) : 0;
    if (errors && size > 0.1) (errors[i] > 0 ? tooLow : tooHigh).dot(at, 13 * size, Math.max(0.7 * room, 0.015) * size);
  }
  return {
    plane,
    range,
    label: fit.label,
    palette: palette(look.palette),
    vertices: verticesOf(fit.surface, plane, range),
    triangles: fit.surface.triangles,
    layers: [
      coastLayer(fit.coast, COAST_COLOUR),
      tooLow.layer(TOO_LOW_COLOUR),
      tooHigh.layer(TOO_HIGH_COLOUR),
      sites.layer(SITE_COLOUR),
    ],
    land: null,
  };
}
