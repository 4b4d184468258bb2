import { rangeOf } from '../../geometry/range.js';
import type { CellMesh, Points } from './cell-mesh.js';
import { brief, type DecisionLog } from './decisions.js';
import { bridgeableGap, type Coverage, LOWEST_LAND_CAP, POLES, type Pole } from './globe.js';
import { chordLength } from './unit-vectors.js';

/** In degrees of latitude. Antarctica's coast spans 15, and a cut along a parallel only its cells' height. */
const RAGGED = 8;

/** A mesh drawn on an even grid of the whole sphere. */
export interface Drawing extends Points {
  readonly land: Uint8Array;
  /** 1 at the points that lie in none of its cells. */
  readonly outside: Uint8Array;
}

/** The sites of a component, 1 in `wet` where they have values. */
interface Sites {
  readonly mesh: CellMesh;
  readonly wet: Uint8Array;
}

/** Whether a lattice's end row towards a pole is all land. One row may be too thin to show in a drawing. */
function endsDry({ mesh: { sites, window }, wet }: Sites, pole: Pole): boolean {
  if (window.rows === 1) return false;
  const starts = [0, wet.length - window.columns];
  const [first, last] = starts.map((start) => rangeOf(sites.y.subarray(start, start + window.columns))[0]);
  const start = starts[Number(pole * last > pole * first)];
  return !wet.subarray(start, start + window.columns).includes(1);
}

/** The longest edge at the site nearest a pole, in degrees. */
function spacingNear({ sites, neighbours }: CellMesh, pole: Pole): number {
  let [nearest, highest] = [0, -Infinity];
  for (const [site, latitude] of sites.y.entries()) {
    if (pole * latitude > highest && neighbours(site).length > 0) [nearest, highest] = [site, pole * latitude];
  }
  return Math.max(0, ...neighbours(nearest).map((other) => chordLength(sites, nearest, other) || 0));
}

/** The row nearest a pole that can give the flow across it. It is the pole's own if the cap is land. */
function outermostRow(
  sources: readonly Sites[],
  { x, y, land, outside }: Drawing,
  pole: Pole,
  coverage: Coverage,
  log: DecisionLog,
): number {
  const [{ mesh }] = sources;
  const isDry = sources.every((source) => endsDry(source, pole));
  const width = x.length;
  const inwards = pole < 0 ? [...y.keys()] : [...y.keys()].reverse();
  const spacing = spacingNear(mesh, pole);
  const near = inwards.slice(0, 1 + Math.ceil(bridgeableGap(spacing) / (y[1] - y[0])));
  const hasGap = (j: number): boolean => outside.subarray(j * width, (j + 1) * width).includes(1);
  const broken = near.findLastIndex(hasGap);
  if (broken < near.length - 1 && !isDry) return near[broken + 1];
  // With cells at the pole itself, the gap is an island.
  if (!hasGap(inwards[0])) return inwards[0];

  const rows = Array.from(x, (_, i) => inwards.find((j) => !outside[j * width + i]) ?? inwards[y.length - 1]);
  const [lowest, highest] = rangeOf(rows.map((j) => pole * y[j]));
  const isLand = isDry || rows.every((j, i) => land[j * width + i]);
  // An unstructured mesh has no cells on land, so only its shape tells a coast from a cut through open water.
  const isCoast = mesh.window.rows === 1 && pole < 0 && highest - lowest > Math.max(RAGGED, spacing);
  if (!isLand && isCoast && lowest >= LOWEST_LAND_CAP) {
    log.warn(
      'land',
      `The mesh ends between latitudes ${brief(-highest, 3)} and ${brief(-lowest, 3)}. That is taken for the coast of ` +
        'Antarctica, and the cap beyond it for land.',
    );
  } else coverage.checkCap({ pole, latitude: pole * lowest, isLand }, log);
  return inwards[0];
}

/** A structured grid marks its own land, so a gap in its cells beside water is a fault of the grid. */
function questionHoles({ x, y, land, outside }: Drawing, log: DecisionLog): void {
  const width = x.length;
  // Gaps that reach a pole are caps, which have been judged already.
  const isCap = new Uint8Array(outside.length);
  for (let i = 0; i < width; i++) {
    for (let point = i; outside[point]; point += width) isCap[point] = 1;
    for (let point = outside.length - 1 - i; outside[point]; point -= width) isCap[point] = 1;
  }
  for (let point = width; point < outside.length - width; point++) {
    if (!outside[point] || isCap[point] || [-width, -1, 1, width].every((step) => land[point + step])) continue;
    const place = `longitude ${brief(x[point % width], 3)}, latitude ${brief(y[Math.floor(point / width)], 3)}`;
    log.warn('land', `The grid has no cells beside open water at ${place}, and such gaps are land.`);
    return;
  }
}

/** The first and last rows of a drawing to keep. Refuses a mesh that leaves open water short of a pole. */
export function rowsToKeep(
  sources: readonly Sites[],
  drawing: Drawing,
  coverage: Coverage,
  log: DecisionLog,
): number[] {
  const rows = POLES.map((pole) => outermostRow(sources, drawing, pole, coverage, log));
  if (sources[0].mesh.window.rows > 1) questionHoles(drawing, log);
  return rows;
}
