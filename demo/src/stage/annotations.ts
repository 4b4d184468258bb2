import { formatDegrees, formatTick, ticks } from '../ui/format.js';
import { type Box, fromScreen, type Projection, toScreen } from './camera.js';
import { css } from './canvas-renderer.js';
import { PALETTE_SIZE } from './palettes.js';
import { fraction, type Interval, mix } from './plane.js';
import { BACKGROUND, type MarkLayer, Marks, type Scene } from './scene.js';

const INK = '#98a2b6';
const BAR_WIDTH = 10;
const GROUND_TICKS = 4;
/** A little under the lowest value, so that the grid does not show through a flat field. */
const GROUND_LEVEL = -0.09;

/** Leaves room for tick labels and the colour bar. */
export function frameOf(width: number, height: number): Box {
  const narrow = width < 520;
  return { left: narrow ? 44 : 60, top: narrow ? 24 : 26, right: width - (narrow ? 56 : 80), bottom: height - 28 };
}

/** Draws the axes and the colour bar, in CSS pixels, on a transparent canvas over the field. */
export function annotate(context: CanvasRenderingContext2D, scene: Scene, view: Projection): void {
  const ratio = context.canvas.width / view.width;
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.fillStyle = css(BACKGROUND);
  context.fillRect(0, 0, view.width, view.height);
  context.font = '11px "Inter Variable", system-ui, sans-serif';
  context.fillStyle = INK;
  const box = view.mode === 'map' ? visibleField(scene, view) : view.frame;
  if (view.mode === 'map') {
    context.clearRect(box.left, box.top, box.right - box.left, box.bottom - box.top);
    drawMapAxes(context, scene, view, box);
  } else {
    context.clearRect(0, 0, view.width, view.height);
    labelNearEdges(context, scene, view);
  }
  drawColourBar(context, scene, view, box);
}

/** A grid under the 3-D surface, for the tick labels to stand by. */
export function groundGrid({ plane }: Scene): MarkLayer {
  const { halfWidth, halfHeight, extent } = plane;
  const xs = [-halfWidth, halfWidth, ...ticks(extent.x, GROUND_TICKS).map((x) => plane.unitX(x))];
  const ys = [-halfHeight, halfHeight, ...ticks(extent.y, GROUND_TICKS).map((y) => plane.unitY(y))];
  const marks = new Marks(xs.length + ys.length);
  for (const x of xs) marks.line([x, -halfHeight, GROUND_LEVEL], [x, halfHeight, GROUND_LEVEL], 0.5);
  for (const y of ys) marks.line([-halfWidth, y, GROUND_LEVEL], [halfWidth, y, GROUND_LEVEL], 0.5);
  return marks.layer([0.24, 0.28, 0.36, 1]);
}

function visibleField({ plane }: Scene, view: Projection): Box {
  const [left, top] = toScreen(view, -plane.halfWidth, plane.halfHeight, 0);
  const [right, bottom] = toScreen(view, plane.halfWidth, -plane.halfHeight, 0);
  return {
    left: Math.round(Math.max(left, view.frame.left)),
    top: Math.round(Math.max(top, view.frame.top)),
    right: Math.round(Math.min(right, view.frame.right)),
    bottom: Math.round(Math.min(bottom, view.frame.bottom)),
  };
}

function drawMapAxes(context: CanvasRenderingContext2D, { plane }: Scene, view: Projection, box: Box): void {
  // A pixel of slack keeps the ticks that fall on the domain's very edge.
  const low = plane.toUser(fromScreen(view, [box.left - 1, box.bottom + 1]));
  const high = plane.toUser(fromScreen(view, [box.right + 1, box.top - 1]));
  const { geographic } = plane.extent;
  align(context, 'center', 'top');
  for (const [x, label] of labelledTicks([low[0], high[0]], (box.right - box.left) / 100, geographic && 'x')) {
    const [left] = toScreen(view, plane.unitX(x), 0, 0);
    context.fillRect(left - 0.5, box.bottom, 1, 4);
    context.fillText(label, left, box.bottom + 8);
  }
  align(context, 'right', 'middle');
  for (const [y, label] of labelledTicks([low[1], high[1]], (box.bottom - box.top) / 90, geographic && 'y')) {
    const [, top] = toScreen(view, 0, plane.unitY(y), 0);
    context.fillRect(box.left - 4, top - 0.5, 4, 1);
    context.fillText(label, box.left - 7, top, box.left - 8);
  }
}

/** Labels the two edges of the ground that face the camera, which the surface never hides. */
function labelNearEdges(context: CanvasRenderingContext2D, { plane }: Scene, view: Projection): void {
  const nearer = (x: number, y: number): number => (toScreen(view, x, y, 0)[2] < toScreen(view, -x, -y, 0)[2] ? 1 : -1);
  const margin = 18 / view.pixelsPerUnit;
  const edgeX = nearer(1, 0) * (plane.halfWidth + margin);
  const edgeY = nearer(0, 1) * (plane.halfHeight + margin);
  const write = (text: string, x: number, y: number): void => {
    const [left, top] = toScreen(view, x, y, GROUND_LEVEL);
    context.fillText(text, left, top);
  };
  align(context, 'center', 'middle');
  for (const [x, label] of labelledTicks(plane.extent.x, GROUND_TICKS)) write(label, plane.unitX(x), edgeY);
  for (const [y, label] of labelledTicks(plane.extent.y, GROUND_TICKS)) write(label, edgeX, plane.unitY(y));
  write('x', 0, edgeY + Math.sign(edgeY) * 1.8 * margin);
  write('y', edgeX + Math.sign(edgeX) * 1.8 * margin, 0);
}

function drawColourBar(context: CanvasRenderingContext2D, scene: Scene, view: Projection, box: Box): void {
  const left = box.right + 10;
  const length = (box.bottom - box.top) * (view.mode === 'map' ? 1 : 0.3);
  const ends: Interval = [box.top + length, box.top];
  const gradient = context.createLinearGradient(0, ends[0], 0, ends[1]);
  for (let i = 0; i < PALETTE_SIZE; i += 5) {
    gradient.addColorStop(i / (PALETTE_SIZE - 1), `rgb(${scene.palette.subarray(4 * i, 4 * i + 3).join(' ')})`);
  }
  const room = view.width - left;
  align(context, 'left', 'middle');
  const slack = 0.002 * (scene.range[1] - scene.range[0]);
  for (const [value, label] of labelledTicks([scene.range[0] - slack, scene.range[1] + slack], length / 90)) {
    context.fillText(label, left + BAR_WIDTH + 5, mix(ends, fraction(value, scene.range)), room - BAR_WIDTH - 6);
  }
  const overhang = Math.max(0, context.measureText(scene.label).width + 6 - room);
  context.fillText(scene.label, left - overhang, box.top - 14);
  context.fillStyle = gradient;
  context.fillRect(left, box.top, BAR_WIDTH, length);
}

function labelledTicks(range: Interval, count: number, degrees: 'x' | 'y' | false = false): [number, string][] {
  const values = ticks(range, Math.max(2, count), degrees !== false);
  const step = values.length > 1 ? values[1] - values[0] : range[1] - range[0];
  return values.map((value) => [value, degrees ? formatDegrees(value, step, degrees) : formatTick(value, step)]);
}

function align(context: CanvasRenderingContext2D, across: CanvasTextAlign, down: CanvasTextBaseline): void {
  context.textAlign = across;
  context.textBaseline = down;
}
