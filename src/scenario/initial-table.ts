import { type Domain, type Interval, nearestLongitude, shrinkAt } from '../geometry/domain.js';
import { createInterpolator } from '../interpolate/index.js';
import { type Extent, extentOf, reasonForSphere } from '../interpolate/sphere/extent.js';
import type { Interpolator } from '../interpolate/types.js';
import type { ByteSource } from '../io/byte-source.js';
import { MAX_TABLE_BYTES, readTable, type Samples, selectSamples } from '../io/table/index.js';
import type { InitialFromTable } from './scenario.js';
import { ScenarioError } from './scenario-error.js';

/** A fit this far beyond its measurements, as a fraction of the domain's side, is worth a notice. */
const NOTABLE_GAP = 0.1;

interface Setting {
  /** Of the table: `initial`, or `tracers.salt.initial`. */
  readonly key: string;
  readonly domain: Domain;
  readonly geographic: boolean;
  /** Fit longitude and latitude on the sphere. `auto` does so if they go round the globe or reach a pole. */
  readonly sphere?: boolean | 'auto';
  readonly notify: (message: string) => void;
}

/** Brings longitudes to the domain's own convention, 0 to 360 or -180 to 180. */
function wrapLongitudes(points: Float64Array, { x: [west, east] }: Domain): void {
  for (let i = 0; i < points.length; i += 2) points[i] = nearestLongitude(points[i], (west + east) / 2);
}

function leavesGap([least, most]: Interval, [low, high]: Interval): boolean {
  return Math.max(least - low, high - most) > NOTABLE_GAP * (high - low);
}

function checkCoverage(points: Float64Array, name: string, { key, domain, notify }: Setting): void {
  (['x', 'y'] as const).forEach((axis, offset) => {
    let [least, most] = [Infinity, -Infinity];
    for (let i = offset; i < points.length; i += 2) {
      least = Math.min(least, points[i]);
      most = Math.max(most, points[i]);
    }
    const [low, high] = domain[axis];
    const spans = `${name} spans ${axis} from ${least} to ${most}, and the domain from ${low} to ${high}`;
    if (most < low || least > high) {
      throw new ScenarioError(`${key}.coords`, `${spans}. Check the columns, their order and their units.`);
    }
    if (leavesGap([least, most], domain[axis])) {
      notify(`${spans}, so the initial field is extrapolated there.`);
    }
  });
}

/** On the sphere the longitudes have no ends, so only a table that fails to go round can leave them uncovered. */
function checkCoverageOfSphere(extent: Extent, name: string, { domain, notify }: Setting): void {
  const [west, east] = extent.longitudes;
  const middle = (domain.x[0] + domain.x[1]) / 2;
  const shift = nearestLongitude((west + east) / 2, middle) - (west + east) / 2;
  const covered: Domain = { x: extent.goesRound ? domain.x : [west + shift, east + shift], y: extent.latitudes };
  const short = (['x', 'y'] as const).some((axis): boolean => leavesGap(covered[axis], domain[axis]));
  if (!short) return;
  const spans = `longitudes ${extent.longitudes.join(' to ')} and latitudes ${extent.latitudes.join(' to ')}`;
  notify(`${name} spans only ${spans}, so the initial field is extrapolated beyond them.`);
}

/** Whether to fit on the sphere. Says why, unless that was asked for. */
function takesSphere({ points, geographic }: Samples, name: string, setting: Setting): boolean {
  const { sphere, notify } = setting;
  if (!sphere || (sphere === 'auto' && !geographic && !setting.geographic)) return false;
  const extent = extentOf(points);
  if (sphere === 'auto') {
    const reason = reasonForSphere(extent);
    if (!reason) return false;
    notify(`${name}: ${reason}, so they are fitted on the sphere.`);
  }
  checkCoverageOfSphere(extent, name, setting);
  return true;
}

/** Fits the initial field to a table of measurements. */
export async function fitInitial(
  initial: InitialFromTable,
  source: ByteSource,
  setting: Setting,
): Promise<Interpolator> {
  const { coords, value, skipInvalid, missing, encoding, separator, decimal } = initial;
  const { key, domain, notify: onNotice } = setting;
  if (source.size > MAX_TABLE_BYTES) {
    const cause = `${source.name} has ${source.size} bytes, and the limit is ${MAX_TABLE_BYTES}`;
    throw new ScenarioError(`${key}.file`, `${cause}. Use a smaller table.`);
  }
  const bytes = await source.read(0, source.size);
  const optionNames = {
    coords: `${key}.coords`,
    values: `${key}.value`,
    skipInvalid: `${key}.skipInvalid`,
    missing: `${key}.missing`,
    separator: `${key}.separator`,
    decimal: `${key}.decimal`,
  };
  const table = readTable(bytes, source.name, { encoding, separator, decimal, missing, onNotice, optionNames });
  const values = value === undefined ? undefined : [value];
  const samples = selectSamples(table, { coords, values, skipInvalid, onNotice });
  if (samples.dimension !== 2) {
    throw new ScenarioError(
      `${key}.coords`,
      `${source.name} has the coordinates ${samples.coordNames.join(', ')}. Name two.`,
    );
  }
  if (samples.valueNames.length !== 1) {
    throw new ScenarioError(
      `${key}.value`,
      `${source.name} has the values ${samples.valueNames.join(', ')}. Name one.`,
    );
  }

  const sphere = takesSphere(samples, source.name, setting);
  const geographic = !sphere && (setting.geographic || samples.geographic);
  if (geographic) wrapLongitudes(samples.points, domain);
  if (!sphere) checkCoverage(samples.points, source.name, setting);
  const { kernel, epsilon, smoothing, neighbors } = initial;
  return createInterpolator(samples.points, samples.values, {
    kernel,
    epsilon,
    smoothing,
    neighbors,
    sphere,
    scale: geographic ? [1 / shrinkAt(domain.y, true), 1] : undefined,
    // The start is then the same on every backend.
    backend: 'cpu',
    nameRow: samples.nameRow,
    onWarning: ({ message }) => onNotice(message),
  });
}
