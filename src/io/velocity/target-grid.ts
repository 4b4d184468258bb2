import { type Domain, GLOBE, type Interval, shrinkAt } from '../../geometry/domain.js';
import { type CellMesh, cellsMeeting, type Outline, type Points } from './cell-mesh.js';
import { brief, type DecisionLog } from './decisions.js';

/** Bilinear reading then adds a sixteenth of the error that it would have on the file's own cells. */
const POINTS_ACROSS_CELL = 4;
const FEWEST_ACROSS_CELL = 1.5;
const USUAL_POINTS = 2 ** 18;
const MOST_POINTS = 2 ** 21;
const FEWEST_STEPS = 64;
const MARGIN = 0.02;

/** The width of a cell across its longest edge, in units of y. */
function cellWidth({ x, y, box }: Outline, geographic: boolean): number {
  const shrink = shrinkAt(box.y, geographic);
  let [twiceArea, longest] = [0, 0];
  for (let k = 0; k < x.length; k++) {
    const next = (k + 1) % x.length;
    twiceArea += ((x[k] - x[0]) * (y[next] - y[0]) - (x[next] - x[0]) * (y[k] - y[0])) * shrink;
    longest = Math.max(longest, Math.hypot((x[next] - x[k]) * shrink, y[next] - y[k]));
  }
  return Math.abs(twiceArea) / longest / (x.length === 3 ? 1 : 2);
}

export function withMargin({ x, y }: Domain): Domain {
  const widen = ([low, high]: Interval): Interval => [low - MARGIN * (high - low), high + MARGIN * (high - low)];
  return { x: widen(x), y: widen(y) };
}

/** Even steps that land on both ends of the interval, and go on through the margin. */
function evenAxis([low, high]: Interval, spacing: number, margin: number): Float64Array {
  const steps = Math.min(MOST_POINTS / FEWEST_STEPS, Math.max(FEWEST_STEPS, Math.ceil((high - low) / spacing)));
  const extra = Math.floor(margin * steps);
  return Float64Array.from({ length: steps + 1 + 2 * extra }, (_, i) => low + ((high - low) * (i - extra)) / steps);
}

/** An even grid fine enough for the smallest tenth of the cells in the domain; null if there are no cells there. */
export function targetGrid(mesh: CellMesh, domain: Domain, metresPerUnit: number, log: DecisionLog): Points | null {
  const { geographic } = mesh;
  const onSphere = domain === GLOBE;
  // Cells between meridians narrow towards a pole just as the even grid's do, so they need no finer one.
  const narrowing = geographic && (mesh.overPoles || !onSphere);
  const widths = Float64Array.from(cellsMeeting(mesh, domain), ([, outline]) => cellWidth(outline, narrowing))
    .filter((width) => width > 0)
    .sort();
  if (widths.length === 0) return null;
  const small = widths[Math.floor(widths.length / 10)];
  const shrink = shrinkAt(domain.y, geographic);
  const area = (domain.x[1] - domain.x[0]) * shrink * (domain.y[1] - domain.y[0]);
  const usual = Math.min(Math.sqrt(area / USUAL_POINTS), small / FEWEST_ACROSS_CELL);
  const spacing = Math.max(small / POINTS_ACROSS_CELL, usual, Math.sqrt(area / MOST_POINTS));
  const margin = onSphere ? 0 : MARGIN;
  const [x, y] = [evenAxis(domain.x, spacing / shrink, margin), evenAxis(domain.y, spacing, margin)];
  const step = Math.max((x[1] - x[0]) * shrink, y[1] - y[0]);
  const metres = (length: number): string => `${brief(length * metresPerUnit, 2)} m`;
  const says =
    `Interpolated from water points alone to ${x.length} x ${y.length} points, ${metres(step)} apart; ` +
    `nine in ten of the file's cells are over ${metres(small)} wide.`;
  if (step <= small) log.note('grid', says);
  else log.warn('grid', `${says} Detail and narrow channels are lost: narrow the domain to keep them.`);
  return { x, y };
}
