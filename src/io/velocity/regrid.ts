import { InputError } from '../../errors.js';
import { type Domain, GLOBE } from '../../geometry/domain.js';
import { placeOf } from '../netcdf/dataset.js';
import { type CellMesh, meshExtent, type Points } from './cell-mesh.js';
import { componentReaders } from './component-reader.js';
import { DecisionLog } from './decisions.js';
import { type Turn, turnPairs } from './direction.js';
import { checkDomain, defaultDomain, describeDomain, outsideFile } from './extent.js';
import { Coverage } from './globe.js';
import { followsGrid, gridDirections } from './grid-angle.js';
import { coordinateWindow, cropLattice, cropPlane, noArea, readLattice, toFaces } from './lattice.js';
import { centresOf, describeCoordinates, type Layout, MAX_SITES, metresPerUnit } from './layout.js';
import { interpretMask, masksOn } from './mask.js';
import { rowsToKeep } from './mesh-rim.js';
import { readPlane, wholeWindow } from './plane.js';
import { withPoleRows } from './pole-rows.js';
import { OUTSIDE, placeInMesh, WET } from './raster.js';
import { createResampler, type Resampler } from './resampler.js';
import type { Sampling } from './sampling.js';
import type { Part } from './series.js';
import { survey } from './survey.js';
import { targetGrid, withMargin } from './target-grid.js';
import type { Moment } from './timeline.js';
import type { VelocityOptions } from './types.js';
import { readUnstructured } from './unstructured.js';
import { createVectorResampler, type PairResampler } from './vector-resampler.js';

/** The cell centres of a staggered grid, 1 where they are water. */
interface Centres {
  readonly layout: Layout;
  readonly water: Float64Array | null;
}

/** A whole grid as a mesh. */
export async function readMesh(part: Part, onSphere: boolean, log: DecisionLog): Promise<CellMesh> {
  const { layout, variable } = part;
  const window = wholeWindow(variable, layout.dimensions);
  if (window.rows * window.columns > MAX_SITES[layout.kind]) {
    throw new InputError(
      `${placeOf(variable)} has ${window.rows * window.columns} points, and the limit for this kind of grid is ` +
        `${MAX_SITES[layout.kind]}. Cut the file down to the region you need.`,
    );
  }
  if (layout.kind === 'unstructured') return readUnstructured(part, onSphere, log);
  const borrowed =
    layout.kind === 'curvilinear' && !layout.dimensions.every((name) => layout.x.dimensions.includes(name ?? ''));
  return readLattice((borrowed && centresOf(part, window)) || layout, onSphere, window);
}

async function readCentres(u: Part, log: DecisionLog): Promise<Centres | undefined> {
  const layout = centresOf(u, wholeWindow(u.variable, u.layout.dimensions));
  if (!layout) return undefined;
  const variable = masksOn(u, layout.dimensions).find(({ shape }) => shape.length === 2);
  if (!variable) return { layout, water: null };
  const values = await readPlane(variable, layout.dimensions, coordinateWindow(layout));
  const { isLand } = interpretMask(variable, values, new Float64Array(0), log);
  return { layout, water: values.map((value) => Number(!isLand(value))) };
}

/** A face is water only between two cells of water. */
function dryClosedFaces(wet: Uint8Array, part: Part, mesh: CellMesh, { layout, water }: Centres): void {
  const [centres, faces] = [coordinateWindow(layout), wholeWindow(part.variable, part.layout.dimensions)];
  if (!water || Math.abs(centres.rows - faces.rows) + Math.abs(centres.columns - faces.columns) > 1) return;
  const open = cropPlane(toFaces(water, centres, faces), faces.columns, mesh.window);
  for (let site = 0; site < wet.length; site++) if (open[site] < 0.75) wet[site] = 0;
}

function chooseDomain(
  part: Part,
  whole: CellMesh,
  asked: VelocityOptions['domain'],
  log: DecisionLog,
): { domain: Domain; extent: Domain; coverage?: Coverage } {
  const extent = meshExtent(whole);
  if (!(extent.x[0] < extent.x[1] && extent.y[0] < extent.y[1])) throw noArea(part.layout);
  describeCoordinates(part.layout, extent, log);
  log.note(
    'grid',
    `It lies within ${describeDomain(extent, whole.geographic)}. Whatever is outside its cells is land.`,
  );
  if (asked === 'sphere') {
    const coverage = new Coverage(part.variable.file, extent);
    coverage.checkExtent(extent.x[1] - extent.x[0] >= 360);
    return { domain: GLOBE, extent, coverage };
  }
  const domain = asked ?? defaultDomain(extent, whole.geographic);
  checkDomain(domain, whole.geographic);
  return { domain, extent };
}

interface Source {
  readonly part: Part;
  readonly mesh: CellMesh;
  readonly wet: Uint8Array;
}

/** The land of the grid, and how to bring each component to its water. One source serves both components. */
async function fitSources(
  sources: readonly Source[],
  centres: Centres | undefined,
  grid: Points,
): Promise<{ land: Uint8Array; outside: Uint8Array; resamplers: Resampler[] }> {
  const placements = sources.map(({ mesh, wet }) => placeInMesh(mesh, wet, grid));
  const [u, v = u] = placements;
  const cells =
    centres?.water &&
    placeInMesh(await readLattice(centres.layout, sources[0].mesh.overPoles), Uint8Array.from(centres.water), grid);
  const outside = u.state.map((state, point) => Number(state === OUTSIDE || v.state[point] === OUTSIDE));
  const land = u.state.map((state, point) => {
    if (outside[point]) return 1;
    const flows = state === WET || v.state[point] === WET;
    return Number(cells ? cells.state[point] !== WET || (u.home[point] < 0 && v.home[point] < 0) : !flows);
  });
  const resamplers = sources.map(({ mesh, wet }, k) => {
    const home = placements[k].home.map((site, point) => (land[point] ? -1 : site));
    return createResampler(mesh, wet, home, grid);
  });
  return { land, outside, resamplers };
}

/** The direction of the grid at the sites of each source. Null if the components do not follow it. */
async function directionsOf(
  sources: readonly Source[],
  centres: Centres | undefined,
  log: DecisionLog,
): Promise<Points[] | null> {
  if (!followsGrid(sources[0].part, sources[0].mesh, sources.length > 1, log)) return null;
  const directions: Points[] = [];
  for (const [k, { part, mesh }] of sources.entries()) {
    directions.push(await gridDirections(part, mesh, centres?.layout, k === 0 ? log : new DecisionLog()));
  }
  return directions;
}

/** The direction of the grid at each point: the mean of what the sites of each component give. */
function turnOf(directions: readonly Points[], resamplers: readonly Resampler[]): Turn {
  const [u, v = u] = directions.map(({ x, y }, k) => [resamplers[k](x), resamplers[k](y)]);
  const turn = new Float32Array(2 * u[0].length);
  for (let point = 0; point < u[0].length; point++) {
    const angle = Math.atan2(u[1][point] + v[1][point], u[0][point] + v[0][point]);
    turn[2 * point] = Math.cos(angle);
    turn[2 * point + 1] = Math.sin(angle);
  }
  return turn;
}

/** Interpolates each component by itself, and turns the pair afterwards. */
function componentResampler(resamplers: readonly Resampler[], directions: readonly Points[] | null): PairResampler {
  const turn = directions && turnOf(directions, resamplers);
  const [resampleU, resampleV = resampleU] = resamplers;
  return ([u, v]: readonly Float64Array[]): Float32Array => {
    const [us, vs] = [resampleU(u), resampleV(v)];
    const pairs = new Float32Array(2 * us.length);
    for (let point = 0; point < us.length; point++) {
      pairs[2 * point] = us[point];
      pairs[2 * point + 1] = vs[point];
    }
    return turn ? turnPairs(pairs, turn) : pairs;
  };
}

/** Interpolates a flow to an even grid. `wholes` has the mesh of each component, or one if they share it. */
export async function sampleMeshes(
  moments: readonly Moment[],
  wholes: readonly CellMesh[],
  asked: VelocityOptions['domain'],
  log: DecisionLog,
): Promise<Sampling> {
  const [{ u, v }] = moments;
  const { layout, variable } = u.part;
  const staggered = wholes.length > 1;
  const structured = layout.kind !== 'unstructured';
  if (structured) {
    const sizes = wholes.map(({ window }) => `${window.columns} x ${window.rows}`).join(' and ');
    log.note(
      'grid',
      `${layout.kind === 'curvilinear' ? 'Curvilinear' : 'Rectilinear'}${staggered ? ' and staggered' : ''}, ${sizes} points.`,
    );
  }
  const { domain, extent, coverage } = chooseDomain(u.part, wholes[0], asked, log);
  const meshes = wholes.flatMap((whole) =>
    structured && !coverage ? (cropLattice(whole, withMargin(domain)) ?? []) : whole,
  );
  const grid = meshes.length === wholes.length && targetGrid(meshes[0], domain, metresPerUnit(layout), log);
  if (!grid) throw outsideFile(domain, extent, wholes[0].geographic, variable.file);

  const [uMesh, vMesh = uMesh] = meshes;
  const [[readU], [readV]] = [
    await componentReaders(moments[0], 'u', [uMesh.window], log),
    await componentReaders(moments[0], 'v', [vMesh.window], log),
  ];
  const found = await survey(moments, async (moment) => [await readU(moment.u), await readV(moment.v)], log);
  const sources: Source[] = staggered
    ? [
        { part: u.part, mesh: uMesh, wet: found.wet[0] },
        { part: v.part, mesh: vMesh, wet: found.wet[1] },
      ]
    : [{ part: u.part, mesh: uMesh, wet: found.wet[0].map((wet, site) => wet & found.wet[1][site]) }];
  const centres = staggered && structured ? await readCentres(u.part, log) : undefined;
  if (centres) for (const { wet, part, mesh } of sources) dryClosedFaces(wet, part, mesh, centres);

  const { land, outside, resamplers } = await fitSources(sources, centres, grid);
  const rows = coverage && rowsToKeep(sources, { ...grid, land, outside }, coverage, log);
  const directions = await directionsOf(sources, centres, log);
  const resample = uMesh.overPoles
    ? createVectorResampler(
        sources.map(({ mesh }, k) => ({ sites: mesh.sites, directions: directions?.[k], resample: resamplers[k] })),
        grid,
      )
    : componentResampler(resamplers, directions);
  const record = async (moment: Moment): Promise<Float32Array> => resample(await found.read(moment));
  const sampling = { ...grid, domain, land, moments: found.moments, record };
  return rows ? withPoleRows(sampling, rows, log) : sampling;
}
