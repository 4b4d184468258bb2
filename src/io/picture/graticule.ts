import { INK, TICK_LENGTH } from './axes.js';
import type { Box, Canvas } from './canvas.js';
import { LABEL_FONT } from './font.js';
import { drawLegibly } from './places.js';
import type { Cap } from './projection.js';
import type { Pixel, SphereView, Trace } from './sphere-view.js';
import { degreeLabel } from './ticks.js';

const MERIDIANS = Array.from({ length: 12 }, (_, i): number => 30 * i - 150);
const PARALLEL_STEPS = [1, 2, 5, 10, 15, 30];
/** Between a pole and the edge of its cap. */
const MOST_BANDS = 4;
/** A cap's parallels are labelled between two meridians, over the open Atlantic. */
const LABELLED_LONGITUDE = -15;

/** The latitudes of the parallels. That of a cap's edge is among them if it is a round number. */
function parallelsOf(cap: Cap | null): number[] {
  if (!cap) return [-60, -30, 0, 30, 60];
  const step = PARALLEL_STEPS.find((each): boolean => each * MOST_BANDS >= cap.radius) as number;
  return Array.from({ length: Math.floor(cap.radius / step) }, (_, i): number => cap.pole * (90 - (i + 1) * step));
}

export function traceGraticule(view: SphereView): Trace {
  const { cap } = view;
  const parallels = parallelsOf(cap);
  const meridian = (longitude: number): number[][] => {
    // Four mark the pole of a cap. The others stop at the innermost parallel, or they would hide the field there.
    const from = cap && longitude % 90 !== 0 ? parallels[0] : 90 * (cap?.pole ?? 1);
    return [from, 0, -90 * Math.sign(from)].map((latitude): number[] => [longitude, latitude]);
  };
  const parallel = (latitude: number): number[][] =>
    Array.from({ length: 361 }, (_, i): number[] => [i - 180, latitude]);
  return view.trace({ type: 'MultiLineString', coordinates: [...MERIDIANS.map(meridian), ...parallels.map(parallel)] });
}

export function labelGraticule(canvas: Canvas, plot: Box, view: SphereView): void {
  if (view.cap) labelCap(canvas, plot, view, view.cap);
  else labelGlobe(canvas, plot, view);
}

function labelGlobe(canvas: Canvas, plot: Box, view: SphereView): void {
  for (let longitude = -180; longitude <= 180; longitude += 60) {
    drawBeside(canvas, plot, longitudeLabel(longitude), view.pixelOf(longitude, -90), [0, 1]);
  }
  for (const latitude of parallelsOf(null)) {
    const [x, y] = view.pixelOf(-180, latitude);
    // The outline slopes towards the poles, and would cut the label's corner.
    drawBeside(canvas, plot, degreeLabel(latitude, 'latitude'), [x - Math.abs(latitude) / 6, y], [-1, 0]);
  }
}

function labelCap(canvas: Canvas, plot: Box, view: SphereView, cap: Cap): void {
  const centre = view.width / 2;
  for (const longitude of MERIDIANS) {
    const [x, y] = view.pixelOf(longitude, cap.pole * (90 - cap.radius));
    drawBeside(canvas, plot, longitudeLabel(longitude), [x, y], [x / centre - 1, y / centre - 1]);
  }
  // The equator's label would pass for that of the prime meridian beside it.
  for (const latitude of parallelsOf(cap).filter((each): boolean => each !== 0)) {
    const text = LABEL_FONT.render(degreeLabel(latitude, 'latitude'));
    const offset = view.pixelOf(LABELLED_LONGITUDE, latitude).map((part): number => part - centre);
    // The outermost label moves in, to stay on the map.
    const scale = Math.min(1, (centre - text.height) / Math.hypot(...offset));
    const [x, y] = offset.map((part): number => centre + scale * part);
    drawLegibly(canvas, text, plot.left + x - text.width / 2, plot.top + y - text.height / 2);
  }
}

function longitudeLabel(longitude: number): string {
  return Math.abs(longitude) === 180 ? '180°' : degreeLabel(longitude, 'longitude');
}

/** The label keeps to the side of the pixel that the unit vector `outwards` points to. */
function drawBeside(canvas: Canvas, plot: Box, label: string, [x, y]: Pixel, outwards: Pixel): void {
  const [left, top] = [plot.left + x + TICK_LENGTH * outwards[0], plot.top + y + TICK_LENGTH * outwards[1]];
  const [across, down] = outwards.map((part): number => 0.5 - Math.max(-0.5, Math.min(0.5, part)));
  canvas.stamp(LABEL_FONT.render(label), left, top, [across, down], INK);
}
