import { InputError } from '../../errors.js';
import type { Domain } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { METRES_PER_DEGREE } from '../../geometry/velocity-grid.js';
import { lengthAlong, placeOf, textAttribute, type Variable } from '../netcdf/dataset.js';
import { variableNamed } from './components.js';
import { findConnectivity } from './connectivity.js';
import { briefRange, type DecisionLog } from './decisions.js';
import {
  liesAlong,
  neighboursOf,
  type Placed,
  type PlaneDimensions,
  readPlane,
  type Window,
  wholeWindow,
} from './plane.js';
import { metresIn } from './units.js';

/** Where the values of a variable lie. */
export interface Layout {
  /** Two axes, two tables of coordinates, or two lists of them. */
  readonly kind: 'rectilinear' | 'curvilinear' | 'unstructured';
  readonly dimensions: PlaneDimensions;
  readonly x: Variable;
  readonly y: Variable;
  readonly system: CoordinateSystem;
}

/** `rotated` is longitude and latitude about another pole; `bare` has no units. */
export type CoordinateSystem = 'geographic' | 'projected' | 'rotated' | 'bare';

/** Reading the coordinates of this many takes a few gigabytes. */
export const MAX_SITES = { rectilinear: 2 ** 24, curvilinear: 2 ** 24, unstructured: 2 ** 23 };

interface Role {
  readonly axis: 'x' | 'y';
  readonly system: CoordinateSystem;
}

const LONGITUDE_NAME = /(^|_)(x|g|geo|t|u)?lon(g|gitude|gitudes|c|s|cell)?($|[_\d])|^glam[tuvf]$/;
const LATITUDE_NAME = /(^|_)(x|y|g|geo|t|u)?lat(itude|itudes|c|s|cell)?($|[_\d])|^gphi[tuvf]$/;
const EAST_UNITS = /^deg(rees?)?[_ -]?e(ast)?$/i;
const NORTH_UNITS = /^deg(rees?)?[_ -]?n(orth)?$/i;
/** Files with these units disagree on whether 124 or -124 is 124 W. */
const BACKWARD_UNITS = /^deg(rees?)?[_ -]?(w|west|south)$|^degrees?[_ -]s$/i;
const X_NAME = /^(x[cghqtu]?|xcoord|eastings?)($|[_\d])|_x$/;
const Y_NAME = /^(y[cghqtv]?|ycoord|northings?)($|[_\d])|_y$/;
const X_DIMENSION = /^(xi|x|i|n[xi]|lon|longitude|rlon|west_east|col(umn)?s?)($|_)/i;
const Y_DIMENSION = /^(eta|y|j|n[yj]|lat|latitude|rlat|south_north|rows?)($|_)/i;

function axisOf(variable: Variable): { axis: Role['axis']; angular: boolean } | undefined {
  const name = variable.name.toLowerCase();
  const standard = textAttribute(variable, 'standard_name').toLowerCase();
  const units = textAttribute(variable, 'units').toLowerCase();
  const declared = (textAttribute(variable, 'axis') || textAttribute(variable, 'cartesian_axis')).toLowerCase();
  if (/^(grid_)?longitude/.test(standard) || EAST_UNITS.test(units)) return { axis: 'x', angular: true };
  if (/^(grid_)?latitude/.test(standard) || NORTH_UNITS.test(units)) return { axis: 'y', angular: true };
  if (LONGITUDE_NAME.test(name) || name === 'rlon') return { axis: 'x', angular: true };
  if (LATITUDE_NAME.test(name) || name === 'rlat') return { axis: 'y', angular: true };
  const description = textAttribute(variable, 'long_name').toLowerCase();
  if (description === 'longitude') return { axis: 'x', angular: true };
  if (description === 'latitude') return { axis: 'y', angular: true };
  const angular = units.startsWith('deg');
  if (standard === 'projection_x_coordinate' || declared === 'x') return { axis: 'x', angular };
  if (standard === 'projection_y_coordinate' || declared === 'y') return { axis: 'y', angular };
  if (X_NAME.test(name)) return { axis: 'x', angular };
  return Y_NAME.test(name) ? { axis: 'y', angular } : undefined;
}

function roleOf(variable: Variable): Role | undefined {
  const found = axisOf(variable);
  if (!found || variable.type === 'char' || /bnds|bounds|vertices/i.test(variable.name)) return undefined;
  const { axis, angular } = found;
  const units = textAttribute(variable, 'units');
  if (metresIn(units)) return { axis, system: 'projected' };
  if (!angular) return variable.shape.length === 1 || units === '' ? { axis, system: 'bare' } : undefined;
  const standard = textAttribute(variable, 'standard_name');
  const rotated = /^grid_l(ong|at)itude$/.test(standard) || /^rl(on|at)$/i.test(variable.name);
  return { axis, system: rotated ? 'rotated' : 'geographic' };
}

/** The dimensions that a coordinate varies along. WRF repeats its coordinates for every time. */
export function spatialDimensions(coordinate: Variable): string[] {
  const { dimensions, shape } = coordinate;
  if (dimensions.length === 1) return [...dimensions];
  return dimensions.filter((name, axis) => shape[axis] > 1 && !/time/i.test(name));
}

function layoutFrom(x: Variable, y: Variable, system: CoordinateSystem): Layout | undefined {
  const [alongX, alongY] = [spatialDimensions(x), spatialDimensions(y)];
  if (alongX.length === 1 && alongY.length === 1) {
    return alongX[0] === alongY[0]
      ? { kind: 'unstructured', dimensions: [null, alongX[0]], x, y, system }
      : { kind: 'rectilinear', dimensions: [alongY[0], alongX[0]], x, y, system };
  }
  if (alongX.length !== 2 || alongY.length !== 2 || !alongX.every((name) => alongY.includes(name))) return undefined;
  const [first, second] = alongX;
  const transposed = X_DIMENSION.test(first) && Y_DIMENSION.test(second);
  return { kind: 'curvilinear', dimensions: transposed ? [second, first] : [first, second], x, y, system };
}

/** Axes come first, as they are read without interpolation; coordinates of unknown meaning come last. */
function rank({ kind, system }: Layout): number {
  const order = { geographic: 0, projected: 1, rotated: 4, bare: 6 }[system];
  return order + (kind === 'rectilinear' ? 0 : kind === 'curvilinear' ? 2 : 2.5);
}

/** Every way that these variables pair up as coordinates, the most useful first. */
export function layoutsAmong(variables: readonly Variable[]): Layout[] {
  const roles = variables.flatMap((variable) => {
    const role = roleOf(variable);
    return role ? [{ variable, ...role }] : [];
  });
  const along = (axis: Role['axis']): typeof roles => roles.filter((role) => role.axis === axis).slice(0, 30);
  return along('x')
    .flatMap((x) => along('y').map((y) => x.system === y.system && layoutFrom(x.variable, y.variable, x.system)))
    .filter((layout): layout is Layout => Boolean(layout))
    .sort((a, b) => rank(a) - rank(b));
}

/** The variable that describes this one's map projection. */
export function mappingOf(placed: Placed): Variable | undefined {
  const [name] = textAttribute(placed.variable, 'grid_mapping').split(':');
  return variableNamed(neighboursOf(placed), name);
}

/** The CF name of the variable's map projection, or ''. */
export function projectionOf(placed: Placed): string {
  const mapping = mappingOf(placed);
  return mapping ? textAttribute(mapping, 'grid_mapping_name') : '';
}

/** Axes in plain degrees are about a rotated pole if the grid mapping says so. */
function withPole(layout: Layout, placed: Placed): Layout {
  const { kind, system, x } = layout;
  const isTrue = EAST_UNITS.test(textAttribute(x, 'units')) || textAttribute(x, 'standard_name') === 'longitude';
  const rotated =
    kind === 'rectilinear' && system === 'geographic' && !isTrue && projectionOf(placed).startsWith('rotated');
  return rotated ? { ...layout, system: 'rotated' } : layout;
}

export function layoutsOf(placed: Placed): Layout[] {
  const { variable } = placed;
  const listed = textAttribute(variable, 'coordinates').split(/\s+/);
  const preference = (each: Variable): number =>
    Number(listed.includes(each.name) || variable.dimensions.includes(each.name)) +
    2 * Number(each.file === variable.file);
  const fitting = neighboursOf(placed).filter((each) => each !== variable && liesAlong(each, variable));
  const layouts = layoutsAmong(fitting.sort((a, b) => preference(b) - preference(a)))
    .map((layout) => withPole(layout, placed))
    .sort((a, b) => rank(a) - rank(b));
  // The axes of a tripolar grid are in degrees too, but only its tables say where the points are.
  const tables = layouts.find(
    ({ kind, system, x }) =>
      kind === 'curvilinear' && system === 'geographic' && (listed.includes(x.name) || /^geolon/i.test(x.name)),
  );
  return tables && layouts[0].system === 'geographic'
    ? [tables, ...layouts.filter((each) => each !== tables)]
    : layouts;
}

/** The grid of cell centres that a staggered variable lies on the faces of: it differs by one row or one column. */
export function centresOf(placed: Placed, { rows, columns }: Window): Layout | undefined {
  const candidates = layoutsAmong(neighboursOf(placed)).filter(({ kind, x, dimensions }) => {
    const [otherRows = 0, otherColumns = 0] = dimensions.map((name) => lengthAlong(x, name ?? ''));
    const staggered = /_(psi|u|v|stag)$/i.test(x.name);
    return kind === 'curvilinear' && !staggered && Math.abs(otherRows - rows) + Math.abs(otherColumns - columns) === 1;
  });
  return candidates[0];
}

/** Models on a Cartesian plane still write longitudes and latitudes, all of them zero. */
async function isPlaceholder({ x, kind, dimensions }: Layout): Promise<boolean> {
  const window = wholeWindow(x, dimensions);
  if (kind === 'rectilinear' || window.rows * window.columns > MAX_SITES[kind]) return false;
  const [low, high] = rangeOf(await readPlane(x, dimensions, window));
  return !(high > low);
}

/** A nest of WRF can follow a storm. */
async function checkAtRest(layout: Layout): Promise<Layout> {
  const corner = { row: 0, rows: 1, column: 0, columns: 1 };
  for (const coordinate of [layout.x, layout.y]) {
    const axis = coordinate.dimensions.findIndex((name, i) => /time/i.test(name) && coordinate.shape[i] > 1);
    if (axis < 0 || coordinate.shape.length === 1) continue;
    const last = new Map([[coordinate.dimensions[axis], coordinate.shape[axis] - 1]]);
    const [before] = await readPlane(coordinate, layout.dimensions, corner);
    const [after] = await readPlane(coordinate, layout.dimensions, corner, last);
    if (Math.abs(after - before) > 0) {
      throw new InputError(`${placeOf(coordinate)} changes with time, so the grid moves. Give a file of a fixed grid.`);
    }
  }
  return layout;
}

/** For a variable with no coordinates of its own: those of the cell centres beside it, or of the nodes round it. */
function borrowedLayout(placed: Placed): Layout | undefined {
  const { variable } = placed;
  const cells = findConnectivity(placed)?.cellDimension ?? '';
  const nodes = layoutsAmong(neighboursOf(placed)).find(({ kind }) => kind === 'unstructured');
  if (nodes && variable.dimensions.includes(cells)) return { ...nodes, dimensions: [null, cells] };
  if (variable.shape.length < 2) return undefined;
  const dimensions = variable.dimensions.slice(-2) as [string, string];
  const centres = centresOf(placed, wholeWindow(variable, dimensions));
  return centres && { ...centres, dimensions };
}

/** Where the names of the dimensions do not tell, rows are the lines along which x changes. */
async function upright(layout: Layout): Promise<Layout> {
  const [rows, columns] = layout.dimensions;
  if (layout.kind !== 'curvilinear' || rows === null || X_DIMENSION.test(columns)) return layout;
  const firstRow = { ...wholeWindow(layout.x, layout.dimensions), rows: 1 };
  const [low, high] = rangeOf(await readPlane(layout.x, layout.dimensions, firstRow));
  return low === high ? { ...layout, dimensions: [columns, rows] } : layout;
}

export async function findLayout(placed: Placed): Promise<Layout> {
  const layouts = layoutsOf(placed);
  const [best] = layouts;
  const other = layouts.find(({ system }) => system !== best.system);
  // Axes that merely count the points give way to true coordinates beside them.
  const borrowed = !best || best.system === 'bare' ? borrowedLayout(placed) : undefined;
  if (borrowed && !(best && borrowed.system === 'bare')) return checkAtRest(borrowed);
  if (best) return checkAtRest(await upright(other && (await isPlaceholder(best)) ? other : best));
  const { variable } = placed;
  throw new InputError(
    `${placeOf(variable)} (${variable.dimensions.join(', ')}) has no horizontal coordinates. It needs longitude and ` +
      'latitude, or x and y with units of length. If they are in a grid file, give that file too.',
  );
}

export function isAngular({ system }: Layout): boolean {
  return system === 'geographic' || system === 'rotated';
}

/** Metres in one unit of the grid, which is that of the x axis. */
export function metresPerUnit(layout: Layout): number {
  return isAngular(layout) ? METRES_PER_DEGREE : (metresIn(textAttribute(layout.x, 'units')) ?? 1);
}

/** What a coordinate's values are multiplied by to give the units of the grid. */
export function coordinateFactor(layout: Layout, coordinate: Variable): number {
  const units = textAttribute(coordinate, 'units');
  if (BACKWARD_UNITS.test(units)) {
    throw new InputError(
      `${placeOf(coordinate)} has the units "${units}", so its sign is in doubt. Convert it to degrees_east or degrees_north.`,
    );
  }
  if (isAngular(layout)) return /^rad/i.test(units) ? 180 / Math.PI : 1;
  if (layout.system === 'bare' && /[a-z]/i.test(units) && !/^(none|non-?dim|dimensionless|unitless)/i.test(units)) {
    throw new InputError(
      `${placeOf(coordinate)} has the units "${units}", which is not a known length. Set them to m, km or degrees.`,
    );
  }
  return (metresIn(units) ?? 1) / metresPerUnit(layout);
}

/** Says how the coordinates were understood, and refuses latitudes that cannot be. */
export function describeCoordinates(layout: Layout, extent: Domain, log: DecisionLog): void {
  const names = `"${layout.x.name}" and "${layout.y.name}"`;
  if (isAngular(layout) && Math.max(-extent.y[0], extent.y[1]) > 90.01) {
    throw new InputError(
      `${placeOf(layout.y)} runs from ${briefRange(extent.y)}, which is not a latitude. If it is a distance, give it ` +
        'and its partner the units m or km.',
    );
  }
  if (layout.system === 'geographic') log.note('grid', `${names} are degrees of longitude and latitude.`);
  else if (layout.system === 'projected')
    log.note('grid', `${names} lie on a plane, in ${textAttribute(layout.x, 'units')}.`);
  else if (layout.system === 'rotated')
    log.warn('grid', `${names} are degrees about a rotated pole, and so are x and y in the scenario.`);
  else
    log.warn('grid', `${names} have no units and are taken as metres. If they are not, give them units in the file.`);
}
