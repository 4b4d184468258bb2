import type { Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { compassAt, dot, type Vector } from '../../geometry/surface/unit-vector.js';
import { textAttribute, type Variable } from '../netcdf/dataset.js';
import type { CellMesh, Points } from './cell-mesh.js';
import { brief, type DecisionLog } from './decisions.js';
import { RADIANS_PER_DEGREE, statedDirection } from './direction.js';
import { coordinateWindow, cropPlane, stepBetween, toFaces } from './lattice.js';
import type { Layout } from './layout.js';
import { neighboursOf, type PlaneDimensions, readPlane, wholeWindow } from './plane.js';
import type { Part } from './series.js';
import { chord } from './unit-vectors.js';

/** A turn of less than this changes a velocity by under 1%. */
const SLIGHT_DEGREES = 0.5;
const SUSPECT_DEGREES = 10;
/** Along a row, the best first. Second order matters at its ends too, which on the sphere are in open water. */
const DIFFERENCES = [
  [
    { step: 1, weight: 1 },
    { step: -1, weight: -1 },
  ],
  [
    { step: 1, weight: 4 },
    { step: 2, weight: -1 },
  ],
  [
    { step: -1, weight: -4 },
    { step: -2, weight: 1 },
  ],
  [{ step: 1, weight: 1 }],
  [{ step: -1, weight: -1 }],
];

export function findAngle(part: Part, plane: PlaneDimensions): Variable | undefined {
  const isAngle = (each: Variable): boolean =>
    /^(grid_)?angle$|^ang$/i.test(each.name) ||
    textAttribute(each, 'standard_name').includes('angle_of_rotation_from_east');
  return neighboursOf(part).find(
    (each) => isAngle(each) && plane.every((name) => each.dimensions.includes(name ?? '')),
  );
}

/** The east and north parts, at a site, of the row through it. Beside a pole, east differs from one site to the next. */
function rowInSpace({ sites, window: { columns } }: CellMesh, site: number): [number, number] {
  const has = (step: number): boolean =>
    Math.floor((site + step) / columns) === Math.floor(site / columns) && !Number.isNaN(sites.x[site + step]);
  const terms = DIFFERENCES.find((each) => each.every(({ step }) => has(step))) ?? [];
  const { east, north } = compassAt(sites.x[site], sites.y[site]);
  const along = (axis: Vector): number =>
    terms.reduce((sum, { step, weight }) => sum + weight * dot(chord(sites, site, site + step), axis), 0);
  return [along(east), along(north)];
}

/** Unit vectors along the rows, from the positions of the sites. */
function rowDirections(mesh: CellMesh): Points {
  const { sites, geographic, overPoles } = mesh;
  const { columns } = mesh.window;
  const [x, y] = [new Float64Array(sites.x.length), new Float64Array(sites.x.length)];
  const known = (site: number): boolean => !Number.isNaN(sites.x[site]);
  for (let site = 0; site < x.length; site++) {
    const before = site % columns > 0 && known(site - 1) ? site - 1 : site;
    const after = site % columns < columns - 1 && known(site + 1) ? site + 1 : site;
    const [east, north] = overPoles ? rowInSpace(mesh, site) : stepBetween(sites, geographic, before, after);
    x[site] = east / Math.hypot(east, north);
    y[site] = north / Math.hypot(east, north);
  }
  return { x, y };
}

async function statedDirections(
  part: Part,
  mesh: CellMesh,
  centres: Layout | undefined,
): Promise<[Variable, Points] | null> {
  const faces = wholeWindow(part.variable, part.layout.dimensions);
  const own = findAngle(part, part.layout.dimensions);
  // Angles from east cannot be carried from centres to faces beside a pole.
  const angle = own ?? (centres && !mesh.overPoles && findAngle(part, centres.dimensions));
  if (!angle) return null;
  const [plane, window] =
    centres && !own ? [centres.dimensions, coordinateWindow(centres)] : [part.layout.dimensions, faces];
  const values = await readPlane(angle, plane, window);
  const units = textAttribute(angle, 'units');
  const inDegrees = units === '' ? values.some((value) => Math.abs(value) > 2 * Math.PI) : /^deg/i.test(units);
  const radians = inDegrees ? values.map((value) => value * RADIANS_PER_DEGREE) : values;
  const atSites = (field: Float64Array): Float64Array =>
    cropPlane(toFaces(field, window, faces), faces.columns, mesh.window);
  return [angle, { x: atSites(radians.map(Math.cos)), y: atSites(radians.map(Math.sin)) }];
}

function degreesBetween(a: Points, b: Points | null): Interval {
  const turns = a.x.map((x, i) => {
    const [bx, by] = b ? [b.x[i], b.y[i]] : [1, 0];
    return Math.atan2(a.y[i] * bx - x * by, x * bx + a.y[i] * by) / RADIANS_PER_DEGREE;
  });
  return rangeOf(turns);
}

function largest([low, high]: Interval): number {
  return Math.max(-low, high);
}

/** True if the next row lies to the right of a row, as in a picture that is stored from the top down. */
function isMirrored({ sites, window: { columns }, geographic }: CellMesh): boolean {
  let area = 0;
  for (let site = 0; site + columns + 1 < sites.x.length; site += columns + 1) {
    if (site % columns === columns - 1) continue;
    const [along, across] = [1, columns].map((step) => stepBetween(sites, geographic, site, site + step));
    area += Math.sign(along[0] * across[1] - along[1] * across[0]) || 0;
  }
  return area < 0;
}

/** Whether the components lie along the rows and columns of a curvilinear grid. `u` is the x component. */
export function followsGrid(u: Part, mesh: CellMesh, staggered: boolean, log: DecisionLog): boolean {
  const stated = statedDirection(u.variable);
  const fixed = mesh.geographic ? 'point east and north' : 'lie along x and y';
  const tilt = (): number => largest(degreesBetween(rowDirections(mesh), null));
  if (u.layout.kind === 'curvilinear' && stated === 'east' && staggered && tilt() > SLIGHT_DEGREES) {
    log.warn(
      'direction',
      `"${u.variable.name}" is said to point east, but components on the faces of cells follow the grid.`,
    );
    return true;
  }
  if (u.layout.kind === 'curvilinear' && stated !== 'east') {
    const fromWrf = u.dataset.attributes.has('map_proj');
    if (stated === 'grid' || staggered || fromWrf || findAngle(u, u.layout.dimensions)) return true;
    if (tilt() > SLIGHT_DEGREES) {
      log.warn(
        'direction',
        `The components are taken to ${fixed}, though the grid is turned by up to ${brief(tilt(), 2)} degrees. If they ` +
          `follow the grid, give "${u.variable.name}" the standard_name sea_water_x_velocity or x_wind.`,
      );
      return false;
    }
  }
  log.note('direction', `The components ${fixed}.`);
  return false;
}

/** Unit vectors along the grid's x axis at the sites: by the file's angle if it has one, or else by the positions. */
export async function gridDirections(
  part: Part,
  mesh: CellMesh,
  centres: Layout | undefined,
  log: DecisionLog,
): Promise<Points> {
  const measured = rowDirections(mesh);
  const stated = await statedDirections(part, mesh, centres);
  const directions = stated?.[1] ?? measured;
  const [low, high] = degreesBetween(directions, null).map((degrees) => brief(degrees, 3));
  const by = stated ? `"${stated[0].name}"` : 'the direction of its rows';
  log.note('direction', `The components follow the grid, and are turned by ${by}: ${low} to ${high} degrees.`);
  if (isMirrored(mesh)) {
    log.warn(
      'direction',
      'The rows are stored in mirror order. The y component is taken to point to the left of the x component, ' +
        'not towards the next row. If that is wrong, change its sign.',
    );
  }
  const disagreement = largest(degreesBetween(directions, measured));
  if (disagreement > SUSPECT_DEGREES) {
    log.warn(
      'direction',
      `${by} differs from the direction of the grid's rows by up to ${brief(disagreement, 2)} degrees. Check its units.`,
    );
  }
  return directions;
}
