import { packingOf } from '../netcdf/unpack.js';
import { mediumOf, variableNamed } from './components.js';
import type { DecisionLog } from './decisions.js';
import { interpretMask, isMaskOf, type Mask, masksOn } from './mask.js';
import { type Indices, readPlane, type Window } from './plane.js';
import type { Part } from './series.js';
import type { Moment, Slice } from './timeline.js';

/** A record of one component within a window: in m/s, and NaN on land. */
export type ComponentReader = (slice: Slice) => Promise<Float64Array>;

function inBothPrecisions(values: readonly number[]): ReadonlySet<number> {
  return new Set([...values, ...values.map(Math.fround)]);
}

/** Values that stand for "missing", with either sign, in files that do not declare them. */
const SENTINELS = inBothPrecisions([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99_999, 999_999, 32_767, 32_768]);
/** A jet stream can blow at these speeds. */
const WATER_SENTINELS = inBothPrecisions([...SENTINELS, 99, 99.9, 99.99]);
/** In m/s: a sentinel must be faster than this, or it could be a real speed in a small unit. */
const SLOWEST_SENTINEL = { water: 8, air: 50, unknown: 50 };
const FASTER_THAN_LIGHT = 3e8;

/** A marker is at least this many times larger than every real value. */
const MARKER_RATIO = 10;

/**
 * The size of a value that repeats far above all others, or NaN. The others must vary, since an idealised flow can be
 * a uniform jet in uniform surroundings.
 */
function outlyingSize(values: Float64Array): number {
  let [peak, repeats, next, least] = [0, 0, 0, Infinity];
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > peak) [peak, repeats, next] = [size, 1, peak];
    else if (size === peak) repeats++;
    else if (size > next) next = size;
    if (size > 0 && size < least) least = size;
  }
  return repeats > 1 && least < next && peak > MARKER_RATIO * next ? peak : Number.NaN;
}

function sentinelTest({ variable, factor }: Part, values: Float64Array): (value: number) => boolean {
  const outlying = outlyingSize(values);
  const medium = mediumOf(variable);
  const slowest = SLOWEST_SENTINEL[medium] / factor;
  const sentinels = medium === 'water' ? WATER_SENTINELS : SENTINELS;
  const { scale, offset } = packingOf(variable);
  // Packed winds use the whole range of their integers.
  const packed = medium === 'water' && variable.type.includes('int');
  return (value: number): boolean =>
    Math.abs(value) > slowest &&
    (Math.abs(value) * factor > FASTER_THAN_LIGHT ||
      Math.abs(value) === outlying ||
      sentinels.has(Math.abs(value)) ||
      (packed && SENTINELS.has(Math.abs(Math.round((value - offset) / scale)))));
}

function indicesOf({ part, index }: Slice): Indices {
  return part.timeDimension === null ? part.indices : new Map([...part.indices, [part.timeDimension, index]]);
}

async function readSpeeds(slice: Slice, window: Window, log: DecisionLog): Promise<Float64Array> {
  const { variable, layout, factor } = slice.part;
  const values = await readPlane(variable, layout.dimensions, window, indicesOf(slice));
  const isSentinel = sentinelTest(slice.part, values);
  let sentinel: number | undefined;
  for (let i = 0; i < values.length; i++) {
    if (isSentinel(values[i])) {
      sentinel ??= values[i];
      values[i] = Number.NaN;
    } else values[i] *= factor;
  }
  if (sentinel !== undefined) {
    log.warn(
      'land',
      `"${variable.name}" holds ${Number(sentinel.toPrecision(7))}, which is taken as missing although the file does not declare it.`,
    );
  }
  return values;
}

type MaskReader = (slice: Slice) => Promise<Uint8Array>;

/** Reads a mask for any record, given its values in the first. One that does not change with time is not read again. */
function maskReader(mask: Mask, first: Slice, firstValues: Float64Array, window: Window): MaskReader {
  const landIn = (values: Float64Array): Uint8Array => Uint8Array.from(values, (value) => Number(mask.isLand(value)));
  if (!mask.variable.dimensions.includes(first.part.timeDimension ?? '')) {
    const land = landIn(firstValues);
    return async (): Promise<Uint8Array> => land;
  }
  return async (slice: Slice): Promise<Uint8Array> => {
    const variable =
      variableNamed(masksOn(slice.part, slice.part.layout.dimensions), mask.variable.name) ?? mask.variable;
    return landIn(await readPlane(variable, slice.part.layout.dimensions, window, indicesOf(slice)));
  };
}

function joined(blocks: readonly Float64Array[]): Float64Array {
  return blocks.reduce((before, block) => {
    const both = new Float64Array(before.length + block.length);
    both.set(before);
    both.set(block, before.length);
    return both;
  });
}

/** A reader for each window. A mask is interpreted over all of them, since one may hold nothing but land. */
export async function componentReaders(
  moment: Moment,
  component: keyof Moment,
  windows: readonly Window[],
  log: DecisionLog,
): Promise<ComponentReader[]> {
  const first = moment[component];
  const { part } = first;
  const maskReaders = windows.map((): MaskReader[] => []);
  let flow: Float64Array | undefined;
  for (const variable of masksOn(part, part.layout.dimensions)) {
    if (isMaskOf(variable, component === 'u' ? 'v' : 'u')) continue;
    const blocks = await Promise.all(
      windows.map((window) => readPlane(variable, part.layout.dimensions, window, indicesOf(first))),
    );
    flow ??= joined(await Promise.all(windows.map((window) => readSpeeds(first, window, log))));
    const mask = interpretMask(variable, joined(blocks), flow, log);
    for (const [w, window] of windows.entries()) maskReaders[w].push(maskReader(mask, first, blocks[w], window));
  }
  return windows.map((window, w) => async (slice: Slice): Promise<Float64Array> => {
    const values = await readSpeeds(slice, window, log);
    for (const readMask of maskReaders[w]) {
      const land = await readMask(slice);
      for (let i = 0; i < values.length; i++) if (land[i]) values[i] = Number.NaN;
    }
    return values;
  });
}
