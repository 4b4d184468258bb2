import { InputError } from '../../errors.js';
import type { VelocityGrid } from '../../geometry/velocity-grid.js';
import type { ByteSource } from '../byte-source.js';
import { type Dataset, placeOf } from '../netcdf/dataset.js';
import { listed } from '../table/messages.js';
import { chooseComponents } from './components.js';
import { brief, DecisionLog } from './decisions.js';
import { describeDomain } from './extent.js';
import { checkTrueDegrees } from './globe.js';
import { findAngle } from './grid-angle.js';
import { isRectilinear } from './lattice.js';
import { isAngular, metresPerUnit } from './layout.js';
import { openDataset } from './open-dataset.js';
import { sampleRectilinear } from './rectilinear.js';
import { readMesh, sampleMeshes } from './regrid.js';
import type { Sampling } from './sampling.js';
import { checkSameLevel, openParts, type Part, sameGridAs } from './series.js';
import { noWater } from './survey.js';
import { createTimeline, describeTimes, type Moment, pairRecords } from './timeline.js';
import type { VelocityFile, VelocityOptions } from './types.js';

const MAX_FILES = 100_000;
/** In degrees. Scattered points round the globe leave a gap until they are triangulated on the sphere. */
const NEARLY_ROUND = 300;

/** For the grids that were read with no domain and may be global. The default domain has too few rows to tell. */
const sphereOpeners = new WeakMap<VelocityGrid, () => Promise<VelocityFile>>();

export async function openDatasets(sources: readonly ByteSource[]): Promise<Dataset[]> {
  if (sources.length === 0 || sources.length > MAX_FILES) {
    throw new InputError(`velocity.file names ${sources.length} files. Give from 1 to ${MAX_FILES}.`);
  }
  const datasets: Dataset[] = [];
  for (const source of sources) datasets.push(await openDataset(source));
  return datasets;
}

function checkAllUsed(
  datasets: readonly Dataset[],
  parts: readonly Part[],
  options: VelocityOptions,
  log: DecisionLog,
): void {
  const { variable, layout } = parts[0];
  const stray = Object.keys(options.select ?? {}).find(
    (key) => !parts.some(({ select }) => Object.hasOwn(select, key)),
  );
  if (stray !== undefined) {
    const open = variable.dimensions.filter((name) => !layout.dimensions.includes(name));
    throw new InputError(
      `velocity.select: ${placeOf(variable)} has no dimension "${stray}" to select from. ` +
        (open.length > 0 ? `It has ${open.join(', ')}.` : 'Leave select out.'),
    );
  }
  const used = new Set(parts.flatMap((part) => [part.variable.file, part.layout.x.file]));
  const idle = datasets.map(({ name }) => name).filter((name) => !used.has(name));
  if (idle.length > 0) log.warn('variables', `No velocity is read from ${listed(idle, 3)}.`);
}

async function sample(moments: readonly Moment[], options: VelocityOptions, log: DecisionLog): Promise<Sampling> {
  const [u, v] = [moments[0].u.part, moments[0].v.part];
  if (u.layout.system !== v.layout.system || u.layout.kind !== v.layout.kind) {
    throw new InputError(
      `${placeOf(u.variable)} and "${v.variable.name}" are on grids of different kinds. Name two components of one flow.`,
    );
  }
  checkSameLevel(u, v);
  const onSphere = options.domain === 'sphere';
  if (onSphere) checkTrueDegrees(u);
  const together = await sameGridAs(u)(v);
  if (together && u.layout.kind === 'rectilinear') return sampleRectilinear(moments, options.domain, log);
  const meshes = [await readMesh(u, onSphere, log)];
  if (!together) meshes.push(await readMesh(v, onSphere, log));
  const tabulated = together && u.layout.kind === 'curvilinear' && !findAngle(u, u.layout.dimensions);
  if (tabulated && isRectilinear(meshes[0])) return sampleRectilinear(moments, options.domain, log);
  return sampleMeshes(moments, meshes, options.domain, log);
}

function describeLand({ x, y, domain, land, moments }: Sampling, log: DecisionLog): void {
  if (!land.includes(0)) throw noWater(moments[0]);
  let [inside, dry] = [0, 0];
  for (let j = 0; j < y.length; j++) {
    if (y[j] < domain.y[0] || y[j] > domain.y[1]) continue;
    for (let i = 0; i < x.length; i++) {
      if (x[i] < domain.x[0] || x[i] > domain.x[1]) continue;
      inside++;
      dry += land[j * x.length + i];
    }
  }
  if (dry > 0 && dry === inside && inside >= 4) throw noWater(moments[0]);
  log.note(
    'land',
    dry > 0
      ? `${brief((100 * dry) / inside, 2)}% of the domain has no velocity, and is land.`
      : 'There is none in the domain.',
  );
}

/** As `openVelocity`, from headers that are already read. */
export async function velocityOf(datasets: readonly Dataset[], options: VelocityOptions): Promise<VelocityFile> {
  const log = new DecisionLog();
  const pair = chooseComponents(datasets, options, log);
  for (const warning of datasets.flatMap(({ warnings = [] }) => warnings)) log.warn('grid', warning);
  const uParts = await openParts(pair.u, datasets, options, log);
  const vParts = await openParts(pair.v, datasets, options, log);
  checkAllUsed(datasets, [...uParts, ...vParts], options, log);
  const allMoments = pairRecords(uParts, vParts, log);
  const sampling = await sample(allMoments, options, log);
  const { x, y, domain, land, moments } = sampling;
  const { seconds: origin, part } = moments[0].u;
  const geographic = isAngular(part.layout);
  describeLand(sampling, log);
  describeTimes(
    moments.map(({ u }) => u),
    log,
  );
  if (options.domain === 'sphere') log.note('domain', 'The whole sphere, as the file covers the globe.');
  else log.note('domain', `${options.domain ? 'As asked' : 'By default'}, ${describeDomain(domain, geographic)}.`);
  const grid: VelocityGrid = {
    x,
    y,
    geographic,
    metresPerUnit: metresPerUnit(part.layout),
    times: Float64Array.from(moments, ({ u }) => u.seconds - origin),
    land: land.includes(1) ? land : null,
    async record(index: number): Promise<Float32Array> {
      if (!moments[index])
        throw new RangeError(`There is no record ${index}: the indices are 0 to ${moments.length - 1}.`);
      return sampling.record(moments[index]);
    },
  };
  if (!options.domain && geographic && domain.x[1] - domain.x[0] > NEARLY_ROUND) {
    let opened: Promise<VelocityFile> | undefined;
    sphereOpeners.set(grid, () => (opened ??= velocityOf(datasets, { ...options, domain: 'sphere' })));
  }
  const select = { ...uParts[0].select, ...vParts[0].select };
  const choices = {
    x: pair.u.name,
    y: pair.v.name,
    ...(options.units === undefined ? {} : { units: options.units }),
    ...(Object.keys(select).length > 0 ? { select } : {}),
    ...(options.domain && { domain: options.domain }),
  };
  const files = listed(
    datasets.map(({ name }) => name),
    2,
  );
  return {
    grid,
    domain,
    decisions: log.sorted(),
    choices,
    ...createTimeline(origin, grid.times, part.calendar, files),
  };
}

/** The same flow on the sphere, if no domain was asked for and it covers the globe. Otherwise the flow as it is. */
export async function preferSphere(velocity: VelocityFile): Promise<VelocityFile> {
  const open = velocity.choices.domain ? undefined : sphereOpeners.get(velocity.grid);
  try {
    return (await open?.()) ?? velocity;
  } catch (error) {
    if (error instanceof InputError) return velocity;
    throw error;
  }
}

/**
 * Reads the flow in NetCDF or grib2json files. The components may be in separate files, and so may the records and
 * the grid. Records are read when the grid is asked for them.
 */
export async function openVelocity(
  sources: readonly ByteSource[],
  options: VelocityOptions = {},
): Promise<VelocityFile> {
  return velocityOf(await openDatasets(sources), options);
}
