import { InputError } from '../../errors.js';
import { type Domain, GLOBE, type Interval } from '../../geometry/domain.js';
import { rangeOf } from '../../geometry/range.js';
import { placeOf, type Variable } from '../netcdf/dataset.js';
import { type Axis, alignLongitudes, clearOfPoles, createAxis, cropAxis, extentOf, onceRound } from './axis.js';
import { componentReaders } from './component-reader.js';
import { brief, type DecisionLog } from './decisions.js';
import { checkDomain, defaultDomain, describeDomain, outsideFile } from './extent.js';
import { bridgeableGap, Coverage, POLES } from './globe.js';
import { coordinateFactor, describeCoordinates, isAngular } from './layout.js';
import { mapTransform, transformPairs } from './map-transform.js';
import { readPlane, type Window, wholeWindow } from './plane.js';
import { withPoleRows } from './pole-rows.js';
import { MAX_GRID_POINTS, type Sampling } from './sampling.js';
import type { Part } from './series.js';
import { survey } from './survey.js';
import type { Moment } from './timeline.js';
import type { VelocityOptions } from './types.js';

const MAX_AXIS_POINTS = 2 ** 20;
const MAX_DEFAULT_POINTS = 2 ** 24;

/** The coordinates along the rows or the columns, in the units of the grid. */
async function readAxis(
  { layout, variable }: Part,
  coordinate: Variable,
  along: 'rows' | 'columns',
): Promise<Float64Array> {
  const length = wholeWindow(variable, layout.dimensions)[along];
  if (length > MAX_AXIS_POINTS) {
    throw new InputError(
      `${placeOf(coordinate)} claims ${length} points, and the limit is ${MAX_AXIS_POINTS}. Cut the file down.`,
    );
  }
  const factor = coordinateFactor(layout, coordinate);
  const line = { row: 0, rows: 1, column: 0, columns: 1, [along]: length };
  return (await readPlane(coordinate, layout.dimensions, line)).map((value) => value * factor);
}

function describeSpacing({ values }: Axis): string {
  const [least, most] = rangeOf(values.slice(1).map((value, i) => value - values[i]));
  return most < 1.01 * least ? brief((least + most) / 2, 3) : `${brief(least, 3)} to ${brief(most, 3)}`;
}

function affordableDomain(extent: Domain, points: number, geographic: boolean, log: DecisionLog): Domain {
  if (points <= MAX_DEFAULT_POINTS) return defaultDomain(extent, geographic);
  log.warn(
    'domain',
    'The grid is too large to take whole, so the default domain is its middle. Set "domain" to the region you need.',
  );
  const share = Math.sqrt(MAX_DEFAULT_POINTS / 16 / points) / 2;
  const middle = ([low, high]: Interval): Interval => [
    low + (0.5 - share) * (high - low),
    low + (0.5 + share) * (high - low),
  ];
  return defaultDomain({ x: middle(extent.x), y: middle(extent.y) }, geographic);
}

/** The blocks to read: one, or two where the domain straddles the ends of the file's rows. */
function windowsOf(x: Axis, y: Axis): Window[] {
  const [row, lastRow] = rangeOf(y.indices);
  const columns = [...new Set(x.indices)].sort((a, b) => a - b);
  const starts = columns.filter((column, i) => columns[i - 1] !== column - 1);
  const ends = columns.filter((column, i) => columns[i + 1] !== column + 1);
  return starts.map((column, i) => ({ row, rows: lastRow - row + 1, column, columns: ends[i] - column + 1 }));
}

/** Puts the values of the windows in the order of the axes. */
function arranger(x: Axis, y: Axis, windows: readonly Window[]): (blocks: readonly Float64Array[]) => Float64Array {
  const owners = x.indices.map((index) => windows.findLastIndex(({ column }) => column <= index));
  const [width, height] = [x.indices.length, y.indices.length];
  return (blocks: readonly Float64Array[]): Float64Array => {
    const values = new Float64Array(width * height);
    for (let j = 0; j < height; j++) {
      for (let i = 0; i < width; i++) {
        const { row, column, columns } = windows[owners[i]];
        values[j * width + i] = blocks[owners[i]][(y.indices[j] - row) * columns + x.indices[i] - column];
      }
    }
    return values;
  };
}

/** Some rows and columns of a file, and the region that they serve. */
interface Block {
  readonly x: Axis;
  readonly y: Axis;
  readonly domain: Domain;
}

async function readAxes(part: Part, log: DecisionLog): Promise<Block> {
  const { layout } = part;
  const geographic = isAngular(layout);
  const [storedX, storedY] = [await readAxis(part, layout.x, 'columns'), await readAxis(part, layout.y, 'rows')];
  const [wholeX, wholeY] = [
    createAxis(storedX, geographic, placeOf(layout.x)),
    createAxis(storedY, false, placeOf(layout.y)),
  ];
  const extent = { x: extentOf(wholeX), y: extentOf(wholeY) };
  log.note(
    'grid',
    `Rectilinear, ${storedX.length} x ${storedY.length} points, spaced ${describeSpacing(wholeX)} by ${describeSpacing(wholeY)}: ` +
      `${describeDomain(extent, geographic)}${wholeX.cyclic ? ', round the globe' : ''}.`,
  );
  describeCoordinates(layout, extent, log);
  if (wholeY.indices[0] > 0) log.note('grid', `"${layout.y.name}" descends, and is turned round.`);
  return { x: wholeX, y: wholeY, domain: extent };
}

function cropToDomain(part: Part, whole: Block, asked: Domain | undefined, log: DecisionLog): Block {
  const { x: wholeX, y: wholeY, domain: extent } = whole;
  const geographic = isAngular(part.layout);
  const domain = asked ?? affordableDomain(extent, wholeX.values.length * wholeY.values.length, geographic, log);
  checkDomain(domain, geographic);
  const aligned = geographic ? alignLongitudes(wholeX, domain.x) : wholeX;
  if (!wholeX.cyclic && aligned.values[0] !== wholeX.values[0]) {
    log.note(
      'grid',
      `Longitudes are moved by ${brief(aligned.values[0] - wholeX.values[0])} degrees to match the domain.`,
    );
  }
  const [x, y] = [cropAxis(aligned, domain.x), cropAxis(wholeY, domain.y)];
  if (!x || !y) throw outsideFile(domain, extent, geographic, part.variable.file);
  return { x, y: geographic ? clearOfPoles(y, domain.y) : y, domain };
}

async function sampleBlock(moments: readonly Moment[], { x, y, domain }: Block, log: DecisionLog): Promise<Sampling> {
  const [first] = moments;
  if (x.values.length * y.values.length > MAX_GRID_POINTS) {
    throw new InputError(
      `domain: it takes ${x.values.length} x ${y.values.length} points of ${first.u.part.variable.file}, and the limit is ${MAX_GRID_POINTS}. Narrow it.`,
    );
  }
  const windows = windowsOf(x, y);
  const arrange = arranger(x, y, windows);
  const readerOf = async (component: keyof Moment): Promise<(moment: Moment) => Promise<Float64Array>> => {
    const readers = await componentReaders(first, component, windows, log);
    return async (moment: Moment): Promise<Float64Array> =>
      arrange(await Promise.all(readers.map((read) => read(moment[component]))));
  };
  const [readU, readV] = [await readerOf('u'), await readerOf('v')];
  const found = await survey(moments, async (moment) => [await readU(moment), await readV(moment)], log);
  const land = found.wet[0].map((wet, i) => 1 - (wet & found.wet[1][i]));
  const [xs, ys] = [Float64Array.from(x.values), Float64Array.from(y.values)];
  const readField = async (variable: Variable): Promise<Float64Array> =>
    arrange(await Promise.all(windows.map((window) => readPlane(variable, first.u.part.layout.dimensions, window))));
  const transform = await mapTransform(first.u.part, [x, y], readField, log);
  return {
    x: xs,
    y: ys,
    domain,
    land,
    moments: found.moments,
    async record(moment: Moment): Promise<Float32Array> {
      const [u, v] = await found.read(moment);
      const pairs = new Float32Array(2 * land.length);
      for (let i = 0; i < land.length; i++) {
        if (land[i] || Number.isNaN(u[i] + v[i])) continue;
        pairs[2 * i] = u[i];
        pairs[2 * i + 1] = v[i];
      }
      return transform ? transformPairs(pairs, transform) : pairs;
    },
  };
}

async function sampleGlobe(moments: readonly Moment[], whole: Block, log: DecisionLog): Promise<Sampling> {
  const coverage = new Coverage(moments[0].u.part.variable.file, whole.domain);
  coverage.checkExtent(whole.x.cyclic);
  const sampling = await sampleBlock(moments, { x: onceRound(whole.x), y: whole.y, domain: GLOBE }, log);
  const { x, y, land } = sampling;
  const ends = [0, y.length - 1];
  for (const [k, pole] of POLES.entries()) {
    const j = ends[k];
    if (90 - pole * y[j] <= bridgeableGap(Math.abs(y[j] - y[j - pole]))) continue;
    const isLand = !land.subarray(j * x.length, (j + 1) * x.length).includes(0);
    coverage.checkCap({ pole, latitude: y[j], isLand }, log);
  }
  return withPoleRows(sampling, ends, log);
}

/** Takes the file's own points, so that no value changes. */
export async function sampleRectilinear(
  moments: readonly Moment[],
  asked: VelocityOptions['domain'],
  log: DecisionLog,
): Promise<Sampling> {
  const { part } = moments[0].u;
  const whole = await readAxes(part, log);
  if (asked === 'sphere') return sampleGlobe(moments, whole, log);
  return sampleBlock(moments, cropToDomain(part, whole, asked, log), log);
}
