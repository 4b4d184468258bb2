import { InputError } from '../../errors.js';
import { numberAttribute, placeOf, textAttribute, type ValueType, type Variable } from './dataset.js';

/** What NetCDF leaves where nothing was written. Bytes have no such value. */
const DEFAULT_FILL: Partial<Record<ValueType, number>> = {
  int16: -32767,
  uint16: 65535,
  int32: -2147483647,
  uint32: 4294967295,
  int64: -(2 ** 63),
  uint64: 2 ** 64,
};

/** No coordinate or velocity is this large, and fill values of floats nearly always are, declared or not. */
const HUGE = 1e19;

interface Packing {
  readonly scale: number;
  readonly offset: number;
  /** Added to negative values of a signed type that stands for an unsigned one. */
  readonly wrap: number;
  readonly fills: readonly number[];
  readonly storedRange: readonly [number, number];
  readonly unpackedRange: readonly [number, number];
}

function isFloat(type: ValueType): boolean {
  return type.startsWith('float');
}

function factor(variable: Variable, name: string, otherwise: number): number {
  if (!variable.attributes.has(name)) return otherwise;
  const [value] = numberAttribute(variable, name);
  if (Number.isFinite(value) && (value !== 0 || otherwise === 0)) return value;
  throw new InputError(`${placeOf(variable)} has a ${name} that cannot be used. Correct the attribute.`);
}

export function packingOf(variable: Variable): Packing {
  const { type, attributes } = variable;
  const unsigned = type.startsWith('int') && textAttribute(variable, '_unsigned').toLowerCase() === 'true';
  const wrap = unsigned ? 2 ** Number(type.slice(3)) : 0;
  const stored = (value: number): number => (value < 0 && Number.isFinite(value) ? value + wrap : value);

  const declared = ['_fillvalue', 'missing_value', 'fill_value'].flatMap((name) => numberAttribute(variable, name));
  const implied = attributes.has('_fillvalue') || unsigned ? [] : [DEFAULT_FILL[type] ?? Number.NaN];
  // The attribute may have another precision than the data.
  const fills = [...declared, ...implied].flatMap((fill) => (isFloat(type) ? [fill, Math.fround(fill)] : stored(fill)));

  // An axis has no missing values, and its stated range goes stale when files are joined or longitudes are moved.
  const isAxis = variable.dimensions.length === 1 && variable.dimensions[0] === variable.name;
  const stated = (name: string): readonly number[] => (isAxis ? [] : numberAttribute(variable, name));
  const low = stated('valid_range')[0] ?? stated('valid_min')[0] ?? -Infinity;
  const high = stated('valid_range')[1] ?? stated('valid_max')[0] ?? Infinity;
  const limit = attributes.get('valid_range') ?? attributes.get('valid_min') ?? attributes.get('valid_max');
  // CF wants the range in packed units, but a range of floats on packed integers can only mean unpacked ones.
  const unpacked = !isFloat(type) && (typeof limit !== 'object' || isFloat(limit.type));
  const bounds = unpacked ? [low, high] : [low, high].map(type === 'float32' ? Math.fround : stored);
  const valid = [Math.min(...bounds), Math.max(...bounds)] as const;
  const anything = [-Infinity, Infinity] as const;
  return {
    scale: factor(variable, 'scale_factor', 1),
    offset: factor(variable, 'add_offset', 0),
    wrap,
    fills: [...new Set(fills)].filter(Number.isFinite),
    storedRange: unpacked ? anything : valid,
    unpackedRange: unpacked ? valid : anything,
  };
}

/** A block of a variable as CF defines its values: unpacked, with NaN for whatever is missing. */
export async function readUnpacked(
  variable: Variable,
  start: readonly number[] = variable.shape.map(() => 0),
  count: readonly number[] = variable.shape,
): Promise<Float64Array> {
  const { scale, offset, wrap, fills, storedRange, unpackedRange } = packingOf(variable);
  const [low, high] = [Math.max(storedRange[0], -HUGE), Math.min(storedRange[1], HUGE)];
  const slack = Math.abs(scale) / 2;
  const [least, most] = [unpackedRange[0] - slack, unpackedRange[1] + slack];
  const values = await variable.read(start, count);
  for (let i = 0; i < values.length; i++) {
    const stored = values[i] < 0 ? values[i] + wrap : values[i];
    const value = stored * scale + offset;
    let present = stored >= low && stored <= high && value >= least && value <= most;
    for (let k = 0; k < fills.length; k++) present &&= stored !== fills[k];
    values[i] = present ? value : Number.NaN;
  }
  return values;
}
